//! Tracks which device is at which address, through enumeration, re-plugs and address reuse.

mod enumeration;

use std::ops::Index;

use foldhash::HashMap;

use super::{Device, DeviceAddress, DeviceId, Head, Identity, Stamp, Status, TransferKind};
use crate::time::Time;

type Port = (DeviceAddress, u16);

#[derive(Default)]
pub(crate) struct Devices {
    all: Vec<Device>,
    current: HashMap<DeviceAddress, DeviceId>,
    /// The last lookup, cached because consecutive packets usually have the same address.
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

    #[cold]
    pub(super) fn count_stuck_toggle(&mut self, id: DeviceId, stamp: Stamp) {
        let device = &mut self.all[id.index()];
        device.stuck_toggles += 1;
        device.first_stuck_toggle.get_or_insert(stamp);
    }

    /// Records the ids that a macOS header gives with every packet.
    pub(super) fn label(&mut self, address: DeviceAddress, stamp: Stamp, identity: Identity) {
        let mut id = self.at(address, stamp);
        if self[id].identity.is_some_and(|known| known.contradicts(identity)) {
            id = self.attach(address, stamp);
        }
        self.all[id.index()].identity.get_or_insert(identity);
    }

    /// Finds a transfer's device, and updates what is known of it. If a device that was already in use gives
    /// its identity only now, `is_newcomer` says whether the earlier traffic came from a different device.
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
        let id = self.current.get(&address).copied().unwrap_or_else(|| self.attach(address, stamp));
        self.recent = Some((address, id));
        id
    }

    #[cold]
    fn attach(&mut self, address: DeviceAddress, first: Stamp) -> DeviceId {
        let id = DeviceId::new(self.all.len());
        if let Some(previous) = self.current.insert(address, id) {
            self.settle(previous, Status::Gone, first.time);
        }
        self.recent = None;
        self.all.push(Device::new(id, address, first));
        id
    }
}
