//! Queues that hold waiting transfers in order, in bounded memory.

use std::collections::{BTreeMap, VecDeque};

use crate::usb::{Completion, DeviceId, StoredTransfer, Transfer};

/// This is enough for minutes of a busy controller's traffic.
const MAX_TRANSFERS: usize = 1 << 15;
const MAX_BYTES: usize = 4 << 20;
/// Once a device has this many deferred transfers, its repeats are dropped to leave room for new payloads.
const MAX_DEFERRED_REPEATS: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Queue {
    transfers: VecDeque<StoredTransfer>,
    bytes: usize,
}

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.transfers.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.transfers.len() >= MAX_TRANSFERS || self.bytes > MAX_BYTES
    }

    pub fn front(&self) -> Option<&StoredTransfer> {
        self.transfers.front()
    }

    pub fn push(&mut self, transfer: StoredTransfer) {
        self.bytes += transfer.data.len();
        self.transfers.push_back(transfer);
    }

    pub fn pop(&mut self) -> Option<StoredTransfer> {
        self.transfers.pop_front().inspect(|transfer| self.bytes -= transfer.data.len())
    }

    /// Gives a waiting transfer its outcome. Returns false if it is not here.
    pub fn settle(&mut self, outcome: &Completion<'_>) -> bool {
        let found = self.transfers.binary_search_by_key(&outcome.tag.serial, |transfer| transfer.tag.serial);
        found.is_ok_and(|index| {
            let head = &mut self.transfers[index].head;
            head.status = Some(outcome.status);
            head.last_frame = head.last_frame.max(outcome.stamp.frame);
            true
        })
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
    #[inline(always)]
    pub fn has(&self, device: DeviceId) -> bool {
        !self.by_device.is_empty() && self.by_device.contains_key(&device)
    }

    /// Marks a device as deferred without storing any of its transfers.
    pub fn mark_deferred(&mut self, device: DeviceId) {
        self.by_device.entry(device).or_default();
    }

    /// Stores a transfer. Returns false if there is no room.
    pub fn keep(&mut self, transfer: &Transfer<'_>) -> bool {
        let queue = self.by_device.entry(transfer.tag.device).or_default();
        let is_repeat = transfer.data.is_empty()
            || queue.transfers.back().is_some_and(|last| last.data[..] == *transfer.data);
        if self.transfers >= MAX_TRANSFERS
            || self.bytes > MAX_BYTES
            || (is_repeat && queue.transfers.len() >= MAX_DEFERRED_REPEATS)
        {
            return false;
        }
        // Most queues hold one or two transfers, and there may be thousands of queues.
        queue.transfers.reserve_exact(usize::from(queue.transfers.is_empty()));
        queue.push(transfer.store());
        self.transfers += 1;
        self.bytes += transfer.data.len();
        true
    }

    pub fn take(&mut self, device: DeviceId) -> Queue {
        let queue = self.by_device.remove(&device).unwrap_or_default();
        self.transfers -= queue.transfers.len();
        self.bytes -= queue.bytes;
        queue
    }

    pub fn settle(&mut self, outcome: &Completion<'_>) {
        self.by_device.get_mut(&outcome.tag.device).map(|queue| queue.settle(outcome));
    }
}
