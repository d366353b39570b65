//! A capture in memory.

use smallvec::SmallVec;

use super::history::{History, StoredExchange};
use crate::analysis::{Exchange, Severity};
use crate::identify::{Controller, Event};
use crate::model::MAX_PAYLOAD_BYTES;
use crate::time::Time;
use crate::usb::{DeviceId, Frame};

/// A transfer on its way from the loader.
pub(super) struct Arrival {
    controller: Controller,
    entry: StoredExchange,
    data: SmallVec<[u8; 16]>,
}

impl Arrival {
    pub fn new(event: &Event<'_>, severity: Option<Severity>) -> Option<Self> {
        let (entry, data) = (
            StoredExchange::new(event.transfer.head.stamp, &Exchange::of(event), severity),
            event.transfer.data,
        );
        Some(Self {
            controller: *event.controller?,
            entry,
            data: data[..data.len().min(MAX_PAYLOAD_BYTES)].into(),
        })
    }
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
        self.histories[place].add(controller.model, arrival.entry, &arrival.data);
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
