//! The first pass: which packets are to be kept.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::plausibility::attribution;
use super::unmatched::Unmatched;
use crate::identify::{Event, Listing};
use crate::model::{Catalogue, Interpreter, TaitoProduct};
use crate::time::Window;
use crate::usb::{DeviceAddress, DeviceId, DevicePacket, Devices, Frame, Head, TransferKind};

/// Several enumerations' worth.
const MAX_DESCRIPTOR_READS: usize = 128;

/// The packets of one transfer.
#[derive(Clone, Debug)]
struct Stretch {
    frames: RangeInclusive<Frame>,
    endpoint_number: u8,
}

impl Stretch {
    fn of(head: &Head) -> Self {
        Self { frames: head.first_frame..=head.last_frame, endpoint_number: head.endpoint.number() }
    }
}

/// The transfers that stay whole although the window would cut them.
#[derive(Default)]
struct Essentials {
    enumeration: Vec<Stretch>,
    /// By channel, the payload that gave it its value at `--from`.
    state: BTreeMap<usize, Stretch>,
    /// By endpoint, the first and the last transfer in the window, which may reach out of it.
    edges: BTreeMap<u8, [Stretch; 2]>,
}

#[derive(Default)]
struct PlugIn {
    essentials: Essentials,
    unmatched: Unmatched,
}

pub(crate) struct Survey {
    window: Window,
    keeps_unmatched: bool,
    plug_ins: HashMap<DeviceId, PlugIn>,
}

/// A device that is kept.
#[derive(Default)]
pub(super) struct KeptDevice {
    window: Window,
    essentials: Vec<Stretch>,
    unmatched: Unmatched,
    pub interpreter: Option<Interpreter>,
}

/// The devices that had each address in turn, by their first frames, and whether they are kept.
pub(crate) struct KeptDevices {
    by_address: HashMap<DeviceAddress, Vec<(Frame, Option<KeptDevice>)>>,
    /// A file that is still being written has more on the second pass, of devices unknown.
    last_surveyed: Frame,
    /// For each controller that has any: how many payloads are left out, and the first one's frame.
    pub unmatched: Vec<(DeviceAddress, u64, Frame)>,
    /// The plug-ins that are left out because they say that they are another device.
    pub strangers: Vec<DeviceId>,
}

impl Survey {
    pub fn new(window: Window, keeps_unmatched: bool) -> Self {
        Self { window, keeps_unmatched, plug_ins: HashMap::default() }
    }

    pub fn push(&mut self, event: &Event<'_>) {
        let (Some(controller), head) = (event.controller, event.transfer.head) else { return };
        let PlugIn { essentials, unmatched } = self.plug_ins.entry(controller.id).or_default();
        unmatched.push(head, attribution(controller.model, event, unmatched.last_clear));
        if self.window.is_everything() {
            return;
        }
        let is_enumeration =
            head.kind == TransferKind::Control && head.setup.is_none_or(|setup| setup.is_standard());
        if self.window.contains(head.stamp.time) {
            let stretch = Stretch::of(head);
            essentials.edges.entry(stretch.endpoint_number).or_insert([stretch.clone(), stretch])[1] =
                Stretch::of(head);
        } else if is_enumeration && (head.setup.is_some() || head.length > 0) {
            if essentials.enumeration.len() < MAX_DESCRIPTOR_READS {
                essentials.enumeration.push(Stretch::of(head));
            }
        } else if let Some(update) = event.update().filter(|_| !self.window.ends_before(head.stamp.time)) {
            essentials.state.extend(update.channels().iter().map(|index| (index, Stretch::of(head))));
        }
    }

    pub fn finish(
        mut self,
        listings: &[Listing<'_>],
        devices: &Devices,
        catalogue: Catalogue,
        last_frame: Frame,
    ) -> KeptDevices {
        let strangers = self.strangers(listings, catalogue);
        let (mut kept, mut left_out) = (HashMap::default(), Vec::new());
        for listing in listings {
            let (Some(controller), device) = (listing.selected_controller(), listing.device) else {
                continue;
            };
            let has_left = device.left_at.zip(self.window.from).is_some_and(|(left, from)| left <= from);
            if has_left || self.window.ends_before(device.first.time) || strangers.contains(&device.id) {
                continue;
            }
            let PlugIn { essentials: Essentials { enumeration, state, edges }, unmatched } =
                self.plug_ins.remove(&device.id).unwrap_or_default();
            let unmatched = if self.keeps_unmatched { Unmatched::default() } else { unmatched };
            left_out.extend((unmatched.payloads > 0).then_some((
                device.address,
                unmatched.payloads,
                unmatched.first_frame,
            )));
            let essentials = enumeration
                .into_iter()
                .chain(state.into_values())
                .chain(edges.into_values().flatten())
                .collect();
            let interpreter = Some(controller.interpreter());
            kept.insert(device.id, KeptDevice { window: self.window, essentials, unmatched, interpreter });
            // Address 0 is shared, so it is kept only where nothing else says what the device is.
            kept.extend(device.identified_as.map(|unaddressed| (unaddressed, KeptDevice::default())));
        }
        let mut by_address: HashMap<_, Vec<_>> = HashMap::default();
        for device in devices.all() {
            by_address.entry(device.address).or_default().push((device.first.frame, kept.remove(&device.id)));
        }
        KeptDevices { by_address, last_surveyed: last_frame, unmatched: left_out, strangers }
    }

    /// `--device` with `--model` makes a controller of every plug-in at the address. One that has
    /// other ids is a stranger if another there has the better claim.
    fn strangers(&self, listings: &[Listing<'_>], catalogue: Catalogue) -> Vec<DeviceId> {
        let claim = |listing: &Listing<'_>| {
            let has_own_traffic = self
                .plug_ins
                .get(&listing.device.id)
                .is_some_and(|plug_in| plug_in.unmatched.has_own_traffic);
            match listing.device.identity.map(|identity| identity.id) {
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
        let controllers = || listings.iter().filter(|listing| listing.selected_controller().is_some());
        let mut best: HashMap<DeviceAddress, Claim> = HashMap::default();
        for listing in controllers() {
            let best = best.entry(listing.device.address).or_insert(Claim::None);
            *best = claim(listing).max(*best);
        }
        let is_stranger = |listing: &&Listing<'_>| {
            listing.device.identity.is_some() && claim(listing) < best[&listing.device.address]
        };
        controllers().filter(is_stranger).map(|listing| listing.device.id).collect()
    }
}

/// What speaks for a plug-in being the controller, the weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    None,
    Traffic,
    Ids,
}

impl KeptDevices {
    pub fn keeps_any(&self) -> bool {
        self.by_address.values().flatten().any(|(_, kept)| kept.is_some())
    }

    pub(super) fn at(&mut self, address: DeviceAddress, frame: Frame) -> Option<&mut KeptDevice> {
        let in_turn = self.by_address.get_mut(&address).filter(|_| frame <= self.last_surveyed)?;
        let place = in_turn.partition_point(|(first, _)| *first <= frame).checked_sub(1)?;
        in_turn[place].1.as_mut()
    }
}

impl KeptDevice {
    pub fn wants(&self, packet: &DevicePacket<'_>) -> bool {
        let is_part = |stretch: &Stretch| {
            stretch.endpoint_number == packet.endpoint_number && stretch.frames.contains(&packet.stamp.frame)
        };
        (self.window.contains(packet.stamp.time) || self.essentials.iter().any(is_part))
            && !self.unmatched.contains(packet.endpoint_number, packet.stamp.frame)
    }
}
