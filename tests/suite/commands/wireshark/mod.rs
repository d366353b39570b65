//! `wireshark` writes the plug-in for Wireshark.
//!
//! `installation` puts it in place. `agreement` and `generated` compare its reading of a capture
//! with denshark's, and `display` checks what it shows. All of those use the runner in `tshark`,
//! and `newer_version` repeats some checks in a later Wireshark. This file has the inputs that they
//! share.

mod agreement;
mod display;
mod generated;
mod installation;
mod newer_version;
mod tshark;

use crate::traffic::samples::{KEYBOARD, SHINKANSEN, TYPE2, departure};
use crate::traffic::{Action, End, Format, TYPE2_OUTPUT, Traffic, hex};

/// A model file with report ids, signed numbers, a number that spans three bytes, and ignored
/// bytes.
const PAD_MODEL: &str = r#"
format = 1
name = "pad"
ids = ["1209:0042"]

[[input]]
endpoint = 0x81
report_id = 1
length = 8
ignore = [{ offset = 7 }]
start_up = { zero = ["x", "y"] }
channel = [
    { name = "x", role = "position", offset = 1, signed = true, max = 100 },
    { name = "y", role = "number", offset = 2, length = 2, byte_order = "big", signed = true },
    { name = "wheel", role = "number", offset = 4, length = 3, mask = 0x0ffff0, signed = true },
]

[[input]]
endpoint = 0x81
report_id = 2
length = 8
channel = [{ name = "brake", role = "number", offset = 1, mask = 0x3c, signed = true }]

[[output]]
request = "21 09 0203 0000 0002"
report_id = 3
channel = [{ name = "force", role = "number", offset = 1, signed = true }]

[[output]]
request = "21 09 0200 0000 0002"
channel = [{ name = "dial", role = "number", offset = 0, length = 2 }]
"#;

const TYPE2_START: [&str; 4] = [
    "01 00 00 00 00 00",
    "01 00 00 00 08 00",
    "01 af 00 00 08 00",
    "01 af 81 ff 08 00",
];
const KEYSTROKE: &str = "00 00 0b 00 00 00 00 00";

fn formats() -> impl Iterator<Item = Format> {
    Format::ALL
        .into_iter()
        .filter(|format| *format != Format::UsbmonText)
}

/// Each kind of controller, with the habits of real hosts and adapters.
fn everything() -> Traffic {
    let named_mascon = "0e 03 4d00 4100 5300 6300 6f00 6e00";
    departure(
        Traffic::new()
            .plug(2, KEYBOARD)
            .report(2, KEYSTROKE)
            .plug(3, SHINKANSEN),
        3,
    )
    .control(3, "41 09 0102 0000 0800", "00 01 8a 16 9909 ffff")
    .reports(
        3,
        &[
            "00 12 ff 08 00 00",
            "38 24 ff 08 00 00 00 00",
            "39 24 ff 08 00 00 00 00",
            "1c 12",
        ],
    )
    .panel(3, "00 00 80 17 0a00 0010")
    .ending(End::Stall)
    .plug(4, TYPE2)
    .reports(4, &TYPE2_START)
    .control(4, TYPE2_OUTPUT, "01 03")
    .control(4, TYPE2_OUTPUT, "02 01")
    .control(4, "40 09 0103 0000 0200", "03 00")
    .control(4, TYPE2_OUTPUT, "07 02")
    .plug(5, "0ae4:0101:0400")
    .reports(5, &["01 88 01 24", "01 40 00 00"])
    .control(5, "40 50 1200 0000 0000", "")
    .plug(6, "0ae4:0007")
    .reports(
        6,
        &[
            "00 00 ff 08 00 00 00 00",
            "70 3c ff 08 01 00 00 00",
            "e0 3c ff 08 01 00 00 00",
        ],
    )
    .plug(7, "0f0d:00c1")
    .control(7, "80 06 0203 0904 ff00", named_mascon)
    .report(7, "00 00 0f 80 9f 80 80 00")
    .plug(8, "33dd:0006")
    .report(8, "00 04 8f 40 05 ff 00 00")
    .act(
        8,
        Action::Interrupt {
            endpoint: 0x02,
            data: hex("00 00 00 05 00 00 00"),
        },
    )
    .plug(3, "0ae4:0101:0a00")
    .report(3, "01 16 00 00")
}
