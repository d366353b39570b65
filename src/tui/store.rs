//! A capture in memory, and the pieces in which it arrives from the loader.

use std::sync::Arc;

use smallvec::SmallVec;

use super::history::{History, StoredTransfer};
use crate::analysis::{Exchange, Severity};
use crate::identify::{Controller, DeviceId, Event, PresenceChange};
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

/// What the loader passes on, in the order of the capture.
pub(super) enum Arrival {
    Transfer(NewTransfer),
    Presence(PresenceChange),
}

/// A transfer on its way from the loader.
pub(super) struct NewTransfer {
    controller: Controller,
    stored: StoredTransfer,
    data: SmallVec<[u8; 16]>,
}

impl Arrival {
    pub fn of_event(event: &Event<'_>, severity: Option<Severity>) -> Option<Self> {
        let controller = event.controller?;
        let data = &event.transfer.data;
        let kept = data.len().min(MAX_PAYLOAD_BYTES);
        Some(Self::Transfer(NewTransfer {
            controller,
            stored: StoredTransfer::new(event.transfer.stamp, &Exchange::of(event), severity),
            data: data[..kept].into(),
        }))
    }

    /// Forgets a finding that is only a note.
    ///
    /// A note says that a game drives the controller in an unusual way. An attached controller is
    /// driven by denshark itself, which lights gauges alone and sends resets in both byte orders.
    pub fn drop_note(&mut self) {
        if let Self::Transfer(transfer) = self
            && transfer.stored.severity == Some(Severity::Note)
        {
            transfer.stored.severity = None;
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
}

impl Store {
    pub fn receive(&mut self, batch: Batch) {
        for arrival in &batch.arrivals {
            match arrival {
                Arrival::Transfer(transfer) => self.add_transfer(transfer),
                Arrival::Presence(change) => self.add_presence(change),
            }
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
    }

    pub fn finish(&mut self, end: EndOfInput) {
        for motor in end.motors_left_on {
            if let Some(place) = self.place_of(motor.device) {
                self.histories[place].mark_motor_left_on(motor.frame);
            }
        }
        self.damage = end.damage;
    }

    fn add_presence(&mut self, change: &PresenceChange) {
        if let Some(place) = self.place_of(change.device) {
            self.histories[place].add_presence(change.presence, change.stamp.time);
        }
    }

    fn add_transfer(&mut self, transfer: &NewTransfer) {
        let controller = transfer.controller;
        let place = match self.place_of(controller.id) {
            Some(place) => place,
            None => {
                self.histories.push(History::new(controller));
                self.histories.len() - 1
            }
        };
        self.histories[place].add(controller.model, transfer.stored, &transfer.data);
    }

    /// The index of a device's history.
    fn place_of(&self, device: DeviceId) -> Option<usize> {
        self.histories
            .iter()
            .rposition(|history| history.controller.id == device)
    }
}
