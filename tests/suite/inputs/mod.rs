//! What denshark reads, in the order in which it is unwrapped.
//!
//! - Any file: `detection`, `unsupported`, `damage`, `several_files`, `archives` and `compression`.
//! - A pipe: the `pieces` in which its bytes arrive.
//! - The containers: `pcap` and `pcapng`.
//! - The packets in them: `usbmon`, `usbpcap`, `macos` and `bus_sniffers`. `every_format` has what
//!   holds for them all, and `properties` what holds for any traffic.
//! - Text: `text_logs`, `transfer_logs`, `pasted_hex` and `sequences`. `tables` has what holds for
//!   logs and sequences alike.

mod archives;
mod bus_sniffers;
mod compression;
mod damage;
mod detection;
mod every_format;
mod macos;
mod pasted_hex;
mod pcap;
mod pcapng;
#[cfg(unix)]
mod pieces;
mod properties;
mod sequences;
mod several_files;
mod tables;
mod text_logs;
mod transfer_logs;
mod unsupported;
mod usbmon;
mod usbpcap;

use crate::support::{drive, run_on, timeline};
use crate::traffic::Format;
use crate::traffic::container::{Container, Packet};

const NG: Container = Container::PCAPNG;
const SHOW: &str = "Evening show\n\ntime,speed\n0,10\n1,20\n";

/// The short drive, as usbmon packets.
fn packets() -> Vec<Packet> {
    drive().packets(Format::Usbmon, false)
}

/// A capture's timeline, with when and where each change happened.
fn rows(bytes: &[u8]) -> Vec<String> {
    timeline("", bytes, "time frame device channel value")
}

/// Some columns of every transfer in packets of this link type.
fn transfers(link: u16, packets: &[Packet], columns: &str) -> Vec<String> {
    run_on(
        "transfers --all --format csv",
        &Container::PCAPNG.file(link, packets),
    )
    .ok()
    .columns(columns)
}
