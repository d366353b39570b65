//! Detects attachments and unplugs from standard requests and from hubs' port requests.

use super::{Device, DeviceId, Devices};
use crate::usb::descriptor::{self, DeviceDescriptor};
use crate::usb::setup::Management;
use crate::usb::{DeviceAddress, Direction, Setup, Stamp, StatedIds, UsbTransfer};

impl Devices {
    /// Takes in a request that may show an attachment, and returns the device that is now at its
    /// address.
    pub(super) fn follow_enumeration(
        &mut self,
        id: DeviceId,
        transfer: &UsbTransfer<'_>,
        is_newcomer: impl FnOnce(&Device, StatedIds) -> bool,
    ) -> DeviceId {
        let start = transfer.start();
        let data = &*transfer.data;
        self[id].is_hub |= transfer.setup.is_some_and(Setup::is_to_hub_port);
        let request = transfer.setup.and_then(|setup| setup.management());
        let descriptor = match (transfer.setup, request) {
            (_, Some(Management::GetDeviceDescriptor)) => DeviceDescriptor::parse(data),
            (None, _) if transfer.endpoint.direction() == Direction::Input => {
                DeviceDescriptor::recognise(data)
            }
            _ => None,
        };
        if let Some(descriptor) = descriptor {
            return self.describe(id, descriptor, start, is_newcomer);
        }
        if let Some(interface) = transfer.setup.and_then(Setup::report_descriptor_interface) {
            self[id]
                .hid
                .note_report_descriptor(interface, data, transfer.is_cut());
        }
        match request {
            // The one device of a log that names none keeps its made-up address.
            Some(Management::SetAddress(address)) if transfer.address != DeviceAddress::UNNAMED => {
                self.readdress(id, transfer.address.on_same_bus(address), start)
            }
            Some(Management::GetStringDescriptor(index))
                if self[id].product_string == Some(index) =>
            {
                if let Some(product) = descriptor::string(data) {
                    self[id].product = Some(product);
                }
            }
            Some(Management::GetConfigurationDescriptor) => self[id].hid.configuration.note(data),
            Some(Management::SetConfiguration) => return self.configure(id, start),
            Some(Management::ResetPort(port)) => {
                self.resetting
                    .insert(transfer.address.bus(), (transfer.address, port));
            }
            Some(Management::PortConnectionChanged(port)) => {
                if let Some(unplugged) = self.ports.remove(&(transfer.address, port)) {
                    self.unplug(unplugged, start);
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
        is_newcomer: impl FnOnce(&Device, StatedIds) -> bool,
    ) -> DeviceId {
        let address = self[id].address;
        // xHCI assigns addresses in hardware, so no SET_ADDRESS links the two descriptor reads.
        let just_enumerated =
            !address.is_default() && self.leave_default_address(address, descriptor.stated_ids);
        let known = &self[id];
        let has_other_prefix = known
            .descriptor_prefix
            .is_some_and(|prefix| prefix != descriptor.prefix);
        let has_other_ids = match (known.stated_ids, descriptor.stated_ids) {
            (Some(old), Some(new)) => old.contradicts(new),
            (None, Some(new)) => known.was_used && is_newcomer(known, new),
            (_, None) => false,
        };
        let has_left = known.was_addressed || known.left_at.is_some();
        let was_replaced = just_enumerated && known.was_used;
        if has_other_prefix || has_other_ids || has_left || was_replaced {
            id = self.attach(address, start);
        }
        let device = &mut self.all[id.index()];
        device.descriptor_prefix = Some(descriptor.prefix);
        device.product_string = descriptor.product_string.or(device.product_string);
        if let Some(stated_ids) = descriptor.stated_ids {
            let release = stated_ids
                .release
                .or(device.stated_ids.and_then(|known| known.release));
            device.stated_ids = Some(StatedIds {
                release,
                ..stated_ids
            });
            device.ids_from = None;
        }
        if device.was_used {
            device.reread_at.get_or_insert(start.frame);
        } else if !address.is_default() {
            self.note_port(id);
        }
        id
    }

    /// Whether a device with these ids was waiting at address 0 of the same bus.
    fn leave_default_address(
        &mut self,
        address: DeviceAddress,
        stated_ids: Option<StatedIds>,
    ) -> bool {
        let Some(id) = self.current.get(&address.on_same_bus(0)) else {
            return false;
        };
        let waiting = &mut self.all[id.index()];
        let is_same =
            !waiting.was_addressed && stated_ids.is_some() && waiting.stated_ids == stated_ids;
        waiting.was_addressed |= is_same;
        is_same
    }

    fn readdress(&mut self, old: DeviceId, address: DeviceAddress, start: Stamp) {
        // If the device at address 0 was given an address before, its ids are an earlier device's.
        let stated_ids = if self[old].was_addressed {
            None
        } else {
            self[old].stated_ids
        };
        self[old].was_addressed = self[old].address.is_default();
        if !address.is_default() {
            let id = self.attach(address, start);
            self[id].stated_ids = stated_ids;
            self[id].ids_from = stated_ids.is_some().then_some(old);
            self.note_port(id);
        }
    }

    /// Handles SET_CONFIGURATION. USBPcap shows neither address 0 nor hubs, so its only sign of a
    /// re-plug is a descriptor read followed by this request.
    fn configure(&mut self, id: DeviceId, start: Stamp) -> DeviceId {
        let Some(frame) = self[id].reread_at else {
            return id;
        };
        let earlier = self[id].clone();
        let id = self.attach(earlier.address, Stamp { frame, ..start });
        let device = &mut self[id];
        device.hid = earlier.hid;
        device.product = earlier.product;
        device.product_string = earlier.product_string;
        device.stated_ids = earlier.stated_ids;
        device.descriptor_prefix = earlier.descriptor_prefix;
        id
    }

    fn note_port(&mut self, id: DeviceId) {
        if let Some(port) = self.resetting.remove(&self[id].address.bus()) {
            self.ports.insert(port, id);
        }
    }
}
