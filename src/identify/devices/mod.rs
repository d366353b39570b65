//! Tracks which device has which address, as devices come and go.
//!
//! [`Devices`] has a [`Device`] for each attachment, and knows the current one at each address.
//!
//! - [`device`]: what is known of one attachment.
//! - [`enumeration`]: reads the requests that show an attachment or an unplug.
//! - [`presence`]: whether a device is there, and the moments at which that changes.

mod device;
mod enumeration;
mod presence;

use std::ops::{Index, IndexMut};

use foldhash::HashMap;

pub(crate) use self::device::{Device, DeviceId, MAX_REPORT_SHAPES};
pub(crate) use self::presence::{Presence, PresenceChange};
use crate::usb::{DeviceAddress, DevicePacket, Stamp, StatedIds, TransferKind, UsbTransfer};

/// A hub's address, and the number of one of its ports.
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
    /// The changes that have not been passed on yet, in the order of the capture.
    pub(super) presence_changes: Vec<PresenceChange>,
}

impl Index<DeviceId> for Devices {
    type Output = Device;

    fn index(&self, id: DeviceId) -> &Device {
        &self.all[id.index()]
    }
}

impl IndexMut<DeviceId> for Devices {
    fn index_mut(&mut self, id: DeviceId) -> &mut Device {
        &mut self.all[id.index()]
    }
}

impl Devices {
    /// In order of appearance, which is the order of their ids.
    pub fn all(&self) -> &[Device] {
        &self.all
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = DeviceId> + use<> {
        (0..self.all.len()).map(DeviceId::new)
    }

    /// Counts a packet for the device at its address, and returns that device.
    pub(super) fn count_packet(&mut self, packet: &DevicePacket) -> DeviceId {
        let mut id = self.at(packet.address, packet.stamp);
        if let Some(stated_ids) = packet.stated_ids {
            if self[id]
                .stated_ids
                .is_some_and(|known| known.contradicts(stated_ids))
            {
                id = self.attach(packet.address, packet.stamp);
            }
            self[id].stated_ids.get_or_insert(stated_ids);
        }
        let device = &mut self[id];
        device.packets += 1;
        device.last_time = packet.stamp.time;
        id
    }

    /// Finds a transfer's device, and updates what is known of it. If a device that was already in
    /// use gives its ids only now, `is_newcomer` says whether the earlier traffic came from a
    /// different device.
    pub(super) fn observe(
        &mut self,
        transfer: &UsbTransfer<'_>,
        is_newcomer: impl FnOnce(&Device, StatedIds) -> bool,
    ) -> DeviceId {
        let mut id = self.at(transfer.address, transfer.start());
        match (transfer.kind, transfer.setup) {
            (TransferKind::Interrupt, _) => {
                if self[id].is_replaced_by(transfer) {
                    id = self.attach(transfer.address, transfer.stamp);
                }
                self[id].note_interrupt(transfer);
            }
            (_, Some(setup)) if !setup.is_standard() && !setup.is_to_hub_port() => {
                self[id].mark_used()
            }
            _ => id = self.follow_enumeration(id, transfer, is_newcomer),
        }
        if transfer.has_stuck_toggle {
            self[id].stuck_toggles += 1;
            self[id].first_stuck_toggle.get_or_insert(transfer.stamp);
        }
        id
    }

    pub(super) fn set_presence(&mut self, device: DeviceId, presence: Presence, stamp: Stamp) {
        self[device].left_at = match presence {
            Presence::Attached => None,
            Presence::Gone => Some(stamp.time),
        };
        self.presence_changes.push(PresenceChange {
            device,
            presence,
            stamp,
        });
    }

    fn unplug(&mut self, device: DeviceId, stamp: Stamp) {
        if self[device].left_at.is_none() {
            self.set_presence(device, Presence::Gone, stamp);
        }
    }

    /// The device that has an address. If none is known to have it, one is attached at `stamp`.
    pub(super) fn at(&mut self, address: DeviceAddress, stamp: Stamp) -> DeviceId {
        match self.recent {
            Some((recent, id)) if recent == address => id,
            _ => self.look_up(address, stamp),
        }
    }

    fn look_up(&mut self, address: DeviceAddress, stamp: Stamp) -> DeviceId {
        let id = self
            .current
            .get(&address)
            .copied()
            .unwrap_or_else(|| self.attach(address, stamp));
        self.recent = Some((address, id));
        id
    }

    fn attach(&mut self, address: DeviceAddress, first: Stamp) -> DeviceId {
        let id = DeviceId::new(self.all.len());
        if let Some(previous) = self.current.insert(address, id) {
            self.unplug(previous, first);
        }
        self.recent = None;
        self.all.push(Device::new(id, address, first));
        id
    }
}
