//! Hosts that write to a Shinkansen's panel at a steady pace.

use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

pub const AT_REST: &str = "1c 12 ff 08 00 00";

pub fn shinkansen() -> Traffic {
    Traffic::new().configure(3, SHINKANSEN)
}

/// The speed goes up by one every 120 ms, and the host writes the panel every `interval` ms.
pub fn speeding_up(traffic: Traffic, interval: usize) -> Traffic {
    let write = |traffic: Traffic, millis: u64| {
        traffic.at(1000 + millis).panel(3, &format!("00000000 {:02}00 ffff", millis / 120))
    };
    (0..1200).step_by(interval).fold(traffic, write)
}
