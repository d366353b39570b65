//! Recognises keyboards, mice and hubs, whose reports are never read. Reading a keyboard or a mouse
//! would take the device from its user, and would record what the user types.
//!
//! There are two checks. [`forbidden_by_class`] runs before the device is opened.
//! [`forbidden_by_usage`] needs the report descriptor, which only an open device can give, so it
//! runs after the device is opened and before any report is read. Both checks are skipped for a
//! known controller.

use std::fmt;

use rusb::ConfigDescriptor;

use crate::usb::configuration::HID_CLASS;
use crate::usb::{DescriptorItem, HidUsage, ItemKind};

const HUB_CLASS: u8 = 9;
const BOOT_KEYBOARD: u8 = 1;
const BOOT_MOUSE: u8 = 2;

const GENERIC_DESKTOP_PAGE: u16 = 1;
const KEYBOARD_PAGE: u16 = 7;
const MOUSE_USAGE: u16 = 2;
const KEYBOARD_USAGE: u16 = 6;
const KEYPAD_USAGE: u16 = 7;
const APPLICATION_COLLECTION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Forbidden {
    Keyboard,
    Mouse,
    Hub,
}

impl fmt::Display for Forbidden {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Keyboard => "keyboard",
            Self::Mouse => "mouse",
            Self::Hub => "hub",
        })
    }
}

/// Judges a device by its classes and boot protocols, which can be read without opening it.
pub(super) fn forbidden_by_class(
    device_class: u8,
    configuration: &ConfigDescriptor,
) -> Option<Forbidden> {
    for interface in configuration.interfaces() {
        for setting in interface.descriptors() {
            match (setting.class_code(), setting.protocol_code()) {
                (HUB_CLASS, _) => return Some(Forbidden::Hub),
                (HID_CLASS, BOOT_KEYBOARD) => return Some(Forbidden::Keyboard),
                (HID_CLASS, BOOT_MOUSE) => return Some(Forbidden::Mouse),
                _ => {}
            }
        }
    }
    (device_class == HUB_CLASS).then_some(Forbidden::Hub)
}

/// Judges a device by its HID report descriptor, since not every keyboard has a boot protocol.
///
/// Only the usage of an application collection says what a device is. Elsewhere the number of the
/// mouse's usage can mean something else, as in the descriptors that libusb makes up on Windows.
/// Any use of the keyboard's page counts, because those fields are keystrokes.
pub(super) fn forbidden_by_usage(mut descriptor: &[u8]) -> Option<Forbidden> {
    let mut page = 0;
    // `pending_kind` is the keyboard or mouse that a usage has named since the last main item. That
    // usage counts only if the next main item is an application collection.
    let mut pending_kind = None;
    while let Ok((rest, item)) = DescriptorItem::parse(descriptor) {
        descriptor = rest;
        match item.kind {
            ItemKind::UsagePage => {
                page = item.unsigned() as u16;
                if page == KEYBOARD_PAGE {
                    return Some(Forbidden::Keyboard);
                }
            }
            ItemKind::Usage => {
                let HidUsage { page, id } = item.usage(page);
                match (page, id) {
                    (KEYBOARD_PAGE, _) => return Some(Forbidden::Keyboard),
                    (GENERIC_DESKTOP_PAGE, KEYBOARD_USAGE | KEYPAD_USAGE) => {
                        pending_kind = Some(Forbidden::Keyboard)
                    }
                    (GENERIC_DESKTOP_PAGE, MOUSE_USAGE) => pending_kind = Some(Forbidden::Mouse),
                    _ => {}
                }
            }
            ItemKind::Collection
                if item.unsigned() == APPLICATION_COLLECTION && pending_kind.is_some() =>
            {
                return pending_kind;
            }
            kind if kind.is_main() => pending_kind = None,
            _ => {}
        }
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
            Some(Forbidden::Mouse)
        );
        assert_eq!(
            forbidden_by_usage(
                &[&joystick[..], &[0x0b, 0x06, 0x00, 0x01, 0x00, 0xa1, 0x01]].concat()
            ),
            Some(Forbidden::Keyboard)
        );
        assert_eq!(
            forbidden_by_usage(&[0x06, 0x00, 0xff, 0x09, 0x06, 0x05, 0x07]),
            Some(Forbidden::Keyboard)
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
            [None, Some(Forbidden::Mouse), Some(Forbidden::Keyboard)]
        );
        assert_eq!(forbidden_by_usage(&[made_up(4), made_up(5)].concat()), None);
    }
}
