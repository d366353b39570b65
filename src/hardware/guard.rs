//! Recognises keyboards, mice and hubs, which are never opened: reading one would take it from its
//! user, and would record what they type.

use rusb::ConfigDescriptor;

use crate::usb::configuration::HID_CLASS;

const HUB_CLASS: u8 = 9;

const GENERIC_DESKTOP_PAGE: u32 = 1;
const KEYBOARD_PAGE: u32 = 7;

/// Judges a device by its classes and boot protocols, which can be read without opening it.
pub(super) fn forbidden_by_class(
    device_class: u8,
    configuration: &ConfigDescriptor,
) -> Option<&'static str> {
    let interfaces = configuration
        .interfaces()
        .flat_map(|interface| interface.descriptors());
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

/// Judges a device by its HID report descriptor (HID 1.11, section 6.2.2), since not every keyboard
/// has a boot protocol.
///
/// Only the usage of an application collection says what a device is. Elsewhere the number of the
/// mouse's usage can mean something else, as in the descriptors that libusb makes up on Windows.
/// Any use of the keyboard's page counts, because those fields are keystrokes.
pub(super) fn forbidden_by_usage(mut descriptor: &[u8]) -> Option<&'static str> {
    const USAGE_PAGE: u8 = 0x04;
    const USAGE: u8 = 0x08;
    const COLLECTION: u8 = 0xa0;
    const APPLICATION: u32 = 1;
    let is_main_item = |prefix: u8| prefix & 0x0c == 0;

    let mut page = 0;
    // What the usages since the last main item would make the device.
    let mut named_kind = None;
    while let [prefix, rest @ ..] = descriptor {
        let (data, rest) = rest.split_at_checked([0, 1, 2, 4][usize::from(prefix & 3)])?;
        let number = data
            .iter()
            .rev()
            .fold(0, |number, byte| number << 8 | u32::from(*byte));
        // A usage of four bytes names its own page.
        let usage = if data.len() == 4 {
            (number >> 16, number & 0xffff)
        } else {
            (page, number)
        };
        match (prefix & !3, usage) {
            (USAGE_PAGE, (_, KEYBOARD_PAGE)) | (USAGE, (KEYBOARD_PAGE, _)) => {
                return Some("keyboard");
            }
            (USAGE_PAGE, _) => page = number,
            (USAGE, (GENERIC_DESKTOP_PAGE, 6 | 7)) => named_kind = Some("keyboard"),
            (USAGE, (GENERIC_DESKTOP_PAGE, 2)) => named_kind = Some("mouse"),
            (COLLECTION, _) if number == APPLICATION && named_kind.is_some() => return named_kind,
            _ if is_main_item(*prefix) => named_kind = None,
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
        let joystick = [
            0x05, 0x01, 0x09, 0x04, 0xa1, 0x01, 0x09, 0x30, 0x05, 0x09, 0x09, 0x02, 0xc0,
        ];
        assert_eq!(forbidden_by_usage(&joystick), None);
        assert_eq!(
            forbidden_by_usage(&[0x05, 0x01, 0x09, 0x02, 0xa1, 0x01]),
            Some("mouse")
        );
        assert_eq!(
            forbidden_by_usage(
                &[&joystick[..], &[0x0b, 0x06, 0x00, 0x01, 0x00, 0xa1, 0x01]].concat()
            ),
            Some("keyboard")
        );
        assert_eq!(
            forbidden_by_usage(&[0x06, 0x00, 0xff, 0x09, 0x06, 0x05, 0x07]),
            Some("keyboard")
        );
    }

    #[test]
    fn a_descriptor_made_up_on_windows_is_judged_by_its_collection() {
        let report = |usage, main_item| {
            [
                0x09, usage, 0x15, 0x00, 0x26, 0xff, 0x00, 0x75, 0x08, 0x95, 0x08, main_item, 0x00,
            ]
        };
        let made_up = |usage| {
            let collection = [0x06, 0x01, 0x00, 0x09, usage, 0xa1, 0x01];
            [
                &collection[..],
                &report(1, 0x81),
                &report(2, 0x91),
                &report(3, 0xb1),
                &[0xc0],
            ]
            .concat()
        };
        assert_eq!(
            [4, 2, 6].map(|usage| forbidden_by_usage(&made_up(usage))),
            [None, Some("mouse"), Some("keyboard")]
        );
        assert_eq!(forbidden_by_usage(&[made_up(4), made_up(5)].concat()), None);
    }
}
