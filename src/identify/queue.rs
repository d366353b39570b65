//! Queues that hold waiting transfers in order, in bounded memory.

use std::collections::{BTreeMap, VecDeque};

use super::DeviceId;
use crate::usb::{LateStatus, UsbTransfer};

/// This is enough for minutes of a busy controller's traffic.
const MAX_TRANSFERS: usize = 1 << 15;
const MAX_BYTES: usize = 4 << 20;
/// Once a device has this many deferred transfers, its repeats are dropped to leave room for new payloads.
const MAX_DEFERRED_REPEATS: usize = 1 << 12;

/// A transfer whose device is known, although what that device is may not be.
pub(super) struct Waiting<'a> {
    /// The transfer's place in the order of arrival.
    pub serial: u64,
    pub device: DeviceId,
    pub transfer: UsbTransfer<'a>,
}

#[derive(Default)]
pub(super) struct Queue {
    transfers: VecDeque<Waiting<'static>>,
    bytes: usize,
}

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.transfers.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.transfers.len() >= MAX_TRANSFERS || self.bytes > MAX_BYTES
    }

    pub fn front(&self) -> Option<&Waiting<'static>> {
        self.transfers.front()
    }

    pub fn push(&mut self, waiting: Waiting<'_>) {
        self.bytes += waiting.transfer.data.len();
        self.transfers.push_back(Waiting {
            serial: waiting.serial,
            device: waiting.device,
            transfer: waiting.transfer.into_owned(),
        });
    }

    pub fn pop(&mut self) -> Option<Waiting<'static>> {
        let waiting = self.transfers.pop_front()?;
        self.bytes -= waiting.transfer.data.len();
        Some(waiting)
    }

    /// Gives a waiting transfer its status. Returns false if it is not here.
    pub fn complete(&mut self, serial: u64, late: &LateStatus) -> bool {
        let Ok(index) = self
            .transfers
            .binary_search_by_key(&serial, |waiting| waiting.serial)
        else {
            return false;
        };
        let transfer = &mut self.transfers[index].transfer;
        transfer.status = Some(late.status);
        transfer.last_frame = transfer.last_frame.max(late.stamp.frame);
        true
    }
}

/// The transfers of devices that stayed undecided for too long to be waited for.
#[derive(Default)]
pub(super) struct DeferredTransfers {
    by_device: BTreeMap<DeviceId, Queue>,
    transfers: usize,
    bytes: usize,
}

impl DeferredTransfers {
    pub fn has(&self, device: DeviceId) -> bool {
        self.by_device.contains_key(&device)
    }

    /// Keeps the device's later transfers from holding up the queue, without storing any transfer.
    pub fn stop_waiting_for(&mut self, device: DeviceId) {
        self.by_device.entry(device).or_default();
    }

    pub fn has_room_for(&self, waiting: &Waiting<'_>) -> bool {
        if self.transfers >= MAX_TRANSFERS || self.bytes > MAX_BYTES {
            return false;
        }
        let Some(queue) = self.by_device.get(&waiting.device) else {
            return true;
        };
        let data = &waiting.transfer.data;
        let last = queue.transfers.back();
        let is_repeat = data.is_empty() || last.is_some_and(|last| last.transfer.data == *data);
        !is_repeat || queue.transfers.len() < MAX_DEFERRED_REPEATS
    }

    pub fn keep(&mut self, waiting: Waiting<'_>) {
        let queue = self.by_device.entry(waiting.device).or_default();
        if queue.is_empty() {
            // Most queues hold one or two transfers, and there may be thousands of queues.
            queue.transfers.reserve_exact(1);
        }
        self.transfers += 1;
        self.bytes += waiting.transfer.data.len();
        queue.push(waiting);
    }

    pub fn take(&mut self, device: DeviceId) -> Queue {
        let queue = self.by_device.remove(&device).unwrap_or_default();
        self.transfers -= queue.transfers.len();
        self.bytes -= queue.bytes;
        queue
    }

    /// Gives a deferred transfer its status, if the transfer was kept.
    pub fn complete(&mut self, device: DeviceId, serial: u64, late: &LateStatus) {
        if let Some(queue) = self.by_device.get_mut(&device) {
            queue.complete(serial, late);
        }
    }
}
