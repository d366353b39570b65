//! Which device is at which address, through enumeration, re-plugs and address reuse.

use std::ops::Index;

use foldhash::HashMap;

use super::descriptor::{self, DeviceDescriptor};
use super::setup::Management;
use super::{Device, DeviceAddress, DeviceId, Flow, Head, Identity, Setup, Stamp, Status, TransferKind};
use crate::time::Time;

type Port = (DeviceAddress, u16);

#[derive(Default)]
pub(crate) struct Devices {
    all: Vec<Device>,
    current: HashMap<DeviceAddress, DeviceId>,
    /// The last lookup, since packets come in runs.
    recent: Option<(DeviceAddress, DeviceId)>,
    /// Per bus, the hub port whose device is being enumerated.
    resetting: HashMap<u16, Port>,
    ports: HashMap<Port, DeviceId>,
    /// Set for a log that names no devices, whose one device keeps its made-up address.
    pub(super) ignores_set_address: bool,
}

impl Index<DeviceId> for Devices {
    type Output = Device;

    fn index(&self, id: DeviceId) -> &Device {
        &self.all[id.index()]
    }
}

impl Devices {
    /// In order of appearance, which is the order of their ids.
    pub fn all(&self) -> &[Device] {
        &self.all
    }

    /// Counts a packet for the device at an address.
    #[inline(always)]
    pub(super) fn count_packet(&mut self, address: DeviceAddress, stamp: Stamp) {
        let id = self.at(address, stamp);
        let device = &mut self.all[id.index()];
        device.packets += 1;
        device.last_time = stamp.time;
    }

    #[inline]
    pub(super) fn mark_streaming(&mut self, id: DeviceId) {
        let device = &mut self.all[id.index()];
        device.streams = true;
        device.mark_used();
    }

    /// Takes back the count of a packet that was made up for a transfer log's row.
    pub(super) fn uncount_packet(&mut self, address: DeviceAddress, stamp: Stamp) {
        let id = self.at(address, stamp);
        let packets = &mut self.all[id.index()].packets;
        *packets = packets.saturating_sub(1);
    }

    #[cold]
    pub(super) fn count_stuck_toggle(&mut self, id: DeviceId, stamp: Stamp) {
        let device = &mut self.all[id.index()];
        device.stuck_toggles += 1;
        device.first_stuck_toggle.get_or_insert(stamp);
    }

    /// Takes the ids that a macOS header gives with every packet.
    pub(super) fn label(&mut self, address: DeviceAddress, stamp: Stamp, identity: Identity) {
        let mut id = self.at(address, stamp);
        if self[id].identity.is_some_and(|known| known.contradicts(identity)) {
            id = self.plug_in(address, stamp);
        }
        self.all[id.index()].identity.get_or_insert(identity);
    }

    /// Finds a transfer's device, and learns from it. When a device that was in use gives its
    /// identity only now, `is_newcomer` says whether the traffic so far was another's.
    #[inline(always)]
    pub(super) fn observe(
        &mut self,
        head: &Head,
        data: &[u8],
        is_newcomer: impl FnOnce(&Device, Identity) -> bool,
    ) -> DeviceId {
        let mut id = self.at(head.address, head.start());
        let device = &mut self.all[id.index()];
        let device = match (head.kind, head.setup) {
            (TransferKind::Interrupt, _) if !device.is_replaced_by(head) => {
                device.note_interrupt(head);
                device
            }
            (TransferKind::Control, Some(setup)) if !setup.is_standard() && !setup.is_to_hub_port() => {
                device.mark_used();
                device
            }
            _ => {
                id = self.follow_change(id, head, data, is_newcomer);
                &mut self.all[id.index()]
            }
        };
        if let Some(status) = head.status {
            device.settle(status, head.stamp.time);
        }
        id
    }

    #[inline]
    pub(super) fn settle(&mut self, id: DeviceId, status: Status, time: Time) {
        self.all[id.index()].settle(status, time);
    }

    #[inline]
    pub(super) fn at(&mut self, address: DeviceAddress, stamp: Stamp) -> DeviceId {
        match self.recent {
            Some((recent, id)) if recent == address => id,
            _ => self.look_up(address, stamp),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, address: DeviceAddress, stamp: Stamp) -> DeviceId {
        let id = self.current.get(&address).copied().unwrap_or_else(|| self.plug_in(address, stamp));
        self.recent = Some((address, id));
        id
    }

    #[cold]
    fn plug_in(&mut self, address: DeviceAddress, first: Stamp) -> DeviceId {
        let id = DeviceId::new(self.all.len());
        if let Some(previous) = self.current.insert(address, id) {
            self.settle(previous, Status::Gone, first.time);
        }
        self.recent = None;
        self.all.push(Device::new(id, address, first));
        id
    }

    /// Takes in a transfer that may show a plug-in, and returns the device that is there now.
    #[cold]
    fn follow_change(
        &mut self,
        id: DeviceId,
        head: &Head,
        data: &[u8],
        is_newcomer: impl FnOnce(&Device, Identity) -> bool,
    ) -> DeviceId {
        if head.kind == TransferKind::Interrupt {
            let id = self.plug_in(head.address, head.stamp);
            self.all[id.index()].note_interrupt(head);
            return id;
        }
        let start = head.start();
        self.all[id.index()].is_hub |= head.setup.is_some_and(Setup::is_to_hub_port);
        let request = head.setup.and_then(|setup| setup.management());
        let descriptor = match (head.setup, request) {
            (_, Some(Management::GetDeviceDescriptor)) => DeviceDescriptor::parse(data),
            (None, _) if head.endpoint.flow() == Flow::In => DeviceDescriptor::recognise(data),
            _ => None,
        };
        if let Some(descriptor) = descriptor {
            return self.describe(id, descriptor, start, is_newcomer);
        }
        match request {
            Some(Management::SetAddress(address)) if !self.ignores_set_address => {
                self.readdress(id, head.address.on_same_bus(address), start)
            }
            Some(Management::GetStringDescriptor(index)) if self[id].product_string == Some(index) => {
                let product = &mut self.all[id.index()].product;
                *product = descriptor::string(data).or(product.take());
            }
            Some(Management::SetConfiguration) => return self.configure(id, start),
            Some(Management::ResetPort(port)) => {
                self.resetting.insert(head.address.bus(), (head.address, port));
            }
            Some(Management::PortConnectionChanged(port)) => {
                if let Some(unplugged) = self.ports.remove(&(head.address, port)) {
                    self.settle(unplugged, Status::Gone, start.time);
                }
            }
            _ => {}
        }
        id
    }

    fn describe(
        &mut self,
        mut id: DeviceId,
        descriptor: DeviceDescriptor,
        start: Stamp,
        is_newcomer: impl FnOnce(&Device, Identity) -> bool,
    ) -> DeviceId {
        let address = self[id].address;
        // xHCI assigns addresses in hardware, so no SET_ADDRESS links the two descriptor reads.
        let just_enumerated =
            !address.is_default() && self.leave_default_address(address, descriptor.identity);
        let known = &self[id];
        let differs = known.descriptor_prefix.is_some_and(|prefix| prefix != descriptor.prefix)
            || match (known.identity, descriptor.identity) {
                (Some(old), Some(new)) => old.contradicts(new),
                (None, Some(new)) => known.was_used && is_newcomer(known, new),
                (_, None) => false,
            };
        if differs || known.was_addressed || known.left_at.is_some() || (just_enumerated && known.was_used) {
            id = self.plug_in(address, start);
        }
        let device = &mut self.all[id.index()];
        device.descriptor_prefix = Some(descriptor.prefix);
        device.product_string = descriptor.product_string.or(device.product_string);
        if let Some(identity) = descriptor.identity {
            let release = identity.release.or(device.identity.and_then(|known| known.release));
            device.identity = Some(Identity { release, ..identity });
            device.identified_as = None;
        }
        if device.was_used {
            device.reread_at.get_or_insert(start.frame);
        } else if !address.is_default() {
            self.note_port(id);
        }
        id
    }

    /// Whether a device with this identity was waiting at address 0 of the same bus.
    fn leave_default_address(&mut self, address: DeviceAddress, identity: Option<Identity>) -> bool {
        let Some(id) = self.current.get(&address.on_same_bus(0)) else { return false };
        let waiting = &mut self.all[id.index()];
        let is_same = !waiting.was_addressed && identity.is_some() && waiting.identity == identity;
        waiting.was_addressed |= is_same;
        is_same
    }

    fn readdress(&mut self, old: DeviceId, address: DeviceAddress, start: Stamp) {
        // If the device at address 0 was given an address before, its identity is an earlier device's.
        let identity = self[old].identity.filter(|_| !self[old].was_addressed);
        self.all[old.index()].was_addressed = self[old].address.is_default();
        if !address.is_default() {
            let id = self.plug_in(address, start);
            self.all[id.index()].identity = identity;
            self.all[id.index()].identified_as = identity.map(|_| old);
            self.note_port(id);
        }
    }

    /// USBPcap shows neither address 0 nor hubs. There, a descriptor read followed by
    /// SET_CONFIGURATION is all that shows of a re-plug.
    fn configure(&mut self, id: DeviceId, start: Stamp) -> DeviceId {
        let Device { reread_at: Some(frame), address, identity, descriptor_prefix, .. } = self[id] else {
            return id;
        };
        let (product, product_string) = (self[id].product.clone(), self[id].product_string);
        let id = self.plug_in(address, Stamp { frame, ..start });
        self.all[id.index()].product = product;
        self.all[id.index()].product_string = product_string;
        self.all[id.index()].identity = identity;
        self.all[id.index()].descriptor_prefix = descriptor_prefix;
        id
    }

    fn note_port(&mut self, id: DeviceId) {
        if let Some(port) = self.resetting.remove(&self[id].address.bus()) {
            self.ports.insert(port, id);
        }
    }
}
