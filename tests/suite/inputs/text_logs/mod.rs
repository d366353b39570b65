//! The logs of `usbmon` and of `usbhid_dump`, and the ways of `saving` either.

mod saving;
mod usbhid_dump;
mod usbmon;

use crate::support::{drive, sample, timeline};
use crate::traffic::text;

fn logs() -> [String; 2] {
    [
        text::usbmon(&drive().steps),
        String::from_utf8(sample("type2.usbhid-dump.txt")).unwrap(),
    ]
}

fn rows(log: impl AsRef<[u8]>) -> Vec<String> {
    timeline("", log.as_ref(), "time frame channel value")
}
