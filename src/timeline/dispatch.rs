//! Passes transfers on in capture order, once it is known whose they are.
//!
//! A transfer waits while its device is undecided, and later ones wait behind it. The decision
//! is put off for as long as possible, since more traffic or a late descriptor can only improve
//! it: until the capture ends, the queue is full, or a live source has kept us waiting. A device
//! that is undecided even then has its transfers set aside, so that it holds nobody up.

use std::collections::BTreeSet;

use super::queue::{Aside, Queue};
use super::roster::Roster;
use super::{Controller, Meaning, Selection, Standing};
use crate::usb::{Device, DeviceId, Devices, Identity, Outcome, Sink, Transfer};

/// What a command needs beyond the controllers' payloads.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs {
    /// Each transfer waits for its status.
    pub statuses: bool,
    /// Devices that are no controllers are passed on too.
    pub other_devices: bool,
}

impl Needs {
    pub const STATUSES: Self = Self { statuses: true, other_devices: false };
}

/// A selected device's transfer, with its meaning.
#[derive(Clone, Copy)]
pub(crate) struct Event<'a> {
    pub transfer: &'a Transfer<'a>,
    pub controller: Option<&'a Controller>,
    pub meaning: Meaning,
    /// As far as the capture has been read, which may be past this transfer.
    pub devices: &'a Devices,
}

pub(super) struct Dispatcher {
    pub roster: Roster,
    needs: Needs,
    waiting: Queue,
    aside: Aside,
    /// The devices that lost transfers, because even the room aside ran out.
    pub overflowed: BTreeSet<DeviceId>,
}

/// The dispatcher and its audience, for the time of one chunk.
pub(super) struct Delivery<'a> {
    pub dispatcher: &'a mut Dispatcher,
    pub visit: &'a mut dyn FnMut(&Event<'_>),
}

impl Dispatcher {
    pub fn new(selection: Selection, needs: Needs) -> Self {
        Self {
            roster: Roster::new(selection),
            needs,
            waiting: Queue::default(),
            aside: Aside::default(),
            overflowed: BTreeSet::new(),
        }
    }

    /// The serial of the transfer that everything else is waiting behind.
    pub fn blocker(&self) -> Option<u64> {
        self.waiting.front().map(|transfer| transfer.tag.serial)
    }
}

impl Delivery<'_> {
    /// Stops waiting for the transfer at the front.
    pub fn force(&mut self, devices: &Devices) {
        if let Some(stored) = self.dispatcher.waiting.pop() {
            self.emit_or_set_aside(&stored.borrow(), devices);
            self.release(devices);
        }
    }

    pub fn finish(&mut self, devices: &Devices) {
        self.dispatcher.roster.refresh(devices);
        for device in devices.all() {
            self.dispatcher.roster.conclude(device, true);
            self.recall(device.id, devices);
        }
        while !self.dispatcher.waiting.is_empty() {
            self.force(devices);
        }
    }

    fn release(&mut self, devices: &Devices) {
        while let Some(front) = self.dispatcher.waiting.front() {
            let (device, lacks_status) = (front.tag.device, front.head.status.is_none());
            let is_undecided = self.dispatcher.roster.entry(device).standing == Standing::Undecided;
            if (lacks_status && self.dispatcher.needs.statuses)
                || (is_undecided && !self.dispatcher.aside.has(device))
            {
                return;
            }
            if let Some(stored) = self.dispatcher.waiting.pop() {
                self.emit_or_set_aside(&stored.borrow(), devices);
            }
        }
    }

    fn emit_or_set_aside(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let device = transfer.tag.device;
        if self.dispatcher.roster.conclude(&devices[device], false) {
            self.recall(device, devices);
            return self.emit(transfer, devices);
        }
        let dispatcher = &mut *self.dispatcher;
        if dispatcher.needs.other_devices {
            dispatcher.aside.enrol(device);
            self.emit(transfer, devices);
        } else if !dispatcher.aside.keep(transfer) {
            dispatcher.overflowed.insert(device);
        }
    }

    /// Passes on what was set aside for a device that is now decided.
    fn recall(&mut self, device: DeviceId, devices: &Devices) {
        let mut aside = self.dispatcher.aside.take(device);
        while let Some(stored) = aside.pop() {
            self.emit(&stored.borrow(), devices);
        }
    }

    #[inline(always)]
    fn emit(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let entry = self.dispatcher.roster.entry(transfer.tag.device);
        let meaning = entry.interpret(transfer);
        let is_wanted = match entry.standing {
            Standing::Controller(_) | Standing::UnknownProduct => true,
            Standing::Undecided | Standing::Other => self.dispatcher.needs.other_devices,
        };
        if is_wanted && entry.is_selected {
            let controller =
                if let Standing::Controller(controller) = &entry.standing { Some(controller) } else { None };
            (self.visit)(&Event { transfer, controller, meaning, devices });
        }
    }

    fn enqueue(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let is_other = self.dispatcher.roster.entry(transfer.tag.device).standing == Standing::Other;
        if !is_other || self.dispatcher.needs.other_devices {
            self.dispatcher.waiting.push(transfer.store());
        } else {
            self.recall(transfer.tag.device, devices);
        }
        self.release(devices);
        while self.dispatcher.waiting.is_full() {
            self.force(devices);
        }
    }
}

impl Sink for Delivery<'_> {
    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer<'_>, devices: &Devices) {
        let dispatcher = &mut *self.dispatcher;
        let is_undecided = dispatcher.roster.observe(transfer, devices);
        let lacks_status = dispatcher.needs.statuses && transfer.head.status.is_none();
        if is_undecided
            || lacks_status
            || !dispatcher.waiting.is_empty()
            || dispatcher.aside.has(transfer.tag.device)
        {
            self.enqueue(transfer, devices);
        } else {
            self.emit(transfer, devices);
        }
    }

    #[inline(always)]
    fn outcome(&mut self, outcome: &Outcome<'_>, devices: &Devices) {
        let dispatcher = &mut *self.dispatcher;
        if !dispatcher.waiting.is_empty() && dispatcher.waiting.settle(outcome) {
            self.release(devices);
        } else if dispatcher.aside.has(outcome.tag.device) {
            dispatcher.aside.settle(outcome);
        } else if outcome.status.is_failure() {
            dispatcher.roster.entry(outcome.tag.device).count_outcome(outcome);
        }
    }

    fn is_newcomer(&self, device: &Device, identity: Identity) -> bool {
        self.dispatcher.roster.is_newcomer(device, identity)
    }
}
