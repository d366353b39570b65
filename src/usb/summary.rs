//! What is known of a capture as a whole.

use super::Frame;
use crate::capture::{Compression, FileKind, Link, Position};
use crate::text::Remark;
use crate::time::Time;

/// Time in a real capture can step back a little. A larger step means that the clock was set, or that
/// captures were merged.
pub(crate) const JUMP_BACK: Time = Time::from_millis(1000);

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// The first file's format, such as `pcapng` or `usbmon text`.
    pub format: &'static str,
    /// Whether the first file is a pcap or pcapng, and not text.
    pub is_binary: bool,
    pub compression: Option<Compression>,
    /// The link types, in order of appearance.
    pub links: Vec<Link>,
    pub has_usb: bool,
    /// Every frame that Wireshark would number, or a text log's records.
    pub packets: u64,
    pub earliest: Time,
    pub latest: Time,
    /// Packets with a bad CRC, PID or header.
    pub bad_packets: u64,
    /// Packets that the snapshot length cut so short that their device is unknown.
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
    /// What the user should be told about the files, apart from the counts above.
    pub remarks: Vec<Remark>,
}

impl Summary {
    pub fn duration(&self) -> Time {
        self.latest - self.earliest
    }

    /// Every packet that the snapshot length cut, in its header or in its payload.
    pub fn cut_short(&self) -> u64 {
        self.cut_packets + self.cut_payloads
    }

    /// Takes the format from the first file. A log's format shows only in its records.
    pub(super) fn note_file(&mut self, kind: FileKind) {
        if self.format.is_empty() {
            (self.format, self.is_binary) = match kind {
                FileKind::PcapNg => ("pcapng", true),
                FileKind::Pcap => ("pcap", true),
                _ => ("", false),
            };
        }
    }
}
