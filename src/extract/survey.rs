//! The first pass, which decides which packets to keep.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::plausibility::attribution;
use super::unmatched::Unmatched;
use crate::capture::Timestamp;
use crate::identify::{DeviceId, DeviceSummary, Devices, Event};
use crate::model::{Catalogue, Interpreter, TaitoProduct};
use crate::time::Window;
use crate::usb::{DeviceAddress, DevicePacket, Frame, Summary, TransferKind, UsbTransfer};

/// This is enough for several enumerations of one device.
const MAX_DESCRIPTOR_READS: usize = 128;

/// Where the packets of one transfer are.
#[derive(Clone, Debug)]
struct TransferFrames {
    frames: RangeInclusive<Frame>,
    endpoint_number: u8,
}

impl TransferFrames {
    fn of(transfer: &UsbTransfer<'_>) -> Self {
        Self {
            frames: transfer.first_frame..=transfer.last_frame,
            endpoint_number: transfer.endpoint.number(),
        }
    }
}

/// The transfers that are kept whole, although `--from` or `--to` would cut them or leave them out.
#[derive(Default)]
struct AlwaysKept {
    enumeration: Vec<TransferFrames>,
    /// For each channel, the payload that set the value that the channel has at `--from`.
    state: BTreeMap<usize, TransferFrames>,
    /// For each endpoint, the first and the last transfer in the window. Their packets may lie outside it.
    edges: BTreeMap<u8, [TransferFrames; 2]>,
}

#[derive(Default)]
struct SurveyedDevice {
    always_kept: AlwaysKept,
    unmatched: Unmatched,
}

pub(crate) struct Survey {
    window: Window,
    keeps_unmatched: bool,
    surveyed: HashMap<DeviceId, SurveyedDevice>,
}

/// A device that is kept.
#[derive(Default)]
pub(super) struct KeptDevice {
    window: Window,
    always_kept: Vec<TransferFrames>,
    unmatched: Unmatched,
    pub interpreter: Option<Interpreter>,
}

/// The result of the survey.
pub(crate) struct KeptDevices {
    /// The devices that had each address in turn: each one's first frame, and what to keep of it.
    by_address: HashMap<DeviceAddress, Vec<(Frame, Option<KeptDevice>)>>,
    /// The last frame of the first pass. A file that is still being written has more frames on the second
    /// pass. They have not been checked, so they are left out.
    last_surveyed: Frame,
    pub(super) lowest_timestamp: Timestamp,
    /// For each controller with payloads that are left out: their number, and the first one's frame.
    pub unmatched: Vec<(DeviceAddress, u64, Frame)>,
    /// The devices at a controller's address that are left out because of their descriptors.
    pub strangers: Vec<DeviceId>,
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
        let (Some(controller), transfer) = (event.controller, &event.transfer) else {
            return;
        };
        let SurveyedDevice {
            always_kept,
            unmatched,
        } = self.surveyed.entry(controller.id).or_default();
        let configuration = &devices[event.device].hid.configuration;
        unmatched.push(
            transfer,
            attribution(controller.model, event, configuration, unmatched.last_clear),
        );
        if self.window.is_everything() {
            return;
        }
        let is_enumeration = transfer.kind == TransferKind::Control
            && transfer.setup.is_none_or(|setup| setup.is_standard());
        if self.window.contains(transfer.stamp.time) {
            let frames = TransferFrames::of(transfer);
            always_kept
                .edges
                .entry(frames.endpoint_number)
                .or_insert([frames.clone(), frames])[1] = TransferFrames::of(transfer);
        } else if is_enumeration && (transfer.setup.is_some() || transfer.length > 0) {
            if always_kept.enumeration.len() < MAX_DESCRIPTOR_READS {
                always_kept.enumeration.push(TransferFrames::of(transfer));
            }
        } else if let Some(update) = event
            .update()
            .filter(|_| !self.window.ends_before(transfer.stamp.time))
        {
            always_kept.state.extend(
                update
                    .channels()
                    .iter()
                    .map(|index| (index, TransferFrames::of(transfer))),
            );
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
        let (mut kept, mut left_out) = (HashMap::default(), Vec::new());
        for summary in summaries {
            let (Some(controller), device) = (summary.selected_controller(), summary.device) else {
                continue;
            };
            let has_left = device
                .left_at
                .zip(self.window.from)
                .is_some_and(|(left, from)| left <= from);
            if has_left
                || self.window.ends_before(device.first.time)
                || strangers.contains(&device.id)
            {
                continue;
            }
            let SurveyedDevice {
                always_kept:
                    AlwaysKept {
                        enumeration,
                        state,
                        edges,
                    },
                unmatched,
            } = self.surveyed.remove(&device.id).unwrap_or_default();
            let unmatched = if self.keeps_unmatched {
                Unmatched::default()
            } else {
                unmatched
            };
            if unmatched.payloads > 0 {
                left_out.push((device.address, unmatched.payloads, unmatched.first_frame));
            }
            let always_kept = enumeration
                .into_iter()
                .chain(state.into_values())
                .chain(edges.into_values().flatten())
                .collect();
            let mut interpreter = controller.interpreter();
            interpreter.configure(&device.hid.configuration);
            let interpreter = Some(interpreter);
            kept.insert(
                device.id,
                KeptDevice {
                    window: self.window,
                    always_kept,
                    unmatched,
                    interpreter,
                },
            );
            // All devices start at address 0, so traffic there is kept only if it holds this device's only
            // descriptor.
            if let Some(at_address_zero) = device.ids_from {
                kept.insert(at_address_zero, KeptDevice::default());
            }
        }
        let mut by_address: HashMap<_, Vec<_>> = HashMap::default();
        for device in devices.all() {
            by_address
                .entry(device.address)
                .or_default()
                .push((device.first.frame, kept.remove(&device.id)));
        }
        KeptDevices {
            by_address,
            last_surveyed: Frame(summary.packets),
            lowest_timestamp: summary.lowest_timestamp,
            unmatched: left_out,
            strangers,
        }
    }

    /// `--device` with `--model` treats every device that has had the address as the controller. This returns
    /// the devices to leave out: those that have a descriptor, and weaker evidence than another device at
    /// their address.
    fn strangers(&self, summaries: &[DeviceSummary<'_>], catalogue: Catalogue) -> Vec<DeviceId> {
        let claim = |summary: &DeviceSummary<'_>| {
            let has_own_traffic = self
                .surveyed
                .get(&summary.device.id)
                .is_some_and(|surveyed| surveyed.unmatched.has_own_traffic);
            match summary.device.stated_ids.map(|stated_ids| stated_ids.id) {
                Some(id)
                    if TaitoProduct::may_be_controller(id)
                        || catalogue.models().any(|model| model.has_id(id)) =>
                {
                    Claim::Ids
                }
                _ if has_own_traffic => Claim::Traffic,
                _ => Claim::None,
            }
        };
        let controllers = || {
            summaries
                .iter()
                .filter(|summary| summary.selected_controller().is_some())
        };
        let mut best: HashMap<DeviceAddress, Claim> = HashMap::default();
        for summary in controllers() {
            let best = best.entry(summary.device.address).or_insert(Claim::None);
            *best = claim(summary).max(*best);
        }
        let is_stranger = |summary: &&DeviceSummary<'_>| {
            summary.device.stated_ids.is_some() && claim(summary) < best[&summary.device.address]
        };
        controllers()
            .filter(is_stranger)
            .map(|summary| summary.device.id)
            .collect()
    }
}

/// The evidence that a device is the controller, from the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    None,
    Traffic,
    Ids,
}

impl KeptDevices {
    pub fn keeps_any(&self) -> bool {
        self.by_address
            .values()
            .flatten()
            .any(|(_, kept)| kept.is_some())
    }

    pub(super) fn at(&mut self, address: DeviceAddress, frame: Frame) -> Option<&mut KeptDevice> {
        let in_turn = self
            .by_address
            .get_mut(&address)
            .filter(|_| frame <= self.last_surveyed)?;
        let place = in_turn
            .partition_point(|(first, _)| *first <= frame)
            .checked_sub(1)?;
        in_turn[place].1.as_mut()
    }
}

impl KeptDevice {
    pub fn wants(&self, packet: &DevicePacket) -> bool {
        let is_part = |transfer: &TransferFrames| {
            transfer.endpoint_number == packet.endpoint.number()
                && transfer.frames.contains(&packet.stamp.frame)
        };
        (self.window.contains(packet.stamp.time) || self.always_kept.iter().any(is_part))
            && !self
                .unmatched
                .contains(packet.endpoint.number(), packet.stamp.frame)
    }
}
