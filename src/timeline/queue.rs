//! Transfers that wait, in order and in bounded memory.

use std::collections::VecDeque;

use crate::usb::{DeviceId, Outcome, StoredTransfer};

/// Minutes of a busy controller's traffic.
const MAX_TRANSFERS: usize = 1 << 15;
const MAX_BYTES: usize = 4 << 20;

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

    /// Removes one device's transfers, keeping their order.
    pub fn take_device(&mut self, device: DeviceId, mut take: impl FnMut(&StoredTransfer)) {
        self.transfers.retain(|transfer| {
            let is_taken = transfer.tag.device == device;
            if is_taken {
                self.bytes -= transfer.data.len();
                take(transfer);
            }
            !is_taken
        });
    }

    /// Gives a waiting transfer its outcome. Returns false if it is not here.
    pub fn settle(&mut self, outcome: &Outcome<'_>) -> bool {
        let found = self.transfers.binary_search_by_key(&outcome.tag.serial, |transfer| transfer.tag.serial);
        found.is_ok_and(|index| {
            let head = &mut self.transfers[index].head;
            head.status = Some(outcome.status);
            head.last_frame = head.last_frame.max(outcome.stamp.frame);
            true
        })
    }
}
