//! Passes transfers on in capture order, once their device has been identified.
//!
//! A transfer waits while its device is undecided, and later transfers wait behind it. More traffic or a late
//! descriptor can only improve the decision, so it is put off until the capture ends, the queue is full, or a
//! live source has taken too long. If a device is still undecided then, its transfers are deferred, so that
//! they do not hold up the others.

use std::collections::BTreeSet;

use super::identifier::Identifier;
use super::queue::{DeferredTransfers, Queue};
use super::{Controller, Identification, Selection};
use crate::model::{Meaning, Update};
use crate::usb::{Completion, Device, DeviceId, Devices, Endpoint, Identity, Sink, Transfer};

/// What a command needs beyond the controllers' payloads.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadOptions {
    /// Whether each transfer waits for its status.
    pub statuses: bool,
    /// Whether the transfers of devices that are not controllers are passed on too.
    pub other_devices: bool,
}

impl ReadOptions {
    pub const STATUSES: Self = Self { statuses: true, other_devices: false };
}

/// A selected device's transfer, with its meaning.
#[derive(Clone, Copy)]
pub(crate) struct Event<'a> {
    pub transfer: &'a Transfer<'a>,
    pub controller: Option<&'a Controller>,
    pub meaning: Meaning,
    /// The devices as far as the capture has been read, which may be past this transfer.
    pub devices: &'a Devices,
}

impl<'a> Event<'a> {
    /// The channel values that the transfer sets, if it is a controller's payload.
    #[inline]
    pub fn update(&self) -> Option<Update<'a>> {
        self.meaning.update(self.transfer.head.setup, self.transfer.data)
    }
}

pub(super) struct Dispatcher {
    pub identifier: Identifier,
    options: ReadOptions,
    waiting: Queue,
    deferred: DeferredTransfers,
    /// The devices that lost transfers, because there was no room left to defer them.
    pub overflowed: BTreeSet<DeviceId>,
}

/// The dispatcher together with its visitor, while one chunk is read.
pub(super) struct DispatchingSink<'a> {
    pub dispatcher: &'a mut Dispatcher,
    pub visit: &'a mut dyn FnMut(&Event<'_>),
}

impl Dispatcher {
    pub fn new(selection: Selection, options: ReadOptions) -> Self {
        Self {
            identifier: Identifier::new(selection),
            options,
            waiting: Queue::default(),
            deferred: DeferredTransfers::default(),
            overflowed: BTreeSet::new(),
        }
    }

    /// The serial of the transfer that everything else is waiting behind.
    pub fn blocker(&self) -> Option<u64> {
        self.waiting.front().map(|transfer| transfer.tag.serial)
    }
}

impl DispatchingSink<'_> {
    /// Stops waiting for the transfer at the front.
    pub fn force(&mut self, devices: &Devices) {
        if let Some(stored) = self.dispatcher.waiting.pop() {
            self.emit_or_defer(&stored.borrow(), devices);
            self.release(devices);
        }
    }

    pub fn finish(&mut self, devices: &Devices) {
        self.dispatcher.identifier.refresh(devices);
        for device in devices.all() {
            self.dispatcher.identifier.conclude(device, true);
            self.emit_deferred(device.id, devices);
        }
        while !self.dispatcher.waiting.is_empty() {
            self.force(devices);
        }
    }

    fn release(&mut self, devices: &Devices) {
        while let Some(front) = self.dispatcher.waiting.front() {
            let (device, lacks_status) = (front.tag.device, front.head.status.is_none());
            let is_undecided =
                self.dispatcher.identifier.entry(device).identification == Identification::Undecided;
            if (lacks_status && self.dispatcher.options.statuses)
                || (is_undecided && !self.dispatcher.deferred.has(device))
            {
                return;
            }
            if let Some(stored) = self.dispatcher.waiting.pop() {
                self.emit_or_defer(&stored.borrow(), devices);
            }
        }
    }

    fn emit_or_defer(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let device = transfer.tag.device;
        if self.dispatcher.identifier.conclude(&devices[device], false) {
            self.emit_deferred(device, devices);
            return self.emit(transfer, devices);
        }
        let dispatcher = &mut *self.dispatcher;
        if dispatcher.options.other_devices {
            dispatcher.deferred.mark_deferred(device);
            self.emit(transfer, devices);
        } else if !dispatcher.deferred.keep(transfer) {
            dispatcher.overflowed.insert(device);
        }
    }

    /// Passes on what was deferred for a device that is now decided.
    fn emit_deferred(&mut self, device: DeviceId, devices: &Devices) {
        let mut deferred = self.dispatcher.deferred.take(device);
        while let Some(stored) = deferred.pop() {
            self.emit(&stored.borrow(), devices);
        }
    }

    #[inline(always)]
    fn emit(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let entry = self.dispatcher.identifier.entry(transfer.tag.device);
        let meaning = entry.interpret(transfer);
        let is_wanted = match entry.identification {
            Identification::Controller(_) | Identification::UnknownProduct => true,
            Identification::Undecided | Identification::Other => {
                self.dispatcher.options.other_devices && !transfer.head.is_labelled_bulk
            }
        };
        if is_wanted && entry.is_selected {
            let controller = if let Identification::Controller(controller) = &entry.identification {
                Some(controller)
            } else {
                None
            };
            (self.visit)(&Event { transfer, controller, meaning, devices });
        }
    }

    #[inline(never)]
    fn enqueue(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let is_other =
            self.dispatcher.identifier.entry(transfer.tag.device).identification == Identification::Other;
        if !is_other || self.dispatcher.options.other_devices {
            self.dispatcher.waiting.push(transfer.store());
        } else {
            self.emit_deferred(transfer.tag.device, devices);
        }
        self.release(devices);
        while self.dispatcher.waiting.is_full() {
            self.force(devices);
        }
    }
}

impl Sink for DispatchingSink<'_> {
    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let dispatcher = &mut *self.dispatcher;
        let is_undecided = dispatcher.identifier.observe(transfer, devices);
        let lacks_status = dispatcher.options.statuses && transfer.head.status.is_none();
        if is_undecided
            || lacks_status
            || !dispatcher.waiting.is_empty()
            || dispatcher.deferred.has(transfer.tag.device)
        {
            self.enqueue(transfer, devices);
        } else {
            self.emit(transfer, devices);
        }
    }

    #[inline(always)]
    fn outcome(&mut self, outcome: &Completion<'_>, devices: &Devices) {
        let dispatcher = &mut *self.dispatcher;
        if !dispatcher.waiting.is_empty() && dispatcher.waiting.settle(outcome) {
            self.release(devices);
        } else if dispatcher.deferred.has(outcome.tag.device) {
            dispatcher.deferred.settle(outcome);
        } else if outcome.status.is_failure() {
            dispatcher.identifier.entry(outcome.tag.device).count_outcome(outcome);
        }
    }

    #[inline]
    fn accepts_bulk(&self, device: &Device, endpoint: Endpoint, length: u32) -> bool {
        self.dispatcher.identifier.accepts_bulk(device, endpoint, length)
    }

    fn is_newcomer(&self, device: &Device, identity: Identity) -> bool {
        self.dispatcher.identifier.is_newcomer(device, identity)
    }
}
