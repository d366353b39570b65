//! A capture in memory, and the pieces in which it arrives from the loader.

use std::sync::Arc;

use smallvec::SmallVec;

use super::history::{History, StoredTransfer};
use crate::analysis::{Exchange, Severity};
use crate::identify::{Controller, DeviceId, Event};
use crate::model::MAX_PAYLOAD_BYTES;
use crate::sequence::Notes;
use crate::text::Remark;
use crate::time::Time;
use crate::usb::Frame;

/// The transfers that one step of reading gave, and what is known of the capture after it.
pub(super) struct Batch {
    pub arrivals: Vec<Arrival>,
    pub start: Time,
    pub end: Time,
    pub bytes_read: u64,
    /// When each device was unplugged, by the index of its id.
    pub unplug_times: Vec<Option<Time>>,
    /// All the warnings and notes so far.
    pub remarks: Vec<Remark>,
}

/// What is known only once everything has been read.
pub(super) struct EndOfInput {
    pub motors_left_on: Vec<MotorLeftOn>,
    /// The error that ended the reading early, in words.
    pub damage: Option<String>,
}

/// The output that starts a motor which nothing stops again.
pub(super) struct MotorLeftOn {
    pub device: DeviceId,
    pub frame: Frame,
}

/// A transfer on its way from the loader.
pub(super) struct Arrival {
    controller: Controller,
    stored: StoredTransfer,
    data: SmallVec<[u8; 16]>,
}

impl Arrival {
    pub fn new(event: &Event<'_>, severity: Option<Severity>) -> Option<Self> {
        let controller = event.controller?;
        let data = &event.transfer.data;
        let kept = data.len().min(MAX_PAYLOAD_BYTES);
        Some(Self {
            controller,
            stored: StoredTransfer::new(event.transfer.stamp, &Exchange::of(event), severity),
            data: data[..kept].into(),
        })
    }

    /// Forgets a finding that is only a note.
    ///
    /// A note says that a game drives the controller in an unusual way. An attached controller is
    /// driven by denshark itself, which lights gauges alone and sends resets in both byte orders.
    pub fn drop_note(&mut self) {
        if self.stored.severity == Some(Severity::Note) {
            self.stored.severity = None;
        }
    }
}

#[derive(Default)]
pub(super) struct Store {
    pub histories: Vec<History>,
    pub start: Time,
    pub end: Time,
    pub remarks: Vec<Remark>,
    /// The notes of a sequence's rows.
    pub notes: Arc<Notes>,
    /// The error that ended the reading early, in words.
    pub damage: Option<String>,
    /// When each device was unplugged, by the index of its id.
    unplug_times: Vec<Option<Time>>,
}

impl Store {
    pub fn receive(&mut self, batch: Batch) {
        for arrival in &batch.arrivals {
            self.add(arrival);
        }
        self.start = batch.start;
        self.end = batch.end;
        // After a jump back, a controller's transfers can reach past the capture's latest time.
        for history in &self.histories {
            if let Some(last) = history.transfers.last() {
                self.end = self.end.max(last.stamp.time);
            }
        }
        self.remarks = batch.remarks;
        self.unplug_times = batch.unplug_times;
    }

    pub fn finish(&mut self, end: EndOfInput) {
        for motor in end.motors_left_on {
            if let Some(place) = self.place_of(motor.device) {
                self.histories[place].mark_motor_left_on(motor.frame);
            }
        }
        self.damage = end.damage;
    }

    /// When a controller was unplugged, if the capture shows that.
    pub fn unplug_time(&self, history: &History) -> Option<Time> {
        let unplug_time = self.unplug_times.get(history.controller.id.index())?;
        unplug_time.map(|time| history.after_transfers(time))
    }

    fn add(&mut self, arrival: &Arrival) {
        let controller = arrival.controller;
        let place = match self.place_of(controller.id) {
            Some(place) => place,
            None => {
                self.histories.push(History::new(controller));
                self.histories.len() - 1
            }
        };
        self.histories[place].add(controller.model, arrival.stored, &arrival.data);
    }

    /// The index of a device's history.
    fn place_of(&self, device: DeviceId) -> Option<usize> {
        self.histories
            .iter()
            .rposition(|history| history.controller.id == device)
    }
}
