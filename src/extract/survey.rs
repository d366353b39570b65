//! The first scan, which decides which packets to keep.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::kept::{Attachment, KeptDevice, KeptDevices, LeftOutPayloads, TransferFrames};
use super::plausibility::attribution;
use super::unmatched::Unmatched;
use crate::identify::{Controller, Device, DeviceId, DeviceSummary, Devices, Event};
use crate::model::{Catalogue, TaitoProduct};
use crate::time::Window;
use crate::usb::{DeviceAddress, Frame, Summary, TransferKind};

/// The limit allows several enumerations of one device.
const MAX_DESCRIPTOR_READS: usize = 128;

pub(crate) struct Survey {
    window: Window,
    keeps_unmatched: bool,
    surveyed: HashMap<DeviceId, SurveyedDevice>,
}

#[derive(Default)]
struct SurveyedDevice {
    always_kept: AlwaysKept,
    unmatched: Unmatched,
}

/// The transfers that are kept whole, although `--from` or `--to` would cut them or leave them out.
#[derive(Default)]
struct AlwaysKept {
    enumeration: Vec<TransferFrames>,
    /// For each channel, the payload that set the value that the channel has at `--from`.
    state: BTreeMap<usize, TransferFrames>,
    /// The edges of the window, by endpoint number.
    edges: BTreeMap<u8, Edges>,
}

/// An endpoint's first and last transfer in the window. Their packets may lie outside it.
struct Edges {
    first: TransferFrames,
    last: TransferFrames,
}

/// The evidence that a device is the controller, from the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    None,
    Traffic,
    Ids,
}

impl Survey {
    pub fn new(window: Window, keeps_unmatched: bool) -> Self {
        Self {
            window,
            keeps_unmatched,
            surveyed: HashMap::default(),
        }
    }

    pub fn push(&mut self, event: &Event<'_>, devices: &Devices) {
        let Some(controller) = event.controller else {
            return;
        };
        let surveyed = self.surveyed.entry(controller.id).or_default();
        let configuration = &devices[event.device].hid.configuration;
        let last_certain_sender = surveyed.unmatched.last_certain_sender;
        let attribution = attribution(controller.model, event, configuration, last_certain_sender);
        surveyed.unmatched.push(&event.transfer, attribution);
        if !self.window.is_everything() {
            surveyed.always_kept.push(event, &self.window);
        }
    }

    pub fn finish(
        mut self,
        summaries: &[DeviceSummary<'_>],
        devices: &Devices,
        catalogue: Catalogue,
        summary: &Summary,
    ) -> KeptDevices {
        let strangers = self.strangers(summaries, catalogue);
        let mut kept = HashMap::default();
        let mut left_out = Vec::new();
        for summary in summaries {
            let Some(controller) = summary.selected_controller() else {
                continue;
            };
            let device = summary.device;
            if !self.is_in_window(device) || strangers.contains(&device.id) {
                continue;
            }
            let kept_device = self.keep(device, controller);
            if kept_device.unmatched.payloads > 0 {
                left_out.push(LeftOutPayloads {
                    address: device.address,
                    count: kept_device.unmatched.payloads,
                    first_frame: kept_device.unmatched.first_frame,
                });
            }
            kept.insert(device.id, kept_device);
            // All devices start at address 0, so traffic there is kept only if it holds this
            // device's only descriptor.
            if let Some(at_address_zero) = device.ids_from {
                kept.insert(at_address_zero, KeptDevice::default());
            }
        }
        KeptDevices {
            by_address: attachments_by_address(devices, kept),
            last_surveyed: Frame(summary.packets),
            lowest_timestamp: summary.lowest_timestamp,
            left_out,
            strangers,
        }
    }

    /// Whether the device was attached at some time between `--from` and `--to`.
    fn is_in_window(&self, device: &Device) -> bool {
        let left_before = match (device.left_at, self.window.from) {
            (Some(left), Some(from)) => left <= from,
            _ => false,
        };
        !left_before && !self.window.ends_before(device.first.time)
    }

    /// Turns what was surveyed of a controller into what is kept of it.
    fn keep(&mut self, device: &Device, controller: Controller) -> KeptDevice {
        let surveyed = self.surveyed.remove(&device.id).unwrap_or_default();
        let unmatched = if self.keeps_unmatched {
            Unmatched::default()
        } else {
            surveyed.unmatched
        };
        let mut interpreter = controller.interpreter();
        interpreter.configure(&device.hid.configuration);
        KeptDevice {
            window: self.window,
            always_kept: surveyed.always_kept.into_transfers(),
            unmatched,
            interpreter: Some(interpreter),
        }
    }

    /// `--device` with `--model` treats every device that has had the address as the controller.
    /// This function returns the devices to leave out: those that have a descriptor, and weaker
    /// evidence than another device at their address.
    fn strangers(&self, summaries: &[DeviceSummary<'_>], catalogue: Catalogue) -> Vec<DeviceId> {
        let controllers = summaries
            .iter()
            .filter(|summary| summary.selected_controller().is_some())
            .map(|summary| summary.device);
        let mut best_claims: HashMap<DeviceAddress, Claim> = HashMap::default();
        for device in controllers.clone() {
            let best = best_claims.entry(device.address).or_insert(Claim::None);
            *best = self.claim(device, catalogue).max(*best);
        }
        controllers
            .filter(|device| device.stated_ids.is_some())
            .filter(|device| self.claim(device, catalogue) < best_claims[&device.address])
            .map(|device| device.id)
            .collect()
    }

    fn claim(&self, device: &Device, catalogue: Catalogue) -> Claim {
        if let Some(stated_ids) = device.stated_ids {
            let id = stated_ids.id;
            let has_model = catalogue.models().any(|model| model.has_id(id));
            if has_model || TaitoProduct::may_be_controller(id) {
                return Claim::Ids;
            }
        }
        match self.surveyed.get(&device.id) {
            Some(surveyed) if surveyed.unmatched.has_controller_traffic => Claim::Traffic,
            _ => Claim::None,
        }
    }
}

impl AlwaysKept {
    fn push(&mut self, event: &Event<'_>, window: &Window) {
        let transfer = &event.transfer;
        let frames = TransferFrames::of(transfer);
        let is_enumeration = transfer.kind == TransferKind::Control
            && match transfer.setup {
                Some(setup) => setup.is_standard(),
                None => transfer.length > 0,
            };
        if window.contains(transfer.stamp.time) {
            let endpoint_number = transfer.endpoint.number();
            let edges = self.edges.entry(endpoint_number).or_insert_with(|| Edges {
                first: frames.clone(),
                last: frames.clone(),
            });
            edges.last = frames;
        } else if is_enumeration {
            if self.enumeration.len() < MAX_DESCRIPTOR_READS {
                self.enumeration.push(frames);
            }
        } else if !window.ends_before(transfer.stamp.time)
            && let Some(update) = event.update()
        {
            for index in update.channels().iter() {
                self.state.insert(index, frames.clone());
            }
        }
    }

    fn into_transfers(self) -> Vec<TransferFrames> {
        let mut transfers = self.enumeration;
        transfers.extend(self.state.into_values());
        for edges in self.edges.into_values() {
            transfers.extend([edges.first, edges.last]);
        }
        transfers
    }
}

/// Lists every device under its address, with what is kept of it.
fn attachments_by_address(
    devices: &Devices,
    mut kept: HashMap<DeviceId, KeptDevice>,
) -> HashMap<DeviceAddress, Vec<Attachment>> {
    let mut by_address: HashMap<_, Vec<_>> = HashMap::default();
    for device in devices.all() {
        let attachment = Attachment {
            first_frame: device.first.frame,
            kept: kept.remove(&device.id),
        };
        by_address
            .entry(device.address)
            .or_default()
            .push(attachment);
    }
    by_address
}
