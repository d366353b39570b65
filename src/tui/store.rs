//! A capture in memory, and the pieces in which it arrives from the loader.

use smallvec::SmallVec;

use super::history::{History, StoredTransfer};
use crate::analysis::{Exchange, Severity};
use crate::identify::{Controller, DeviceId, Event};
use crate::model::MAX_PAYLOAD_BYTES;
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
    pub motors_left_on: Vec<(DeviceId, Frame)>,
    /// The error that ended the reading early, in words.
    pub damage: Option<String>,
}

/// A transfer on its way from the loader.
pub(super) struct Arrival {
    controller: Controller,
    stored: StoredTransfer,
    data: SmallVec<[u8; 16]>,
}

impl Arrival {
    pub fn new(event: &Event<'_>, severity: Option<Severity>) -> Option<Self> {
        let (stored, data) = (
            StoredTransfer::new(event.transfer.stamp, &Exchange::of(event), severity),
            &event.transfer.data,
        );
        Some(Self {
            controller: event.controller?,
            stored,
            data: data[..data.len().min(MAX_PAYLOAD_BYTES)].into(),
        })
    }

    /// A note says that a game drives the controller in an unusual way. An attached controller is
    /// driven by denshark itself, which lights gauges alone and sends resets in both byte orders.
    pub fn drop_note(&mut self) {
        self.stored
            .severity
            .take_if(|severity| *severity == Severity::Note);
    }
}

#[derive(Default)]
pub(super) struct Store {
    pub histories: Vec<History>,
    pub start: Time,
    pub end: Time,
    pub remarks: Vec<Remark>,
    /// The error that ended the reading early, in words.
    pub damage: Option<String>,
    /// By the index of each device's id.
    unplug_times: Vec<Option<Time>>,
}

impl Store {
    pub fn receive(&mut self, batch: Batch) {
        for arrival in &batch.arrivals {
            self.add(arrival);
        }
        // After a jump back, a controller's transfers can reach past the capture's latest time.
        let last_transfers = self
            .histories
            .iter()
            .filter_map(|history| history.transfers.last());
        (self.start, self.end) = (
            batch.start,
            last_transfers
                .map(|last| last.stamp.time)
                .fold(batch.end, Time::max),
        );
        (self.remarks, self.unplug_times) = (batch.remarks, batch.unplug_times);
    }

    pub fn finish(&mut self, end: EndOfInput) {
        for (device, frame) in end.motors_left_on {
            self.mark_motor_left_on(device, frame);
        }
        self.damage = end.damage;
    }

    /// When a controller was unplugged, if the capture shows that.
    pub fn unplug_time(&self, history: &History) -> Option<Time> {
        self.unplug_times
            .get(history.controller.id.index())?
            .map(|time| history.after_transfers(time))
    }

    fn add(
        &mut self,
        Arrival {
            controller,
            stored,
            data,
        }: &Arrival,
    ) {
        let known = self
            .histories
            .iter()
            .rposition(|history| history.controller.id == controller.id);
        let place = known.unwrap_or_else(|| {
            self.histories.push(History::new(*controller));
            self.histories.len() - 1
        });
        self.histories[place].add(controller.model, *stored, data);
    }

    fn mark_motor_left_on(&mut self, device: DeviceId, frame: Frame) {
        let Some(history) = self
            .histories
            .iter_mut()
            .find(|history| history.controller.id == device)
        else {
            return;
        };
        let Some(index) = history
            .transfers
            .iter()
            .rposition(|stored| stored.stamp.frame == frame)
        else {
            return;
        };
        let stored = &mut history.transfers[index];
        stored.leaves_motor_on = true;
        stored.severity = stored.severity.max(Some(Severity::Warning));
        history.worst = history.worst.max(stored.severity);
        if let Err(place) = history.findings.binary_search(&index) {
            history.findings.insert(place, index);
        }
    }
}
