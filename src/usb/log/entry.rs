//! What the parsers of all text logs share.

use nom::character::streaming::anychar;
use nom::{IResult, Parser};

use crate::capture::{Line, Timestamp};
use crate::text::{Remark, counted};
use crate::usb::logged::LoggedData;
use crate::usb::usbmon::{self, EventType, UsbmonEvent};
use crate::usb::{EncodedPacket, LoggedTransfer};

/// What a log says in one record or row.
pub(in crate::usb) enum LogEntry {
    /// A record of usbmon text or of usbhid-dump. The latter lists no requests, so its completion of
    /// a control read has the setup packet that it implies.
    Event {
        timestamp: Timestamp,
        event: UsbmonEvent,
        data: LoggedData,
    },
    Transfer(LoggedTransfer),
}

impl LogEntry {
    /// The timestamp that the entry's time counts from, if the log says.
    pub fn origin(&self) -> Option<Timestamp> {
        if let Self::Transfer(row) = self { Some(row.origin.into()) } else { None }
    }

    /// The packets that usbmon would have captured.
    pub fn into_packets(self) -> Vec<EncodedPacket> {
        match self {
            Self::Transfer(row) => row.to_packets(),
            Self::Event { timestamp, event, data }
                if event.setup.is_some() && event.event_type != EventType::Submit =>
            {
                let submit =
                    UsbmonEvent { event_type: EventType::Submit, status: -usbmon::EINPROGRESS, ..event };
                let completion = UsbmonEvent { setup: None, ..event };
                vec![
                    EncodedPacket::new(timestamp, &submit, &[]),
                    EncodedPacket::new(timestamp, &completion, &data),
                ]
            }
            Self::Event { timestamp, event, data } => vec![EncodedPacket::new(timestamp, &event, &data)],
        }
    }
}

/// Counts the lines in a log that are not rows, comments or headers, such as other console output.
#[derive(Default)]
pub(super) struct SkippedLines {
    count: u64,
    first: Option<u64>,
}

impl SkippedLines {
    pub fn add(&mut self, line: Line<'_>) {
        self.count += 1;
        self.first.get_or_insert(line.number);
    }

    pub fn warning(&self, file: &str) -> Option<Remark> {
        let (lines, first) = (counted(self.count, "line"), self.first?);
        Some(Remark::warning(format_args!(
            "{file}: skipped {lines} of other text among the rows, first line {first}"
        )))
    }
}

/// How a format's parser classified a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineKind {
    /// A prompt, a comment or the like.
    Foreign,
    Understood,
    /// The record at the line with this number, which may be an earlier one, is incomplete or garbled.
    Broken(u64),
}

pub(super) type Parsed<'a, T> = IResult<&'a str, T, ()>;

pub(super) fn hex_byte(input: &str) -> Parsed<'_, u8> {
    let digit = || anychar.map_opt(|character| character.to_digit(16));
    (digit(), digit()).map(|(high, low)| (high << 4 | low) as u8).parse(input)
}
