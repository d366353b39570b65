//! Knows keyboards, mice and hubs, which are never opened: reading one would take it from its
//! user, and would record what they type.

use rusb::ConfigDescriptor;

pub(super) const HID_CLASS: u8 = 3;
const HUB_CLASS: u8 = 9;

const GENERIC_DESKTOP_PAGE: u32 = 1;
const KEYBOARD_PAGE: u32 = 7;

/// By its classes and boot protocols, which show without opening it.
pub(super) fn forbidden_by_class(device_class: u8, configuration: &ConfigDescriptor) -> Option<&'static str> {
    let interfaces = configuration.interfaces().flat_map(|interface| interface.descriptors());
    let mut classes = interfaces
        .map(|interface| (interface.class_code(), interface.protocol_code()))
        .chain([(device_class, 0)]);
    classes.find_map(|class| match class {
        (HUB_CLASS, _) => Some("hub"),
        (HID_CLASS, 1) => Some("keyboard"),
        (HID_CLASS, 2) => Some("mouse"),
        _ => None,
    })
}

/// By a HID report descriptor (HID 1.11, section 6.2.2), for those that have no boot protocol.
pub(super) fn forbidden_by_usage(mut descriptor: &[u8]) -> Option<&'static str> {
    const USAGE_PAGE: u8 = 0x04;
    const USAGE: u8 = 0x08;
    let mut page = 0;
    while let [prefix, rest @ ..] = descriptor {
        let (data, rest) = rest.split_at_checked([0, 1, 2, 4][usize::from(prefix & 3)])?;
        let number = data.iter().rev().fold(0, |number, byte| number << 8 | u32::from(*byte));
        // A usage of four bytes names its own page.
        let usage = if data.len() == 4 { (number >> 16, number & 0xffff) } else { (page, number) };
        match (prefix & !3, usage) {
            (USAGE_PAGE, (_, KEYBOARD_PAGE)) | (USAGE, (GENERIC_DESKTOP_PAGE, 6 | 7)) => {
                return Some("keyboard");
            }
            (USAGE, (GENERIC_DESKTOP_PAGE, 2)) => return Some("mouse"),
            (USAGE_PAGE, _) => page = number,
            _ => {}
        }
        descriptor = rest;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usages_tell_keyboards_and_mice_from_joysticks() {
        let joystick = [0x05, 0x01, 0x09, 0x04, 0xa1, 0x01, 0x09, 0x30, 0x05, 0x09, 0x09, 0x02, 0xc0];
        assert_eq!(forbidden_by_usage(&joystick), None);
        assert_eq!(forbidden_by_usage(&[0x05, 0x01, 0x09, 0x02, 0xa1, 0x01]), Some("mouse"));
        assert_eq!(
            forbidden_by_usage(&[&joystick[..], &[0x0b, 0x06, 0x00, 0x01, 0x00]].concat()),
            Some("keyboard")
        );
        assert_eq!(forbidden_by_usage(&[0x06, 0x00, 0xff, 0x09, 0x06, 0x05, 0x07]), Some("keyboard"));
    }
}
