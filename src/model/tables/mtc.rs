//! The Multi Train Controller, by cartridge, and the Train Mascon. They share one layout.

use super::common::{SWITCH, button};
use crate::model::coding::Coding;
use crate::model::{Channel, Model, Role, Scheme, StartUp, TAITO, Traffic};
use crate::usb::{Setup, UsbId};

/// One bit each for up, down, left and right.
#[rustfmt::skip]
const DPAD: Coding = Coding::Names(&[
    (0b0000, "center"),
    (0b0001, "up"), (0b1001, "up-right"), (0b1000, "right"), (0b1010, "down-right"),
    (0b0010, "down"), (0b0110, "down-left"), (0b0100, "left"), (0b0101, "up-left"),
]);

const SIGNAL_LAMP: Coding = Coding::Names(&[(0, "off"), (1, "ats"), (2, "45"), (3, "15")]);

const MTC_REVERSER: Channel = reverser(&[(4, "backward"), (0, "neutral"), (8, "forward")]);

const fn handle(notches: &'static [&'static str]) -> Channel {
    Channel::new("handle", Role::Handle, 1, Coding::Counting(notches))
}

const fn reverser(positions: &'static [(u8, &'static str)]) -> Channel {
    Channel::new("reverser", Role::Handle, 1, Coding::Names(positions)).masked(0xf0)
}

/// A model's handles, followed by everything that the models share.
macro_rules! channels {
    ($($handle:expr),+; $second_button:literal) => {
        &[
            $($handle,)+
            Channel::new("dpad", Role::Dpad, 3, DPAD).masked(0x3c),
            button("button_ats", 2, 0),
            button($second_button, 2, 1),
            button("button_a", 2, 2),
            button("button_a_hard", 2, 3),
            button("button_b", 2, 4),
            button("button_c", 2, 5),
            button("button_start", 3, 0),
            button("button_select", 3, 1),
            Channel::new("door_lamp", Role::Lamp, 0, SWITCH).masked(0xf0),
            Channel::new("signal_lamp", Role::Lamp, 0, SIGNAL_LAMP).masked(0x0f),
        ]
    };
}

const fn cartridge(
    name: &'static str,
    title: &'static str,
    release: u16,
    channels: &'static [Channel],
) -> Model {
    Model {
        name,
        title,
        aliases: &[],
        id: UsbId { vendor: TAITO, product: 0x0101 },
        release: Some(release),
        report_bytes: 4,
        marker: Some(0x01),
        start_up: StartUp::None,
        traffic: Traffic::Ambiguous,
        is_hid: false,
        scheme: Some(Scheme::InValue(Setup::new(0x40, 0x50, 0, 0, 0))),
        channels,
    }
}

pub(super) static P4B7: Model = cartridge(
    "mtc-p4b7",
    "Multi Train Controller, P4/B7",
    0x0300,
    channels![
        handle(&["emergency", "B7", "B6", "B5", "B4", "B3", "B2", "B1", "N", "P1", "P2", "P3", "P4"]).masked(0x0f),
        MTC_REVERSER;
        "button_d"
    ],
);

pub(super) static P4B2B7: Model = cartridge(
    "mtc-p4b2b7",
    "Multi Train Controller, P4/B2-B7",
    0x0400,
    channels![
        handle(&["emergency", "B7", "B6", "B5", "B4", "B3", "B2", "N", "P1", "P2", "P3", "P4"]).masked(0x0f),
        MTC_REVERSER;
        "button_d"
    ],
);

pub(super) static P5B7: Model = cartridge(
    "mtc-p5b7",
    "Multi Train Controller, P5/B7",
    0x0800,
    channels![
        handle(&["emergency", "B7", "B6", "B5", "B4", "B3", "B2", "B1", "N", "P1", "P2", "P3", "P4", "P5"]);
        "button_d"
    ],
);

pub(super) static P13B7: Model = cartridge(
    "mtc-p13b7",
    "Multi Train Controller, P13/B7",
    0x0a00,
    channels![
        handle(&[
            "emergency", "B7", "B6", "B5", "B4", "B3", "B2", "B1", "N",
            "P1", "P2", "P3", "P4", "P5", "P6", "P7", "P8", "P9", "P10", "P11", "P12", "P13",
        ]);
        "button_d"
    ],
);

/// Also the Multi Train Controller with its P5/B5 cartridge.
pub(super) static TRAIN_MASCON: Model = Model {
    name: "train-mascon",
    title: "Train Mascon",
    id: UsbId { vendor: 0x1c06, product: 0x77a7 },
    release: None,
    channels: channels![
        handle(&["emergency", "B5", "B4", "B3", "B2", "B1", "N", "P1", "P2", "P3", "P4", "P5"]).masked(0x0f),
        reverser(&[(1, "backward"), (0, "neutral"), (2, "forward")]);
        "button_close"
    ],
    ..P4B7
};
