//! The two-handle controller for PC. It is a true HID joystick, with the Type 2's handles.

use super::common::button;
use super::type2::{BRAKE, POWER};
use crate::model::{Channel, Model, Role, StartUp, TAITO, Traffic};
use crate::usb::UsbId;

pub(super) static MODEL: Model = Model {
    name: "dgoc44u",
    title: "Two-handle controller for PC",
    aliases: &["DGOC-44U"],
    id: UsbId { vendor: TAITO, product: 0x0003 },
    release: None,
    report_bytes: 6,
    marker: None,
    start_up: StartUp::None,
    traffic: Traffic::Ambiguous,
    is_hid: true,
    scheme: None,
    channels: &[
        Channel::new("brake", Role::Handle, 0, BRAKE),
        Channel::new("power", Role::Handle, 1, POWER),
        button("button_b", 3, 0),
        button("button_a", 3, 1),
        button("button_c", 3, 2),
        button("button_d", 3, 3),
        button("button_select", 3, 4),
        button("button_start", 3, 5),
    ],
};
