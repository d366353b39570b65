//! The Ryojōhen controller. Its brake is analogue, and games read that one byte in two ways.

use super::common::{button, dpad, pedal};
use crate::model::coding::Coding;
use crate::model::{Channel, Model, Role, StartUp, TAITO, Traffic};
use crate::usb::UsbId;

/// The database has d7 only; OpenBVE's driver for real hardware goes up to df.
const EMERGENCY: (u8, u8, &str) = (0xd7, 0xdf, "emergency");

const BRAKE: Coding =
    Coding::Zones(&[(0x23, 0x64, "reduce"), (0x65, 0x89, "keep"), (0x8a, 0xd6, "increase"), EMERGENCY]);

/// Approximately as Professional 2 and Final read it.
#[rustfmt::skip]
const BRAKE_NOTCH: Coding = Coding::Zones(&[
    (0x23, 0x2a, "released"),
    (0x2b, 0x3c, "B1"), (0x3d, 0x4e, "B2"), (0x4f, 0x63, "B3"), (0x64, 0x8a, "B4"), (0x8b, 0xb0, "B5"), (0xb1, 0xd6, "B6"),
    EMERGENCY,
]);

const POWER: Coding = Coding::Notches(&[(0x00, "N"), (0x3c, "P1"), (0x78, "P2"), (0xb4, "P3"), (0xf0, "P4")]);

pub(super) static MODEL: Model = Model {
    name: "ryojohen",
    title: "Ryojōhen controller",
    aliases: &["TCPP-20014", "Ryojōhen", "ryojouhen"],
    id: UsbId { vendor: TAITO, product: 0x0007 },
    release: None,
    report_bytes: 8,
    marker: None,
    start_up: StartUp::BrakeZero,
    traffic: Traffic::Distinctive,
    is_hid: false,
    scheme: None,
    channels: &[
        Channel::new("brake", Role::Handle, 0, BRAKE),
        Channel::new("brake_notch", Role::Handle, 0, BRAKE_NOTCH),
        Channel::new("brake_position", Role::Position, 0, Coding::UpTo(0xff)),
        Channel::new("power", Role::Handle, 1, POWER),
        pedal(2),
        dpad(3),
        button("button_horn", 4, 0),
        button("button_announce", 4, 1),
        button("button_camera", 4, 2),
        button("button_right_doors", 4, 3),
        button("button_left_doors", 4, 4),
        button("button_select", 4, 5),
        button("button_start", 4, 6),
    ],
};
