//! One controller's part of a capture, indexed for drawing and for jumping about.
//!
//! Throughout the browser, a *serial* is the index of a transfer in [`History::transfers`].

use std::ops::Range;

use crate::analysis::{Exchange, Severity};
use crate::identify::Controller;
use crate::model::{
    ChannelChange, ChannelSet, Interpreter, Level, Meaning, Model, State, TimedRequest,
};
use crate::replay::{Script, SteadyTime};
use crate::time::Time;
use crate::timeline::Span;
use crate::timeline::search::Search;
use crate::usb::{Direction, Endpoint, PipeType, Setup, Stamp, Status, UsbTransfer};

/// One transfer.
#[derive(Clone, Copy, Debug)]
pub(super) struct StoredTransfer {
    /// In a [`History`], its time is a [`SteadyTime`].
    pub stamp: Stamp,
    pub meaning: Meaning,
    /// The severity of the worst finding that `check` has about this transfer.
    pub severity: Option<Severity>,
    /// Whether this transfer starts a motor that nothing stops again.
    pub leaves_motor_on: bool,
    pub setup: Option<Setup>,
    endpoint: Endpoint,
    status: Status,
    length: u32,
    is_cut: bool,
    /// Where this transfer's data ends in [`History::bytes`]. It starts at the previous one's end.
    bytes_end: usize,
}

impl StoredTransfer {
    pub fn new(stamp: Stamp, exchange: &Exchange<'_>, severity: Option<Severity>) -> Self {
        let Exchange {
            meaning,
            endpoint,
            setup,
            length,
            is_cut,
            status,
            ..
        } = *exchange;
        Self {
            stamp,
            meaning,
            severity,
            leaves_motor_on: false,
            setup,
            endpoint,
            status,
            length,
            is_cut,
            bytes_end: 0,
        }
    }
}

/// Whether a read of reports ended with none. A program that polls with a timeout cancels a read whenever the
/// controller is silent.
pub(super) fn is_silence(exchange: &Exchange<'_>) -> bool {
    let is_poll = exchange.direction() == Direction::Input && exchange.setup.is_none();
    is_poll
        && exchange.length == 0
        && matches!(exchange.status, Status::Cancelled | Status::Timeout)
}

/// A change of one channel: the transfer that changed it, and its new level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    serial: u32,
    pub level: Level,
}

impl Point {
    pub fn serial(self) -> usize {
        self.serial as usize
    }
}

/// One controller's transfers, and the changes that they made.
pub(super) struct History {
    pub controller: Controller,
    pub transfers: Vec<StoredTransfer>,
    /// Each channel's changes, in order.
    pub points: Vec<Vec<Point>>,
    /// The transfers that the Events pane lists, which leaves out payloads that changed nothing.
    pub notable: Vec<usize>,
    /// The transfers that have a finding.
    pub findings: Vec<usize>,
    pub worst: Option<Severity>,
    /// How far each channel's level has been from that of zero.
    pub reach: Vec<u16>,
    bytes: Vec<u8>,
    latest: State,
    steady: SteadyTime,
}

impl History {
    pub fn new(controller: Controller) -> Self {
        Self {
            controller,
            transfers: Vec::new(),
            points: Vec::new(),
            notable: Vec::new(),
            findings: Vec::new(),
            worst: None,
            reach: Vec::new(),
            bytes: Vec::new(),
            latest: State::default(),
            steady: SteadyTime::default(),
        }
    }

    pub fn model(&self) -> &'static Model {
        self.controller.model
    }

    /// Appends a transfer. `model` is given each time because a raw model gains channels as it is read.
    pub fn add(&mut self, model: &'static Model, mut stored: StoredTransfer, data: &[u8]) {
        let index = self.transfers.len();
        self.controller.model = model;
        self.points
            .resize(self.points.len().max(model.channels().len()), Vec::new());
        self.reach.resize(self.points.len(), 0);
        stored.stamp.time = self.steady.advance(stored.stamp.time);
        self.bytes.extend_from_slice(data);
        stored.bytes_end = self.bytes.len();
        let update = stored.meaning.update(stored.setup, data);
        let mut has_changes = false;
        let note = |ChannelChange { channel, raw, .. }| {
            let (level, reach) = (channel.level(raw), &mut self.reach[channel.index()]);
            has_changes = true;
            self.points[channel.index()].push(Point {
                serial: index as u32,
                level,
            });
            *reach = level
                .height()
                .map_or(0, |height| height.abs_diff(channel.zero_height()))
                .max(*reach);
        };
        if let Some(update) = &update {
            self.latest
                .apply_and_list(update, &ChannelSet::ALL, crate::model::Transitions::Keep)
                .into_iter()
                .for_each(note);
        }
        if stored.severity.is_some() {
            self.findings.push(index);
            self.worst = self.worst.max(stored.severity);
        }
        self.transfers.push(stored);
        if has_changes
            || stored.severity.is_some()
            || (update.is_none() && !is_silence(&self.exchange(index)))
        {
            self.notable.push(index);
        }
    }

    /// Where a time of the capture that follows the last transfer lies among the transfers' times.
    pub fn after_transfers(&self, time: Time) -> Time {
        let mut steady = self.steady;
        steady.advance(time)
    }

    /// The highest speed or limit.
    pub fn fastest(&self) -> u16 {
        self.model()
            .readouts()
            .iter()
            .map(|index| self.reach[index])
            .max()
            .unwrap_or(0)
    }

    /// The channels that have had more than one value.
    pub fn active(&self) -> ChannelSet {
        self.model()
            .select(|channel| self.points[channel.index()].len() > 1)
    }

    /// The channels that took a new value in a transfer.
    pub fn changed_in(&self, serial: usize) -> ChannelSet {
        self.model().select(|channel| {
            !self
                .points_in(channel.index(), serial..serial + 1)
                .is_empty()
        })
    }

    pub fn time(&self, serial: usize) -> Time {
        self.transfers[serial].stamp.time
    }

    pub fn exchange(&self, index: usize) -> Exchange<'_> {
        let StoredTransfer {
            meaning,
            endpoint,
            setup,
            status,
            length,
            is_cut,
            bytes_end,
            ..
        } = self.transfers[index];
        let start = index
            .checked_sub(1)
            .map_or(0, |previous| self.transfers[previous].bytes_end);
        Exchange {
            meaning,
            endpoint,
            setup,
            data: &self.bytes[start..bytes_end],
            length,
            is_cut,
            status,
        }
    }

    /// The last transfer at or before a time.
    pub fn serial_at(&self, time: Time) -> Option<usize> {
        self.transfers
            .partition_point(|stored| stored.stamp.time <= time)
            .checked_sub(1)
    }

    /// The transfer that gives a first value to the last channel that gets one.
    pub fn first_complete_serial(&self) -> Option<usize> {
        self.points
            .iter()
            .filter_map(|points| Some(points.first()?.serial()))
            .max()
    }

    /// How many transfers come before a time.
    pub fn transfers_before(&self, time: Time) -> usize {
        self.transfers
            .partition_point(|stored| stored.stamp.time < time)
    }

    /// Every channel's value once a transfer has happened.
    pub fn state_at(&self, serial: Option<usize>) -> State {
        let last_change = |points: &Vec<Point>| {
            points[..points.partition_point(|point| Some(point.serial()) <= serial)]
                .last()
                .copied()
        };
        let mut setters: Vec<usize> = self
            .points
            .iter()
            .filter_map(last_change)
            .map(Point::serial)
            .collect();
        setters.sort_unstable();
        let mut state = State::default();
        for update in setters
            .into_iter()
            .filter_map(|setter| self.exchange(setter).update())
        {
            state.apply(&update);
        }
        state
    }

    /// The transfers at which a search becomes true, in order.
    pub fn matches(&self, mut search: Search) -> Vec<usize> {
        let mut state = State::default();
        let is_match = |serial: &usize| {
            let changed = self
                .exchange(*serial)
                .update()
                .map(|update| state.apply(&update));
            changed.is_some_and(|changed| search.becomes_true(&state, changed))
        };
        self.notable.iter().copied().filter(is_match).collect()
    }

    /// A channel's changes within some transfers.
    pub fn points_in(&self, channel: usize, serials: Range<usize>) -> &[Point] {
        let points = &self.points[channel];
        let place = |serial| points.partition_point(|point| point.serial() < serial);
        &points[place(serials.start)..place(serials.end)]
    }

    /// What a channel did between each two neighbouring `edges`, which are serials.
    pub fn spans(&self, channel: usize, edges: &[usize]) -> Vec<Span> {
        let mut level = self
            .points_in(channel, 0..edges.first().copied().unwrap_or(0))
            .last()
            .map(|point| point.level);
        let span = |edges: &[usize]| {
            let mut span = Span::starting_at(level);
            self.points_in(channel, edges[0]..edges[1])
                .iter()
                .for_each(|point| span.add(point.level));
            level = span.last;
            span
        };
        edges.windows(2).map(span).collect()
    }

    /// The outputs, to be saved or replayed.
    pub fn script(&self) -> Script {
        let output = |(index, stored): (usize, &StoredTransfer)| {
            TimedRequest::recorded(
                stored.stamp,
                stored.meaning,
                stored.setup,
                self.exchange(index).data,
            )
        };
        Script::recorded(
            self.model(),
            self.transfers
                .iter()
                .enumerate()
                .filter_map(output)
                .collect(),
        )
    }
}

/// A known controller's history, read again as raw bytes. Its transfers have the same indices.
pub(super) struct RawHistory {
    pub history: History,
    interpreter: Interpreter,
}

impl RawHistory {
    pub fn of(known: &History) -> Self {
        let model = Model::raw();
        let mut raw = Self {
            history: History::new(Controller {
                model,
                ..known.controller
            }),
            interpreter: Interpreter::new(model),
        };
        raw.catch_up(known);
        raw
    }

    pub fn catch_up(&mut self, known: &History) {
        for (index, stored) in known
            .transfers
            .iter()
            .enumerate()
            .skip(self.history.transfers.len())
        {
            let (
                StoredTransfer {
                    stamp,
                    endpoint,
                    setup,
                    length,
                    status,
                    ..
                },
                data,
            ) = (*stored, known.exchange(index).data);
            let pipe = if endpoint.number() == 0 {
                PipeType::Control
            } else {
                PipeType::Interrupt
            };
            let transfer = UsbTransfer::new(stamp, known.controller.address, endpoint, pipe);
            let meaning = self.interpreter.read(&UsbTransfer {
                setup,
                length,
                data: data.into(),
                status: Some(status),
                ..transfer
            });
            self.history.add(
                self.interpreter.model(),
                StoredTransfer { meaning, ..*stored },
                data,
            );
        }
    }
}
