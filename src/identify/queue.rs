//! Queues that hold waiting transfers in order, in bounded memory.

use std::collections::{BTreeMap, VecDeque};

use super::{DeviceId, PresenceChange};
use crate::usb::{LateStatus, UsbTransfer};

/// This is enough for minutes of a busy controller's traffic.
const MAX_TRANSFERS: usize = 1 << 15;
const MAX_BYTES: usize = 4 << 20;
/// Once a device has this many deferred transfers, its repeats are dropped to leave room for new
/// payloads.
const MAX_DEFERRED_REPEATS: usize = 1 << 12;

/// What waits for its turn. Its device is known, although what that device is may not be.
pub(super) struct Waiting<'a> {
    /// The place in the order of arrival.
    pub serial: u64,
    pub device: DeviceId,
    pub item: Item<'a>,
}

pub(super) enum Item<'a> {
    Transfer(UsbTransfer<'a>),
    /// A change of presence waits only to keep its place among the transfers.
    Presence(PresenceChange),
}

impl Waiting<'_> {
    fn data(&self) -> &[u8] {
        match &self.item {
            Item::Transfer(transfer) => &transfer.data,
            Item::Presence(_) => &[],
        }
    }

    fn into_owned(self) -> Waiting<'static> {
        let item = match self.item {
            Item::Transfer(transfer) => Item::Transfer(transfer.into_owned()),
            Item::Presence(change) => Item::Presence(change),
        };
        Waiting {
            serial: self.serial,
            device: self.device,
            item,
        }
    }
}

#[derive(Default)]
pub(super) struct Queue {
    items: VecDeque<Waiting<'static>>,
    bytes: usize,
}

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.items.len() >= MAX_TRANSFERS || self.bytes > MAX_BYTES
    }

    pub fn front(&self) -> Option<&Waiting<'static>> {
        self.items.front()
    }

    pub fn push(&mut self, waiting: Waiting<'_>) {
        self.bytes += waiting.data().len();
        self.items.push_back(waiting.into_owned());
    }

    pub fn pop(&mut self) -> Option<Waiting<'static>> {
        let waiting = self.items.pop_front()?;
        self.bytes -= waiting.data().len();
        Some(waiting)
    }

    /// Gives a waiting transfer its status. Returns false if it is not here.
    pub fn complete(&mut self, serial: u64, late: &LateStatus) -> bool {
        let Ok(index) = self
            .items
            .binary_search_by_key(&serial, |waiting| waiting.serial)
        else {
            return false;
        };
        let Item::Transfer(transfer) = &mut self.items[index].item else {
            return false;
        };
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
        let Item::Transfer(UsbTransfer { data, .. }) = &waiting.item else {
            return true;
        };
        let last = queue.items.back();
        let is_repeat = data.is_empty() || last.is_some_and(|last| last.data() == &data[..]);
        !is_repeat || queue.items.len() < MAX_DEFERRED_REPEATS
    }

    pub fn keep(&mut self, waiting: Waiting<'_>) {
        let queue = self.by_device.entry(waiting.device).or_default();
        if queue.is_empty() {
            // Most queues hold one or two transfers, and there may be thousands of queues.
            queue.items.reserve_exact(1);
        }
        self.transfers += 1;
        self.bytes += waiting.data().len();
        queue.push(waiting);
    }

    pub fn take(&mut self, device: DeviceId) -> Queue {
        let queue = self.by_device.remove(&device).unwrap_or_default();
        self.transfers -= queue.items.len();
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
