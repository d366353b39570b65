//! Decides what each device is: by the user's flags, then its descriptor, then its traffic.

use super::evidence::LONGEST_REPORT;
use super::record::DeviceRecord;
use super::{Basis, Identification, IdentifiedDevice, Selection};
use crate::model::{Model, UNOPENED_PIPE};
use crate::usb::{Device, DeviceId, Devices, Direction, Endpoint, Identity, Transfer, TransferKind};

pub(super) struct Identifier {
    selection: Selection,
    entries: Vec<DeviceRecord>,
}

impl Identifier {
    pub fn new(selection: Selection) -> Self {
        Self { selection, entries: Vec::new() }
    }

    #[inline]
    pub fn entry(&mut self, id: DeviceId) -> &mut DeviceRecord {
        &mut self.entries[id.index()]
    }

    /// Weighs a transfer as evidence about its device, and returns whether the device is still undecided.
    #[inline(always)]
    pub fn observe(&mut self, transfer: &Transfer<'_>, devices: &Devices) -> bool {
        let id = transfer.tag.device;
        let is_decided = self.entries.get(id.index()).is_some_and(|entry| entry.evidence.is_none());
        // Only a control read can bring a descriptor, which may overturn a decision.
        let may_overturn =
            transfer.head.kind == TransferKind::Control && transfer.direction() == Direction::Input;
        (may_overturn || !is_decided) && self.weigh(transfer, &devices[id], devices)
    }

    #[inline(never)]
    fn weigh(&mut self, transfer: &Transfer<'_>, device: &Device, devices: &Devices) -> bool {
        self.add_new_devices(devices);
        self.rejudge(device);
        let entry = &mut self.entries[device.id.index()];
        if let Some(evidence) = &mut entry.evidence {
            evidence.weigh(transfer);
            if evidence.is_hopeless() || device.streams || device.is_hub {
                entry.give_up(device, self.selection);
            }
        }
        entry.identification == Identification::Undecided
    }

    /// Identifies the device by its traffic so far, if that is enough. With `is_final`, no more traffic will
    /// come, so a decision is always made. Returns whether the device is decided.
    pub fn conclude(&mut self, device: &Device, is_final: bool) -> bool {
        let entry = &mut self.entries[device.id.index()];
        if entry.identification == Identification::Undecided {
            let evidence = entry.evidence.as_ref().filter(|_| !device.streams);
            if let Some((model, basis)) =
                evidence.and_then(|evidence| evidence.conclusion(self.selection.model, is_final))
            {
                entry.set_model(device, model, basis, self.selection);
            } else if is_final {
                let evidence = entry.evidence.take();
                entry.give_up(device, self.selection);
                entry.evidence = evidence;
            }
        }
        entry.identification != Identification::Undecided
    }

    /// Brings every device's record up to date, including devices that made no transfer.
    pub fn refresh(&mut self, devices: &Devices) {
        self.add_new_devices(devices);
        devices.all().iter().for_each(|device| self.rejudge(device));
    }

    pub fn is_newcomer(&self, device: &Device, identity: Identity) -> bool {
        let Some(entry) = self.entries.get(device.id.index()) else { return device.streams };
        let fits = |model: &Model| match (entry.identification, &entry.evidence) {
            (Identification::Controller(controller), _) => {
                controller.model == model || controller.basis == Basis::Flag
            }
            (_, evidence) => {
                !device.streams && evidence.as_ref().is_some_and(|evidence| evidence.allows(model))
            }
        };
        match self.selection.catalogue().by_identity(identity, None) {
            Some(model) => !fits(model),
            // Assume that the device only resembled a controller, unless something was just unplugged.
            None => device.last_read_failed && self.selection.catalogue().models().any(fits),
        }
    }

    /// A controller's data is accepted even if it is labelled bulk. So is data that could be a report, while
    /// the device is undecided.
    #[inline]
    pub fn accepts_bulk(&self, device: &Device, endpoint: Endpoint, length: u32) -> bool {
        let could_be_report = || {
            !device.streams
                && length <= LONGEST_REPORT
                && [Endpoint::new(1, Direction::Input), UNOPENED_PIPE].contains(&endpoint)
        };
        match self.entries.get(device.id.index()).map(|entry| entry.identification) {
            Some(Identification::Other) => false,
            Some(Identification::Controller(_) | Identification::UnknownProduct) => true,
            Some(Identification::Undecided) | None => {
                self.selection.forced(device.address).is_some() || could_be_report()
            }
        }
    }

    pub fn identified_devices<'a>(&'a self, devices: &'a Devices) -> Vec<IdentifiedDevice<'a>> {
        // A device at address 0 is listed only if the capture shows no more of it.
        let is_listed = |device: &Device| {
            !device.address.is_default() || (device.identity.is_some() && !device.was_addressed)
        };
        let identified = |(device, entry): (&'a Device, &'a DeviceRecord)| IdentifiedDevice {
            device,
            identification: entry.identification,
            is_selected: entry.is_selected,
            likely: entry
                .evidence
                .as_ref()
                .filter(|_| !device.streams)
                .map(|evidence| evidence.likely())
                .unwrap_or_default(),
            tally: &entry.tally,
            was_mistaken: entry.was_mistaken,
        };
        devices
            .all()
            .iter()
            .zip(&self.entries)
            .filter(|(device, _)| is_listed(device))
            .map(identified)
            .collect()
    }

    fn add_new_devices(&mut self, devices: &Devices) {
        let new = &devices.all()[self.entries.len()..];
        self.entries.extend(new.iter().map(|device| DeviceRecord::new(device, self.selection)));
    }

    fn rejudge(&mut self, device: &Device) {
        self.entries[device.id.index()].rejudge(device, self.selection);
    }
}
