//! Decides what each device is: by the user's flags, then its descriptor, then its traffic.

use super::evidence::{LONGEST_REPORT, MoreTraffic};
use super::judgement::JudgedDevice;
use super::{Device, DeviceId, DeviceKind, DeviceSummary, Devices, Selection};
use crate::model::UNOPENED_PIPE;
use crate::usb::{Direction, Endpoint, StatedIds, TransferKind, UsbTransfer};

pub(super) struct Judge {
    selection: Selection,
    /// The devices, by their ids. A new device is added with its first transfer.
    judged: Vec<JudgedDevice>,
}

impl Judge {
    pub fn new(selection: Selection) -> Self {
        Self {
            selection,
            judged: Vec::new(),
        }
    }

    pub fn device(&mut self, id: DeviceId) -> &mut JudgedDevice {
        &mut self.judged[id.index()]
    }

    /// Weighs a transfer as evidence about its device.
    pub fn observe(&mut self, id: DeviceId, transfer: &UsbTransfer<'_>, devices: &Devices) {
        let is_decided = self
            .judged
            .get(id.index())
            .is_some_and(JudgedDevice::is_decided);
        // Only a control read can bring a descriptor, which may overturn a decision.
        let may_overturn =
            transfer.kind == TransferKind::Control && transfer.direction() == Direction::Input;
        if !is_decided || may_overturn {
            self.weigh(transfer, &devices[id], devices);
        }
    }

    fn weigh(&mut self, transfer: &UsbTransfer<'_>, device: &Device, devices: &Devices) {
        self.add_new_devices(devices);
        let judged = &mut self.judged[device.id.index()];
        judged.rejudge(device, self.selection);
        judged.weigh(transfer, device, self.selection);
    }

    /// Identifies the device by its traffic so far, if that is enough or if no more will come.
    pub fn conclude(&mut self, device: &Device, more: MoreTraffic) {
        self.judged[device.id.index()].conclude(device, self.selection, more);
    }

    /// Brings every judgement up to date, including those of devices that made no transfer.
    pub fn refresh(&mut self, devices: &Devices) {
        self.add_new_devices(devices);
        for (judged, device) in self.judged.iter_mut().zip(devices.all()) {
            judged.rejudge(device, self.selection);
        }
    }

    /// Whether ids that come only after some traffic show that the traffic was another device's.
    pub fn is_newcomer(&self, device: &Device, stated_ids: StatedIds) -> bool {
        let Some(judged) = self.judged.get(device.id.index()) else {
            return device.has_bulk_data;
        };
        let catalogue = self.selection.catalogue();
        match catalogue.by_stated_ids(stated_ids, None) {
            Some(model) => !judged.could_be(model, device),
            // The device probably only resembled a controller, unless something was just unplugged.
            None => {
                device.last_read_failed
                    && catalogue
                        .models()
                        .any(|model| judged.could_be(model, device))
            }
        }
    }

    /// A controller's data is accepted even if it is labelled bulk. So is data that could be a
    /// report, while the device is undecided.
    pub fn accepts_bulk(&self, device: &Device, endpoint: Endpoint, length: u32) -> bool {
        let judged = self.judged.get(device.id.index());
        match judged.map_or(DeviceKind::Undecided, JudgedDevice::kind) {
            DeviceKind::Other => false,
            DeviceKind::Controller(_) | DeviceKind::UnknownProduct => true,
            DeviceKind::Undecided => {
                let is_forced = self.selection.forced(device.address).is_some();
                let is_report_endpoint =
                    endpoint == Endpoint::new(1, Direction::Input) || endpoint == UNOPENED_PIPE;
                let could_be_report = is_report_endpoint && length <= LONGEST_REPORT;
                is_forced || (could_be_report && !device.has_bulk_data)
            }
        }
    }

    pub fn device_summaries<'a>(&'a self, devices: &'a Devices) -> Vec<DeviceSummary<'a>> {
        let mut summaries = Vec::new();
        for (device, judged) in devices.all().iter().zip(&self.judged) {
            // A device at address 0 is listed only if the capture shows no more of it.
            let is_seen_only_here = device.stated_ids.is_some() && !device.was_addressed;
            if !device.address.is_default() || is_seen_only_here {
                summaries.push(judged.summary(device));
            }
        }
        summaries
    }

    fn add_new_devices(&mut self, devices: &Devices) {
        for device in &devices.all()[self.judged.len()..] {
            self.judged.push(JudgedDevice::new(device, self.selection));
        }
    }
}
