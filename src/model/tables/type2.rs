//! The Type 2, and the Multi Train Controller with its P5/B8 cartridge.

use super::common::{SWITCH, button, dpad, pedal};
use crate::model::coding::Coding;
use crate::model::{Channel, Model, Role, Scheme, StartUp, TAITO, Traffic};
use crate::usb::{Setup, UsbId};

#[rustfmt::skip]
pub(super) const BRAKE: Coding = Coding::Notches(&[
    (0x79, "released"),
    (0x8a, "B1"), (0x94, "B2"), (0x9a, "B3"), (0xa2, "B4"), (0xa8, "B5"), (0xaf, "B6"), (0xb2, "B7"), (0xb5, "B8"),
    (0xb9, "emergency"),
]);

pub(super) const POWER: Coding =
    Coding::Notches(&[(0x81, "N"), (0x6d, "P1"), (0x54, "P2"), (0x3f, "P3"), (0x21, "P4"), (0x00, "P5")]);

pub(super) static MODEL: Model = Model {
    name: "type2",
    title: "Type 2 controller",
    aliases: &["TCPP-20009", "Type 2"],
    id: UsbId { vendor: TAITO, product: 0x0004 },
    release: None,
    report_bytes: 6,
    marker: Some(0x01),
    start_up: StartUp::BrakeZeroThenPowerAndPedal,
    traffic: Traffic::Distinctive,
    is_hid: false,
    scheme: Some(Scheme::Pairs(Setup::new(0x41, 0x09, 0x0201, 0, 2))),
    channels: &[
        Channel::new("brake", Role::Handle, 1, BRAKE),
        Channel::new("power", Role::Handle, 2, POWER),
        pedal(3),
        dpad(4),
        button("button_b", 5, 0),
        button("button_a", 5, 1),
        button("button_c", 5, 2),
        button("button_d", 5, 3),
        button("button_select", 5, 4),
        button("button_start", 5, 5),
        Channel::new("rumble_left", Role::Motor, 0, SWITCH),
        Channel::new("rumble_right", Role::Motor, 1, SWITCH),
        Channel::new("door_lamp", Role::Lamp, 2, SWITCH),
    ],
};
