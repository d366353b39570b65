//! A capture in memory, indexed for drawing and for jumping about.

use std::ops::Range;

use smallvec::SmallVec;

use crate::analysis::{Exchange, Severity};
use crate::identify::{Controller, Event};
use crate::model::{ChannelSet, Level, Meaning, Model, State};
use crate::replay::{Script, TimedRequest};
use crate::time::Time;
use crate::timeline::Span;
use crate::usb::{DeviceId, Endpoint, Frame, Setup, Stamp, Status};

/// Enough for any payload or descriptor of a controller.
const KEPT_BYTES: usize = 40;

/// One transfer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// Where a capture's time runs backwards, this stands still.
    pub stamp: Stamp,
    pub meaning: Meaning,
    pub changed: ChannelSet,
    /// The worst that `check` finds in it.
    pub severity: Option<Severity>,
    /// Whether it starts a motor that nothing stops again.
    pub leaves_motor_on: bool,
    pub setup: Option<Setup>,
    endpoint: Endpoint,
    status: Status,
    length: u32,
    /// Where its bytes end in the track's. They start where the previous entry's end.
    bytes_end: usize,
}

/// A transfer on its way from the loader.
pub(super) struct Arrival {
    controller: Controller,
    entry: Entry,
    data: SmallVec<[u8; 16]>,
}

impl Arrival {
    pub fn new(event: &Event<'_>, severity: Option<Severity>) -> Option<Self> {
        let Exchange { meaning, endpoint, setup, data, length, status } = Exchange::of(event);
        let (stamp, changed) = (event.transfer.head.stamp, ChannelSet::EMPTY);
        let entry = Entry {
            stamp,
            meaning,
            changed,
            severity,
            leaves_motor_on: false,
            setup,
            endpoint,
            status,
            length,
            bytes_end: 0,
        };
        Some(Self { controller: *event.controller?, entry, data: data[..data.len().min(KEPT_BYTES)].into() })
    }
}

/// A channel took a new value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    entry: u32,
    pub level: Level,
}

impl Point {
    pub fn entry(self) -> usize {
        self.entry as usize
    }
}

/// One controller.
pub(super) struct History {
    pub controller: Controller,
    pub entries: Vec<Entry>,
    /// By channel.
    pub points: Vec<Vec<Point>>,
    /// The entries worth a line among the events: all but plain repeats.
    pub notable: Vec<usize>,
    pub findings: Vec<usize>,
    pub worst: Option<Severity>,
    /// The highest speed or limit.
    pub fastest: u16,
    bytes: Vec<u8>,
    latest: State,
}

#[derive(Default)]
pub(super) struct Store {
    pub histories: Vec<History>,
    pub start: Time,
    pub end: Time,
}

impl Store {
    pub fn add(&mut self, arrival: &Arrival) {
        let controller = arrival.controller;
        let place =
            self.histories.iter().rposition(|history| history.controller.id == controller.id).unwrap_or_else(
                || {
                    self.histories.push(History::new(controller));
                    self.histories.len() - 1
                },
            );
        self.histories[place].add(arrival);
    }

    pub fn mark_motor_left_on(&mut self, device: DeviceId, frame: Frame) {
        let Some(history) = self.histories.iter_mut().find(|history| history.controller.id == device) else {
            return;
        };
        let Some(index) = history.entries.iter().rposition(|entry| entry.stamp.frame == frame) else {
            return;
        };
        let entry = &mut history.entries[index];
        entry.leaves_motor_on = true;
        entry.severity = entry.severity.max(Some(Severity::Warning));
        history.worst = history.worst.max(entry.severity);
        if let Err(place) = history.findings.binary_search(&index) {
            history.findings.insert(place, index);
        }
    }
}

impl History {
    fn new(controller: Controller) -> Self {
        Self {
            controller,
            entries: Vec::new(),
            points: vec![Vec::new(); controller.model.channels().len()],
            notable: Vec::new(),
            findings: Vec::new(),
            worst: None,
            fastest: 0,
            bytes: Vec::new(),
            latest: State::default(),
        }
    }

    pub fn model(&self) -> &'static Model {
        self.controller.model
    }

    fn add(&mut self, arrival: &Arrival) {
        let (model, index, mut entry) = (self.model(), self.entries.len(), arrival.entry);
        entry.stamp.time =
            self.entries.last().map_or(entry.stamp.time, |last| last.stamp.time.max(entry.stamp.time));
        self.bytes.extend_from_slice(&arrival.data);
        entry.bytes_end = self.bytes.len();
        if let Some(update) = entry.meaning.update() {
            entry.changed = self.latest.apply(model, update);
            for (place, channel) in entry.changed.iter().zip(model.each(entry.changed)) {
                let level = channel.level_in(update.word);
                self.points[place].push(Point { entry: index as u32, level });
                if channel.is_readout() {
                    self.fastest = self.fastest.max(level.height().unwrap_or_default());
                }
            }
        }
        if entry.severity.is_some() {
            self.findings.push(index);
            self.worst = self.worst.max(entry.severity);
        }
        // A program that polls with a timeout cancels a read whenever the controller is silent.
        let is_silence = entry.length == 0 && entry.status == Status::Cancelled;
        if !entry.changed.is_empty()
            || entry.severity.is_some()
            || (entry.meaning.update().is_none() && !is_silence)
        {
            self.notable.push(index);
        }
        self.entries.push(entry);
    }

    pub fn time(&self, entry: usize) -> Time {
        self.entries[entry].stamp.time
    }

    pub fn exchange(&self, index: usize) -> Exchange<'_> {
        let Entry { meaning, endpoint, setup, status, length, bytes_end, .. } = self.entries[index];
        let start = index.checked_sub(1).map_or(0, |previous| self.entries[previous].bytes_end);
        Exchange { meaning, endpoint, setup, data: &self.bytes[start..bytes_end], length, status }
    }

    /// The last entry at or before a time.
    pub fn entry_at(&self, time: Time) -> Option<usize> {
        self.entries.partition_point(|entry| entry.stamp.time <= time).checked_sub(1)
    }

    /// The first entry by which every channel that will have a value has one.
    pub fn lit_from(&self) -> Option<usize> {
        self.points.iter().filter_map(|points| Some(points.first()?.entry())).max()
    }

    /// How many entries come before a time.
    pub fn entries_before(&self, time: Time) -> usize {
        self.entries.partition_point(|entry| entry.stamp.time < time)
    }

    /// Every channel's value once an entry has happened.
    pub fn state_at(&self, entry: Option<usize>) -> State {
        let last_change = |points: &Vec<Point>| {
            points[..points.partition_point(|point| Some(point.entry()) <= entry)].last().copied()
        };
        let mut setters: Vec<usize> = self.points.iter().filter_map(last_change).map(Point::entry).collect();
        setters.sort_unstable();
        let mut state = State::default();
        for update in setters.into_iter().filter_map(|setter| self.entries[setter].meaning.update()) {
            state.apply(self.model(), update);
        }
        state
    }

    /// A channel's changes within some entries.
    pub fn points_in(&self, channel: usize, entries: Range<usize>) -> &[Point] {
        let points = &self.points[channel];
        let place = |entry| points.partition_point(|point| point.entry() < entry);
        &points[place(entries.start)..place(entries.end)]
    }

    /// What a channel did between each two neighbouring `edges`, which are entry indices.
    pub fn spans(&self, channel: usize, edges: &[usize]) -> Vec<Span> {
        let mut level =
            self.points_in(channel, 0..edges.first().copied().unwrap_or(0)).last().map(|point| point.level);
        let span = |edges: &[usize]| {
            let mut span = Span::starting_at(level);
            self.points_in(channel, edges[0]..edges[1]).iter().for_each(|point| span.add(point.level));
            level = span.last;
            span
        };
        edges.windows(2).map(span).collect()
    }

    /// The outputs, to be saved or replayed.
    pub fn script(&self) -> Script {
        let output = |(index, entry): (usize, &Entry)| {
            let request = self
                .model()
                .own_request(entry.meaning.output().and(entry.setup)?, self.exchange(index).data)?;
            Some(TimedRequest { stamp: entry.stamp, request })
        };
        Script::recorded(self.model(), self.entries.iter().enumerate().filter_map(output).collect())
    }
}
