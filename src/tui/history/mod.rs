//! One controller's part of a capture, indexed for drawing and for jumping about.
//!
//! Throughout the browser, a *serial* is the index of a transfer in [`History::transfers`].
//! This file builds a [`History`], and finds its transfers by serial and by time.
//!
//! - [`transfer`]: one transfer, as it is kept.
//! - [`changes`]: when the channels changed, and what they held.
//! - [`presence`]: when the controller was unplugged, and when it answered again.
//! - [`raw`]: the same transfers, read again as raw bytes.

mod changes;
mod presence;
mod raw;
mod transfer;

use self::changes::Point;
pub(super) use self::presence::PresencePoint;
pub(super) use self::raw::RawHistory;
pub(super) use self::transfer::{StoredTransfer, is_silence};
use crate::analysis::{Exchange, Severity};
use crate::identify::Controller;
use crate::model::{ChannelChange, ChannelSet, Model, State, TimedRequest, Transitions, Update};
use crate::replay::Script;
use crate::time::Time;
use crate::timeline::{SpeedAndLimit, SteadyTime};
use crate::usb::Frame;

/// One controller's transfers, and the changes that they made.
pub(super) struct History {
    pub controller: Controller,
    pub transfers: Vec<StoredTransfer>,
    /// Each channel's changes, in order.
    pub points: Vec<Vec<Point>>,
    /// The serials that the Events pane lists, which leaves out payloads that changed nothing.
    pub notable: Vec<usize>,
    /// The serials of the transfers that have a finding.
    pub findings: Vec<usize>,
    /// The unplugs and the returns, in order.
    pub presence_points: Vec<PresencePoint>,
    /// The severity of the worst finding.
    pub worst: Option<Severity>,
    /// How far each channel's level has been from that of zero.
    pub reach: Vec<u16>,
    speed_and_limit: Option<SpeedAndLimit>,
    /// The serials at which the speed goes over its limit and comes back, in turn.
    limit_crossings: Vec<usize>,
    /// The data of all the transfers, end to end.
    bytes: Vec<u8>,
    /// Every channel's value after the last transfer.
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
            presence_points: Vec::new(),
            worst: None,
            reach: Vec::new(),
            speed_and_limit: SpeedAndLimit::of(controller.model),
            limit_crossings: Vec::new(),
            bytes: Vec::new(),
            latest: State::default(),
            steady: SteadyTime::default(),
        }
    }

    pub fn model(&self) -> &'static Model {
        self.controller.model
    }

    /// Appends a transfer. `model` is given each time because a raw model gains channels as it is
    /// read.
    pub fn add(&mut self, model: &'static Model, mut stored: StoredTransfer, data: &[u8]) {
        self.set_model(model);

        let serial = self.transfers.len();
        self.bytes.extend_from_slice(data);
        stored.bytes_end = self.bytes.len();
        stored.stamp.time = self.steady.advance(stored.stamp.time);
        self.transfers.push(stored);

        let has_finding = stored.severity.is_some();
        if has_finding {
            self.findings.push(serial);
            self.worst = self.worst.max(stored.severity);
        }
        let has_news = match stored.meaning.update(stored.setup, data) {
            Some(update) => self.add_changes(serial, &update),
            None => !is_silence(&stored.with_data(data)),
        };
        if has_news || has_finding {
            self.notable.push(serial);
        }
    }

    fn set_model(&mut self, model: &'static Model) {
        self.controller.model = model;
        let channels = model.channels().len();
        if channels > self.points.len() {
            self.points.resize(channels, Vec::new());
            self.reach.resize(channels, 0);
        }
    }

    /// Adds a point to each channel that an update changes, and returns whether there is any.
    fn add_changes(&mut self, serial: usize, update: &Update<'_>) -> bool {
        let changes = self
            .latest
            .apply_and_list(update, &ChannelSet::ALL, Transitions::Keep);
        for &ChannelChange { channel, raw, .. } in &changes {
            let level = channel.level(raw);
            self.points[channel.index()].push(Point::new(serial, level));
            if let Some(height) = level.height() {
                let reach = &mut self.reach[channel.index()];
                *reach = height.abs_diff(channel.zero_height()).max(*reach);
            }
        }
        if changes.iter().any(|change| change.channel.is_readout()) {
            self.follow_overspeed(serial);
        }
        !changes.is_empty()
    }

    fn follow_overspeed(&mut self, serial: usize) {
        let was_over = self.limit_crossings.len() % 2 == 1;
        let is_over = self.excess_speed(&self.latest).is_some();
        if is_over != was_over {
            self.limit_crossings.push(serial);
        }
    }

    /// By how many km/h the speed is over its limit in a state, if it is.
    pub fn excess_speed(&self, state: &State) -> Option<u16> {
        self.speed_and_limit?.excess(state)
    }

    /// Adds the finding that the transfer in this frame starts a motor that nothing stops.
    pub fn mark_motor_left_on(&mut self, frame: Frame) {
        let is_in_frame = |stored: &StoredTransfer| stored.stamp.frame == frame;
        let Some(serial) = self.transfers.iter().rposition(is_in_frame) else {
            return;
        };
        let stored = &mut self.transfers[serial];
        stored.leaves_motor_on = true;
        stored.severity = stored.severity.max(Some(Severity::Warning));
        self.worst = self.worst.max(stored.severity);
        if let Err(place) = self.findings.binary_search(&serial) {
            self.findings.insert(place, serial);
        }
    }

    pub fn time(&self, serial: usize) -> Time {
        self.transfers[serial].stamp.time
    }

    pub fn exchange(&self, serial: usize) -> Exchange<'_> {
        self.transfers[serial].with_data(self.data(serial))
    }

    fn data(&self, serial: usize) -> &[u8] {
        let start = match serial {
            0 => 0,
            _ => self.transfers[serial - 1].bytes_end,
        };
        &self.bytes[start..self.transfers[serial].bytes_end]
    }

    /// The last transfer at or before a time.
    pub fn serial_at(&self, time: Time) -> Option<usize> {
        self.transfers
            .partition_point(|stored| stored.stamp.time <= time)
            .checked_sub(1)
    }

    /// How many transfers come before a time.
    pub fn transfers_before(&self, time: Time) -> usize {
        self.transfers
            .partition_point(|stored| stored.stamp.time < time)
    }

    /// The notable transfers up to and including this one. `None` is before the first transfer.
    pub fn notable_up_to(&self, serial: Option<usize>) -> &[usize] {
        let count = self
            .notable
            .partition_point(|&notable| Some(notable) <= serial);
        &self.notable[..count]
    }

    /// The outputs, to be saved or replayed.
    pub fn script(&self) -> Script {
        let output = |serial: usize| {
            let stored = &self.transfers[serial];
            let data = self.data(serial);
            TimedRequest::recorded(stored.stamp, stored.meaning, stored.setup, data)
        };
        let outputs = (0..self.transfers.len()).filter_map(output);
        Script::recorded(self.model(), outputs)
    }
}
