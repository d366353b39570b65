//! What the parsers of all text logs share.

use nom::character::streaming::anychar;
use nom::{IResult, Parser};

use crate::capture::{Line, Timestamp};
use crate::text::{Remark, counted};
use crate::usb::usbmon::UsbmonEvent;
use crate::usb::{LoggedTransfer, Setup};

pub(in crate::usb) enum LogRecord<'a> {
    /// A record of usbmon text or of usbhid-dump.
    Event(Timestamp, UsbmonEvent<'a>),
    /// The completion of a control read, and the request for it, which the log implies but does not list.
    Answer(Timestamp, Setup, UsbmonEvent<'a>),
    /// A whole transfer, and its payload.
    Transfer(LoggedTransfer, &'a [u8]),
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

/// Receives each record.
pub(in crate::usb) type Emit<'a> = dyn FnMut(LogRecord<'_>) + 'a;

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
