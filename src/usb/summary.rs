//! What is known of a capture as a whole.

use super::{DeviceAddress, Frame};
use crate::capture::{Compression, Container, Link, Position};
use crate::time::Time;

/// Real captures run backwards a little. More than this is a clock that was set, or a merge.
pub(crate) const JUMP_BACK: Time = Time::from_millis(1000);

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// The first file's, if there are several.
    pub container: Option<Container>,
    pub log_format: Option<&'static str>,
    pub compression: Option<Compression>,
    /// In order of appearance.
    pub links: Vec<Link>,
    pub has_usb: bool,
    /// Every frame that Wireshark would number, or a text log's records.
    pub packets: u64,
    pub earliest: Time,
    pub latest: Time,
    /// Packets with a bad CRC, PID or header.
    pub bad_packets: u64,
    /// Packets that the snapshot length cut too short to say whose they are.
    pub cut_packets: u64,
    /// Packets of any device whose payload the snapshot length cut.
    pub cut_payloads: u64,
    /// The first packet that is far earlier than the one before it, and by how much.
    pub jump_back: Option<(Frame, Time)>,
    /// Second copies of events that two interfaces recorded.
    pub duplicate_packets: u64,
    /// Packets that the capturing program says it lost.
    pub dropped_packets: u64,
    /// Each file that stops in the middle of a record, and where.
    pub cuts: Vec<(String, Position)>,
    pub log_notes: LogNotes,
}

/// What a user should be told about a transfer log that was read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LogNotes {
    /// Lines among the rows that are no row, comment or header, such as other console output.
    pub skipped_lines: u64,
    pub first_skipped_line: Option<u64>,
    /// In a log that a spreadsheet seems to have saved: the first device that may have lost a
    /// final zero there, as 1.10 becomes 1.1.
    pub doubtful_device: Option<DeviceAddress>,
    /// The first line whose time has no decimals and comes after an implausible pause, and that pause.
    pub long_gap: Option<(u64, Time)>,
}

impl Summary {
    pub fn duration(&self) -> Time {
        self.latest - self.earliest
    }

    /// Every packet that the snapshot length cut, in its header or in its payload.
    pub fn cut_short(&self) -> u64 {
        self.cut_packets + self.cut_payloads
    }

    /// `pcapng`, `pcap`, `transfer log`, `usbmon text` or `usbhid-dump text`.
    pub fn format(&self) -> &'static str {
        match self.container {
            Some(Container::PcapNg) => "pcapng",
            Some(Container::Pcap) => "pcap",
            Some(Container::Text) | None => self.log_format.unwrap_or("text"),
        }
    }
}
