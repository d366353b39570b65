//! Passes transfers on in capture order, once their device has been identified.
//!
//! A transfer waits while its device is undecided, and later transfers wait behind it. More traffic
//! or a late descriptor can only improve a guess, so guessing is postponed until the capture ends,
//! the queue is full, or a live source has taken too long. If a device is still undecided then, its
//! transfers are deferred, so that they do not hold up the others. Deferred transfers keep their
//! order only within their device.
//!
//! An unplug or a return goes the same way as its device's transfers, and so keeps its place.

use std::collections::BTreeSet;
use std::mem;

use super::chunk::PlacedChange;
use super::evidence::MoreTraffic;
use super::judge::Judge;
use super::queue::{DeferredTransfers, Item, Queue, Waiting};
use super::{DeviceId, DeviceKind, Devices, Event, EventChunk, PresenceChange, Selection};
use crate::capture::{Error, ReadStatus};
use crate::usb::{
    DevicePacket, Direction, Endpoint, Frame, LateStatus, Setup, Stamp, Status, UsbRecord,
    UsbTransfer,
};

/// What a command needs beyond the controllers' payloads.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadOptions {
    /// Whether each transfer waits for its status.
    pub waits_for_status: bool,
    /// Whether the transfers of devices that are not controllers are passed on too.
    pub other_devices: bool,
}

impl ReadOptions {
    pub const STATUSES: Self = Self {
        waits_for_status: true,
        other_devices: false,
    };
}

/// A transfer that came without a status, and whose [`LateStatus`] is still to come.
struct Uncompleted {
    first_frame: Frame,
    serial: u64,
    device: DeviceId,
    /// The frame that a warning names if the device refuses the transfer.
    payload_frame: Frame,
    direction: Direction,
    setup: Option<Setup>,
}

pub(super) struct Dispatcher {
    pub devices: Devices,
    pub judge: Judge,
    options: ReadOptions,
    last_serial: u64,
    uncompleted: Vec<Uncompleted>,
    waiting: Queue,
    deferred: DeferredTransfers,
    /// The changes of presence that have been passed on in this chunk.
    placed_changes: Vec<PlacedChange>,
    /// The devices that lost transfers, because there was no room left to defer them.
    pub overflowed: BTreeSet<DeviceId>,
    /// How many payloads were cut short by the snapshot length. Bulk data that is skipped does not
    /// count.
    pub cut_payloads: u64,
}

impl Dispatcher {
    pub fn new(selection: Selection, options: ReadOptions) -> Self {
        Self {
            devices: Devices::default(),
            judge: Judge::new(selection),
            options,
            last_serial: 0,
            uncompleted: Vec::new(),
            waiting: Queue::default(),
            deferred: DeferredTransfers::default(),
            placed_changes: Vec::new(),
            overflowed: BTreeSet::new(),
            cut_payloads: 0,
        }
    }

    /// Takes in a chunk, and returns the events that need not wait any longer.
    pub fn dispatch<'a>(&mut self, records: Vec<UsbRecord<'a>>) -> Vec<Event<'a>> {
        let mut events = Vec::with_capacity(records.len() / 2);
        for record in records {
            match record {
                UsbRecord::Packet(packet) => self.count_packet(&packet),
                UsbRecord::Transfer(transfer) => self.take_transfer(transfer, &mut events),
                UsbRecord::LateStatus(late) => self.take_late_status(&late, &mut events),
            }
        }
        self.enqueue_presence_changes(&mut events);
        events
    }

    /// Makes a chunk of the events that have been passed on since the last one.
    pub fn chunk<'a>(
        &'a mut self,
        events: Vec<Event<'a>>,
        status: Result<ReadStatus, Error>,
    ) -> EventChunk<'a> {
        EventChunk {
            events,
            presence_changes: mem::take(&mut self.placed_changes),
            devices: &self.devices,
            status,
        }
    }

    /// The serial of the transfer that everything else is waiting behind.
    pub fn blocker(&self) -> Option<u64> {
        self.waiting.front().map(|waiting| waiting.serial)
    }

    /// Empties the queue, by passing on or deferring each transfer.
    pub fn flush(&mut self, events: &mut Vec<Event<'_>>) {
        while let Some(waiting) = self.waiting.pop() {
            self.emit_or_defer(waiting, events);
        }
    }

    /// Decides every device, since no more traffic will come, and passes on all that is left.
    pub fn finish(&mut self, events: &mut Vec<Event<'_>>) {
        self.judge.refresh(&self.devices);
        for id in self.devices.ids() {
            self.judge
                .conclude(&self.devices[id], MoreTraffic::WillNotCome);
            self.emit_deferred(id, events);
        }
        self.flush(events);
    }

    fn count_packet(&mut self, packet: &DevicePacket) {
        let id = self.devices.count_packet(packet);
        let is_read = packet
            .bulk_length
            .is_none_or(|length| self.take_bulk(id, packet.endpoint, length));
        self.cut_payloads += u64::from(is_read && packet.has_cut_payload);
    }

    /// Takes in data that is labelled bulk, and returns whether it is to be read as a report.
    #[inline]
    fn take_bulk(&mut self, id: DeviceId, endpoint: Endpoint, length: u32) -> bool {
        let device = &mut self.devices[id];
        let is_accepted = self.judge.accepts_bulk(device, endpoint, length);
        if !is_accepted {
            device.has_bulk_data = true;
            device.mark_used();
        }
        is_accepted
    }

    fn take_transfer<'a>(&mut self, transfer: UsbTransfer<'a>, events: &mut Vec<Event<'a>>) {
        if transfer.is_labelled_bulk {
            let id = self.devices.at(transfer.address, transfer.stamp);
            if !self.take_bulk(id, transfer.endpoint, transfer.length) {
                return;
            }
        }
        let device = self.devices.observe(&transfer, |device, stated_ids| {
            self.judge.is_newcomer(device, stated_ids)
        });
        // A device that this transfer shows to have been replaced leaves before the transfer.
        if !self.devices.presence_changes.is_empty() {
            self.enqueue_presence_changes(events);
        }
        self.judge.observe(device, &transfer, &self.devices);
        self.last_serial += 1;
        let serial = self.last_serial;
        if transfer.status.is_none() {
            self.uncompleted.push(Uncompleted {
                first_frame: transfer.first_frame,
                serial,
                device,
                payload_frame: transfer.stamp.frame,
                direction: transfer.direction(),
                setup: transfer.setup,
            });
        }
        let is_decided = self.judge.device(device).is_decided();
        let lacks_status = self.options.waits_for_status && transfer.status.is_none();
        let is_behind_others = !self.waiting.is_empty() || self.deferred.has(device);
        let status = transfer.status();
        let stamp = transfer.stamp;
        if !is_decided || lacks_status || is_behind_others {
            let waiting = Waiting {
                serial,
                device,
                item: Item::Transfer(transfer),
            };
            self.enqueue(waiting, events);
        } else {
            self.emit(device, transfer, events);
        }
        self.follow_presence(device, status, stamp, events);
    }

    fn take_late_status(&mut self, late: &LateStatus, events: &mut Vec<Event<'_>>) {
        let is_completed = |pending: &Uncompleted| pending.first_frame == late.first_frame;
        let Some(index) = self.uncompleted.iter().rposition(is_completed) else {
            return;
        };
        let completed = self.uncompleted.swap_remove(index);
        let device = completed.device;
        let was_waiting = self.waiting.complete(completed.serial, late);
        if was_waiting {
            self.release(events);
        } else if self.deferred.has(device) {
            self.deferred.complete(device, completed.serial, late);
        } else if late.status.is_failure() && completed.direction == Direction::Output {
            let judged = self.judge.device(device);
            judged.count_refusal(completed.setup, late.status, completed.payload_frame);
        }
        self.follow_presence(device, late.status, late.stamp, events);
    }

    /// Passes on an unplug or a return, if the status of a device's transfer shows one.
    #[inline]
    fn follow_presence(
        &mut self,
        device: DeviceId,
        status: Status,
        stamp: Stamp,
        events: &mut Vec<Event<'_>>,
    ) {
        if let Some(presence) = self.devices[device].presence_shown_by(status) {
            self.devices.set_presence(device, presence, stamp);
            self.enqueue_presence_changes(events);
        }
    }

    #[cold]
    fn enqueue_presence_changes(&mut self, events: &mut Vec<Event<'_>>) {
        for change in mem::take(&mut self.devices.presence_changes) {
            self.last_serial += 1;
            self.waiting.push(Waiting {
                serial: self.last_serial,
                device: change.device,
                item: Item::Presence(change),
            });
            self.release(events);
        }
    }

    fn enqueue(&mut self, waiting: Waiting<'_>, events: &mut Vec<Event<'_>>) {
        let is_other = self.judge.device(waiting.device).kind() == DeviceKind::Other;
        if !is_other || self.options.other_devices {
            self.waiting.push(waiting);
        } else {
            // The device is not wanted, so this drops the transfer and those that were deferred.
            self.emit_deferred(waiting.device, events);
        }
        self.release(events);
    }

    /// Passes on the front of the queue, as far as it need not wait or there is no room for it.
    fn release(&mut self, events: &mut Vec<Event<'_>>) {
        while !self.must_front_wait() || self.waiting.is_full() {
            let Some(waiting) = self.waiting.pop() else {
                return;
            };
            self.emit_or_defer(waiting, events);
        }
    }

    fn must_front_wait(&mut self) -> bool {
        let Some(front) = self.waiting.front() else {
            return false;
        };
        let Item::Transfer(transfer) = &front.item else {
            return false;
        };
        let lacks_status = self.options.waits_for_status && transfer.status.is_none();
        let is_decided = self.judge.device(front.device).is_decided();
        lacks_status || (!is_decided && !self.deferred.has(front.device))
    }

    fn emit_or_defer(&mut self, waiting: Waiting<'static>, events: &mut Vec<Event<'_>>) {
        let device = waiting.device;
        if let Item::Presence(change) = waiting.item {
            if self.deferred.has(device) && self.deferred.has_room_for(&waiting) {
                self.deferred.keep(waiting);
            } else {
                self.place(change, events);
            }
            return;
        }
        self.judge
            .conclude(&self.devices[device], MoreTraffic::MayCome);
        if self.judge.device(device).is_decided() {
            self.emit_deferred(device, events);
            self.emit_waiting(waiting, events);
        } else if self.options.other_devices {
            self.deferred.stop_waiting_for(device);
            self.emit_waiting(waiting, events);
        } else if self.deferred.has_room_for(&waiting) {
            self.deferred.keep(waiting);
        } else {
            self.deferred.stop_waiting_for(device);
            self.overflowed.insert(device);
        }
    }

    /// Passes on what was deferred for a device that is now decided.
    fn emit_deferred(&mut self, device: DeviceId, events: &mut Vec<Event<'_>>) {
        let mut deferred = self.deferred.take(device);
        while let Some(waiting) = deferred.pop() {
            self.emit_waiting(waiting, events);
        }
    }

    fn emit_waiting(&mut self, waiting: Waiting<'static>, events: &mut Vec<Event<'_>>) {
        match waiting.item {
            Item::Transfer(transfer) => self.emit(waiting.device, transfer, events),
            Item::Presence(change) => self.place(change, events),
        }
    }

    /// Puts a change of presence after the events so far.
    fn place(&mut self, change: PresenceChange, events: &[Event<'_>]) {
        self.placed_changes.push(PlacedChange {
            events_before: events.len(),
            change,
        });
    }

    /// Gives a transfer its meaning, and makes an event of it if its device is wanted.
    #[inline(always)] // Inlining saves a hundredth of the instructions of a timeline.
    fn emit<'a>(
        &mut self,
        device: DeviceId,
        transfer: UsbTransfer<'a>,
        events: &mut Vec<Event<'a>>,
    ) {
        let judged = self.judge.device(device);
        let meaning = judged.interpret(&transfer);
        let kind = judged.kind();
        let is_wanted = match kind {
            DeviceKind::Controller(_) | DeviceKind::UnknownProduct => true,
            DeviceKind::Undecided | DeviceKind::Other => {
                self.options.other_devices && !transfer.is_labelled_bulk
            }
        };
        if is_wanted && judged.is_selected {
            events.push(Event {
                transfer,
                device,
                has_descriptor: self.devices[device].stated_ids.is_some(),
                controller: kind.controller(),
                meaning,
            });
        }
    }
}
