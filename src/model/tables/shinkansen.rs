//! The Shinkansen controller.

use super::common::{SWITCH, button, dpad, pedal};
use crate::model::coding::Coding;
use crate::model::{Channel, Level, Model, Role, Scheme, StartUp, TAITO, Traffic};
use crate::usb::{Setup, UsbId};

#[rustfmt::skip]
const BRAKE: Coding = Coding::Notches(&[
    (0x1c, "released"),
    (0x38, "B1"), (0x54, "B2"), (0x70, "B3"), (0x8b, "B4"), (0xa7, "B5"), (0xc3, "B6"), (0xdf, "B7"),
    (0xfb, "emergency"),
]);

#[rustfmt::skip]
const POWER: Coding = Coding::Notches(&[
    (0x12, "N"),
    (0x24, "P1"), (0x36, "P2"), (0x48, "P3"), (0x5a, "P4"), (0x6c, "P5"), (0x7e, "P6"), (0x90, "P7"),
    (0xa2, "P8"), (0xb4, "P9"), (0xc6, "P10"), (0xd7, "P11"), (0xe9, "P12"), (0xfb, "P13"),
]);

const SPEED: Channel = Channel::new("speed", Role::Speed, 4, Coding::Readout);
const ATC_LIMIT: Channel = Channel::new("atc_limit", Role::SpeedLimit, 6, Coding::Readout);

const APPROACH_LEDS: u16 = 10;
/// The panel has a 23rd, which cannot light.
const GAUGE_LEDS: u16 = 22;
const KMH_PER_GAUGE_LED: u16 = 15;

pub(super) static MODEL: Model = Model {
    name: "shinkansen",
    title: "Shinkansen controller",
    aliases: &["TCPP-20011"],
    id: UsbId { vendor: TAITO, product: 0x0005 },
    release: None,
    report_bytes: 6,
    marker: None,
    start_up: StartUp::BrakeZero,
    traffic: Traffic::Distinctive,
    is_hid: false,
    scheme: Some(Scheme::Whole(Setup::new(0x40, 0x09, 0x0301, 0, 8))),
    channels: &[
        Channel::new("brake", Role::Handle, 0, BRAKE),
        Channel::new("power", Role::Handle, 1, POWER),
        pedal(2),
        dpad(3),
        button("button_d", 4, 0),
        button("button_c", 4, 1),
        button("button_b", 4, 2),
        button("button_a", 4, 3),
        button("button_select", 4, 4),
        button("button_start", 4, 5),
        Channel::new("rumble_left", Role::Motor, 0, SWITCH),
        Channel::new("rumble_right", Role::Motor, 1, SWITCH),
        Channel::new("door_lamp", Role::Lamp, 2, Coding::Names(&[(0, "off"), (8, "on")])).masked(0xf0),
        Channel::new("limit_approach", Role::Gauge, 2, Coding::UpTo(APPROACH_LEDS))
            .masked(0x0f)
            .following(approach),
        Channel::new("speed_gauge", Role::Gauge, 3, Coding::UpTo(GAUGE_LEDS)).following(gauge),
        SPEED,
        ATC_LIMIT,
    ],
};

/// One LED per km/h over the last 10 km/h below the limit.
fn approach(panel: u64) -> Option<u16> {
    match [SPEED, ATC_LIMIT].map(|readout| readout.level_in(panel)) {
        [Level::At(speed), Level::At(limit)] => {
            Some((speed + APPROACH_LEDS).saturating_sub(limit).min(APPROACH_LEDS))
        }
        [Level::Unknown, _] | [_, Level::Unknown] => None,
        _ => Some(0),
    }
}

/// One LED per started 15 km/h.
fn gauge(panel: u64) -> Option<u16> {
    match SPEED.level_in(panel) {
        Level::At(speed) => Some(speed.div_ceil(KMH_PER_GAUGE_LED).min(GAUGE_LEDS)),
        Level::Unknown => None,
        _ => Some(0),
    }
}
