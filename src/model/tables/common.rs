//! Encodings that several controllers share.

use crate::model::coding::Coding;
use crate::model::{Channel, Role};

pub(super) const SWITCH: Coding = Coding::Names(&[(0, "off"), (1, "on")]);

pub(super) const fn pedal(offset: u8) -> Channel {
    Channel::new("pedal", Role::Pedal, offset, Coding::Names(&[(0xff, "released"), (0x00, "pressed")]))
}

pub(super) const fn dpad(offset: u8) -> Channel {
    #[rustfmt::skip]
    const HAT: Coding = Coding::Names(&[
        (8, "center"),
        (0, "up"), (1, "up-right"), (2, "right"), (3, "down-right"),
        (4, "down"), (5, "down-left"), (6, "left"), (7, "up-left"),
    ]);
    Channel::new("dpad", Role::Dpad, offset, HAT)
}

pub(super) const fn button(name: &'static str, offset: u8, bit: u8) -> Channel {
    Channel::new(name, Role::Button, offset, Coding::Names(&[(0, "released"), (1, "pressed")]))
        .masked(1 << bit)
}
