//! The descriptors that libusb makes up for a device that Windows' own HID driver has.

use rusb::{DeviceDescriptor, Version};

use super::Connection;
use super::host::System;
use crate::usb::Setup;
use crate::usb::descriptor::DEVICE_DESCRIPTOR_BYTES;

impl Connection {
    /// Whether the answers to descriptor requests are libusb's and not the device's.
    pub(super) fn has_made_up_descriptors(&self) -> bool {
        let mut descriptors = self
            .hid_interfaces()
            .filter_map(|own| self.descriptor(own.report_descriptor_request()).ok());
        System::CURRENT == System::Windows && descriptors.any(|descriptor| is_made_up(&descriptor))
    }
}

/// A made-up report descriptor opens one collection, and gives the whole input report the usage 1.
fn is_made_up(report_descriptor: &[u8]) -> bool {
    const OPENING: [u8; 8] = [0xa1, 0x01, 0x09, 0x01, 0x15, 0x00, 0x25, 0xff];
    // The device's own usage page and usage come first.
    match report_descriptor {
        [0x06, _, _, 0x09, _, rest @ ..] => rest.starts_with(&OPENING),
        _ => false,
    }
}

/// The bytes of the device descriptor that the system read on attachment, which is the device's
/// own.
pub(super) fn true_device_descriptor(own: &DeviceDescriptor) -> Vec<u8> {
    let strings = [
        own.manufacturer_string_index(),
        own.product_string_index(),
        own.serial_number_string_index(),
    ];
    [
        &[DEVICE_DESCRIPTOR_BYTES as u8, Setup::DEVICE_DESCRIPTOR][..],
        &bcd(own.usb_version()),
        &[
            own.class_code(),
            own.sub_class_code(),
            own.protocol_code(),
            own.max_packet_size(),
        ],
        &own.vendor_id().to_le_bytes(),
        &own.product_id().to_le_bytes(),
        &bcd(own.device_version()),
        &strings.map(Option::unwrap_or_default),
        &[own.num_configurations()],
    ]
    .concat()
}

const fn bcd(Version(major, minor, sub_minor): Version) -> [u8; 2] {
    [minor << 4 | sub_minor, (major / 10) << 4 | (major % 10)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_made_up_report_descriptor_is_told_from_a_joysticks_own() {
        let start = [0x06, 0x01, 0x00, 0x09, 0x04, 0xa1, 0x01];
        let fields = |usage| {
            [
                0x09, usage, 0x15, 0x00, 0x25, 0xff, 0x75, 0x08, 0x95, 0x09, 0x81, 0x00, 0xc0,
            ]
        };
        assert_eq!(
            [0x01, 0x30].map(|usage| is_made_up(&[&start[..], &fields(usage)].concat())),
            [true, false]
        );
    }

    #[test]
    fn a_release_number_keeps_its_digits() {
        assert_eq!(bcd(Version::from_bcd(0x1234)), [0x34, 0x12]);
    }
}
