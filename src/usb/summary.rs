//! What is known of a capture as a whole.

use super::{Frame, Stamp};
use crate::capture::{Compression, Link, Position, Timestamp};
use crate::text::Remark;
use crate::time::Time;

/// Time in a real capture can step back a little. A larger step means that the clock was set, or
/// that captures were merged.
pub(crate) const JUMP_BACK: Time = Time::from_millis(1000);
/// `info` names no more link types than this.
const MAX_LISTED_LINKS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct JumpBack {
    pub frame: Frame,
    pub by: Time,
}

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
    /// The last packet's time, which is not the latest if the time has run backwards.
    pub(super) now: Time,
    /// The lowest timestamp, if any is below zero, or else zero.
    pub lowest_timestamp: Timestamp,
    /// Packets with a bad CRC, PID or header.
    pub bad_packets: u64,
    /// Packets that the snapshot length cut so short that their device is unknown.
    pub cut_packets: u64,
    /// A bus sniffer's PRE packets without the low-speed packet that each announces. They are
    /// counted once the capture has ended.
    pub lone_preambles: u64,
    /// The first packet that is far earlier than the one before it, and by how much.
    pub jump_back: Option<JumpBack>,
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

    /// Counts a packet or a row, and returns its stamp. A row may have a frame number of its own.
    pub(super) fn count_packet(&mut self, time: Time, frame: Option<Frame>) -> Stamp {
        self.packets += 1;
        let frame = frame.unwrap_or(Frame(self.packets));
        if time < self.now {
            self.note_step_back(time, frame);
        }
        self.now = time;
        self.latest = self.latest.max(time);
        Stamp { time, frame }
    }

    #[cold]
    fn note_step_back(&mut self, time: Time, frame: Frame) {
        self.earliest = self.earliest.min(time);
        let by = self.now - time;
        if self.jump_back.is_none() && by > JUMP_BACK {
            self.jump_back = Some(JumpBack { frame, by });
        }
    }

    pub(super) fn note_link(&mut self, link: Link) {
        // Nearly every packet has the first link type.
        if self.links.first() != Some(&link) {
            self.note_other_link(link);
        }
    }

    #[cold]
    fn note_other_link(&mut self, link: Link) {
        if self.links.contains(&link) {
            return;
        }
        self.has_usb |= link.is_usb();
        if self.links.len() < MAX_LISTED_LINKS {
            self.links.push(link);
        }
    }

    /// Takes the format from the first file that shows one.
    pub(super) fn note_text_format(&mut self, format: &'static str) {
        if self.format.is_empty() {
            self.format = format;
        }
    }

    pub(super) fn note_binary_format(&mut self, format: &'static str) {
        if self.format.is_empty() {
            self.format = format;
            self.is_binary = true;
        }
    }
}
