//! What the parsers of all text logs share.

use nom::character::streaming::anychar;
use nom::{IResult, Parser};

use crate::capture::Timestamp;
use crate::time::Time;
use crate::usb::Frame;
use crate::usb::usbmon::Event;

/// One record of a log, as the usbmon events that say the same.
pub(in crate::usb) enum LogRecord<'a> {
    Event(Timestamp, Event<'a>),
    Transfer(LoggedTransfer<'a>),
}

/// A transfer log's row, which brings its own time and frame.
pub(in crate::usb) struct LoggedTransfer<'a> {
    pub time: Time,
    /// The time as it is written, even if it counts from 1970.
    pub timestamp: Timestamp,
    pub frame: Option<Frame>,
    pub names_device: bool,
    /// An interrupt read needs none.
    pub submit: Option<Event<'a>>,
    pub completion: Event<'a>,
}

/// Receives each record.
pub(in crate::usb) type Emit<'a> = dyn FnMut(LogRecord<'_>) + 'a;

/// What a line was to a format's parser.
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
