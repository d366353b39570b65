//! Hosts that write to a Shinkansen's panel at a steady pace, and one with a capture format of its
//! own.

use crate::traffic::container::Container;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{Format, Traffic};

pub const AT_REST: &str = "1c 12 ff 08 00 00";

pub fn shinkansen() -> Traffic {
    Traffic::new().configure(3, SHINKANSEN)
}

/// The speed goes up by one every 120 ms, and the host writes the panel every `interval` ms.
pub fn speeding_up(traffic: Traffic, interval: usize) -> Traffic {
    let write = |traffic: Traffic, millis: u64| {
        traffic
            .at(1000 + millis)
            .panel(3, &format!("00000000 {:02}00 ffff", millis / 120))
    };
    (0..1200).step_by(interval).fold(traffic, write)
}

/// The capture that usbipd-win makes, in which every submit has a captured length of 0.
pub fn from_usbipd(traffic: &Traffic) -> Vec<u8> {
    let mut packets = traffic.packets(Format::Usbmon, false);
    for submit in packets.iter_mut().filter(|packet| packet.data[8] == b'S') {
        submit.data[36..40].fill(0);
    }
    Container::PCAPNG.file(220, &packets)
}
