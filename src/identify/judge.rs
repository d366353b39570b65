//! Decides what each device is: by the user's flags, then its descriptor, then its traffic.

use super::evidence::LONGEST_REPORT;
use super::judgement::Judgement;
use super::{Basis, Device, DeviceId, DeviceKind, DeviceSummary, Devices, Selection};
use crate::model::{Model, UNOPENED_PIPE};
use crate::usb::{Direction, Endpoint, StatedIds, TransferKind, UsbTransfer};

pub(super) struct Judge {
    selection: Selection,
    judgements: Vec<Judgement>,
}

impl Judge {
    pub fn new(selection: Selection) -> Self {
        Self {
            selection,
            judgements: Vec::new(),
        }
    }

    pub fn judgement(&mut self, id: DeviceId) -> &mut Judgement {
        &mut self.judgements[id.index()]
    }

    /// Weighs a transfer as evidence about its device, and returns whether the device is decided.
    pub fn observe(&mut self, id: DeviceId, transfer: &UsbTransfer<'_>, devices: &Devices) -> bool {
        let is_decided = self
            .judgements
            .get(id.index())
            .is_some_and(|judgement| judgement.evidence.is_none());
        // Only a control read can bring a descriptor, which may overturn a decision.
        let may_overturn =
            transfer.kind == TransferKind::Control && transfer.direction() == Direction::Input;
        (is_decided && !may_overturn) || self.weigh(transfer, &devices[id], devices)
    }

    fn weigh(&mut self, transfer: &UsbTransfer<'_>, device: &Device, devices: &Devices) -> bool {
        self.add_new_devices(devices);
        self.rejudge(device);
        let judgement = &mut self.judgements[device.id.index()];
        if let Some(evidence) = &mut judgement.evidence {
            evidence.weigh(transfer);
            if evidence.is_hopeless() || device.has_bulk_data || device.is_hub {
                judgement.give_up(device, self.selection);
            }
        }
        judgement.kind != DeviceKind::Undecided
    }

    /// Identifies the device by its traffic so far, if that is enough. With `is_final`, no more traffic will
    /// come, so a decision is always made. Returns whether the device is decided.
    pub fn conclude(&mut self, device: &Device, is_final: bool) -> bool {
        let judgement = &mut self.judgements[device.id.index()];
        if judgement.kind == DeviceKind::Undecided {
            let evidence = judgement
                .evidence
                .as_ref()
                .filter(|_| !device.has_bulk_data);
            if let Some((model, basis)) =
                evidence.and_then(|evidence| evidence.conclusion(self.selection.model, is_final))
            {
                judgement.set_model(device, model, basis, self.selection);
            } else if is_final {
                let evidence = judgement.evidence.take();
                judgement.give_up(device, self.selection);
                judgement.evidence = evidence;
            }
        }
        judgement.kind != DeviceKind::Undecided
    }

    /// Brings every judgement up to date, including devices that made no transfer.
    pub fn refresh(&mut self, devices: &Devices) {
        self.add_new_devices(devices);
        devices.all().iter().for_each(|device| self.rejudge(device));
    }

    pub fn is_newcomer(&self, device: &Device, stated_ids: StatedIds) -> bool {
        let Some(judgement) = self.judgements.get(device.id.index()) else {
            return device.has_bulk_data;
        };
        let fits = |model: &Model| match (judgement.kind, &judgement.evidence) {
            (DeviceKind::Controller(controller), _) => {
                controller.model.has_name_of(model) || controller.basis == Basis::Flag
            }
            (_, evidence) => {
                !device.has_bulk_data
                    && evidence
                        .as_ref()
                        .is_some_and(|evidence| evidence.allows(model))
            }
        };
        match self.selection.catalogue().by_stated_ids(stated_ids, None) {
            Some(model) => !fits(model),
            // Assume that the device only resembled a controller, unless something was just unplugged.
            None => device.last_read_failed && self.selection.catalogue().models().any(fits),
        }
    }

    /// A controller's data is accepted even if it is labelled bulk. So is data that could be a report, while
    /// the device is undecided.
    pub fn accepts_bulk(&self, device: &Device, endpoint: Endpoint, length: u32) -> bool {
        let could_be_report = || {
            !device.has_bulk_data
                && length <= LONGEST_REPORT
                && [Endpoint::new(1, Direction::Input), UNOPENED_PIPE].contains(&endpoint)
        };
        match self
            .judgements
            .get(device.id.index())
            .map(|judgement| judgement.kind)
        {
            Some(DeviceKind::Other) => false,
            Some(DeviceKind::Controller(_) | DeviceKind::UnknownProduct) => true,
            Some(DeviceKind::Undecided) | None => {
                self.selection.forced(device.address).is_some() || could_be_report()
            }
        }
    }

    pub fn device_summaries<'a>(&'a self, devices: &'a Devices) -> Vec<DeviceSummary<'a>> {
        // A device at address 0 is listed only if the capture shows no more of it.
        let is_listed = |device: &Device| {
            !device.address.is_default() || (device.stated_ids.is_some() && !device.was_addressed)
        };
        let summary = |(device, judgement): (&'a Device, &'a Judgement)| DeviceSummary {
            device,
            kind: judgement.kind,
            is_selected: judgement.is_selected,
            likely: judgement
                .evidence
                .as_ref()
                .filter(|_| !device.has_bulk_data)
                .map(|evidence| evidence.likely())
                .unwrap_or_default(),
            tally: &judgement.tally,
            was_mistaken: judgement.was_mistaken,
        };
        devices
            .all()
            .iter()
            .zip(&self.judgements)
            .filter(|(device, _)| is_listed(device))
            .map(summary)
            .collect()
    }

    fn add_new_devices(&mut self, devices: &Devices) {
        let new = &devices.all()[self.judgements.len()..];
        self.judgements.extend(
            new.iter()
                .map(|device| Judgement::new(device, self.selection)),
        );
    }

    fn rejudge(&mut self, device: &Device) {
        self.judgements[device.id.index()].rejudge(device, self.selection);
    }
}
