//! The first pass: which packets are to be kept.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use crate::identify::{Controller, Event, Identification, Listing};
use crate::model::{Interpreter, Model};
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

pub(crate) struct Survey {
    window: Window,
    essentials: HashMap<DeviceId, Essentials>,
}

/// A device that is kept.
pub(super) struct Kept {
    window: Window,
    essentials: Vec<Stretch>,
    pub interpreter: Option<Interpreter>,
}

/// Each address's holders in turn, by their first frames, and whether they are kept.
pub(crate) struct KeptDevices {
    by_address: HashMap<DeviceAddress, Vec<(Frame, Option<Kept>)>>,
    /// A file that is still being written has more on the second pass, of devices unknown.
    last_surveyed: Frame,
}

impl Survey {
    pub fn new(window: Window) -> Self {
        Self { window, essentials: HashMap::default() }
    }

    pub fn push(&mut self, event: &Event<'_>) {
        let head = event.transfer.head;
        let essentials = self.essentials.entry(event.transfer.tag.device).or_default();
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
        } else if let Some(update) =
            event.meaning.update().filter(|_| !self.window.ends_before(head.stamp.time))
        {
            essentials.state.extend(update.channels.iter().map(|index| (index, Stretch::of(head))));
        }
    }

    pub fn finish(mut self, listings: &[Listing<'_>], devices: &Devices, packets: u64) -> KeptDevices {
        let mut kept = HashMap::default();
        for listing in listings {
            let device = listing.device;
            let has_left = device.left_at.zip(self.window.from).is_some_and(|(left, from)| left <= from);
            let is_ours = matches!(
                listing.identification,
                Identification::Controller(_) | Identification::UnknownProduct
            );
            if !is_ours || !listing.is_selected || has_left || self.window.ends_before(device.first.time) {
                continue;
            }
            let Essentials { enumeration, state, edges } =
                self.essentials.remove(&device.id).unwrap_or_default();
            let essentials =
                enumeration.into_iter().chain(state.into_values()).chain(edges.into_values().flatten());
            let interpreter = listing.identification.controller().map(Controller::interpreter);
            kept.insert(
                device.id,
                Kept { window: self.window, essentials: essentials.collect(), interpreter },
            );
            // Address 0 is shared, so it is kept only where nothing else says what the device is.
            if let Some(unaddressed) = device.identified_as {
                kept.insert(
                    unaddressed,
                    Kept { window: Window::default(), essentials: Vec::new(), interpreter: None },
                );
            }
        }
        let mut holders = KeptDevices { by_address: HashMap::default(), last_surveyed: Frame(packets) };
        for device in devices.all() {
            holders
                .by_address
                .entry(device.address)
                .or_default()
                .push((device.first.frame, kept.remove(&device.id)));
        }
        holders
    }
}

impl KeptDevices {
    pub fn keeps_any(&self) -> bool {
        self.by_address.values().flatten().any(|(_, kept)| kept.is_some())
    }

    pub(super) fn kept(&mut self, address: DeviceAddress, frame: Frame) -> Option<&mut Kept> {
        let holders = self.by_address.get_mut(&address).filter(|_| frame <= self.last_surveyed)?;
        let place = holders.partition_point(|(first, _)| *first <= frame).checked_sub(1)?;
        holders[place].1.as_mut()
    }
}

impl Kept {
    pub fn wants(&self, packet: &DevicePacket<'_>) -> bool {
        let is_part = |stretch: &Stretch| {
            stretch.endpoint_number == packet.endpoint_number && stretch.frames.contains(&packet.stamp.frame)
        };
        self.window.contains(packet.stamp.time) || self.essentials.iter().any(is_part)
    }

    pub fn model(&self) -> Option<&'static Model> {
        self.interpreter.as_ref().map(Interpreter::model)
    }
}
