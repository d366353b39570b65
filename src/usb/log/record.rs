//! What the parsers of all text logs share.

use foldhash::HashMap;
use nom::character::streaming::anychar;
use nom::{IResult, Parser};

use crate::capture::Timestamp;
use crate::usb::logged::LoggedData;
use crate::usb::usbmon::{self, EventType, UsbmonEvent};
use crate::usb::{DeviceAddress, EncodedPacket, Endpoint, LoggedTransfer};

/// What a log says in one record or row.
pub(crate) enum LogRecord {
    /// A record of usbmon text or of usbhid-dump. The latter lists no requests, so its completion
    /// of a control read has the setup packet that it implies.
    Event {
        timestamp: Timestamp,
        event: UsbmonEvent,
        data: LoggedData,
    },
    Transfer(LoggedTransfer),
}

impl LogRecord {
    /// The timestamp that the record's time counts from, if the log says.
    pub fn origin(&self) -> Option<Timestamp> {
        if let Self::Transfer(row) = self {
            Some(row.origin.into())
        } else {
            None
        }
    }

    /// The packets that usbmon would have captured.
    pub fn into_packets(self) -> Vec<EncodedPacket> {
        match self {
            Self::Transfer(row) => row.to_packets(),
            Self::Event {
                timestamp,
                event,
                data,
            } => event_packets(timestamp, event, &data),
        }
    }
}

/// One packet for an event, or two for a completion that implies a request.
fn event_packets(timestamp: Timestamp, event: UsbmonEvent, data: &[u8]) -> Vec<EncodedPacket> {
    let implies_request = event.setup.is_some() && event.event_type != EventType::Submit;
    if !implies_request {
        return vec![EncodedPacket::new(timestamp, &event, data)];
    }
    let submit = UsbmonEvent {
        event_type: EventType::Submit,
        status: -usbmon::EINPROGRESS,
        ..event
    };
    let completion = UsbmonEvent {
        setup: None,
        ..event
    };
    vec![
        EncodedPacket::new(timestamp, &submit, &[]),
        EncodedPacket::new(timestamp, &completion, data),
    ]
}

/// The lengths that each endpoint's reports have had. They show whether a last line without its
/// line break is whole.
#[derive(Default)]
pub(super) struct ReportLengths(
    /// A bit for each length. The top bit stands for every longer report too.
    HashMap<(DeviceAddress, Endpoint), u128>,
);

impl ReportLengths {
    pub fn note(&mut self, device: DeviceAddress, endpoint: Endpoint, length: usize) {
        *self.0.entry((device, endpoint)).or_default() |= Self::bit(length);
    }

    /// Whether a report is empty, or the endpoint has had longer ones and none of this length.
    pub fn looks_cut(&self, device: DeviceAddress, endpoint: Endpoint, length: usize) -> bool {
        let seen = self.0.get(&(device, endpoint)).copied().unwrap_or(0);
        let has_had_same = seen & Self::bit(length) != 0;
        let has_had_longer = seen > Self::bit(length);
        length == 0 || (!has_had_same && has_had_longer)
    }

    fn bit(length: usize) -> u128 {
        1 << length.min(127)
    }
}

/// How a format's parser classified a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineKind {
    /// A prompt, a comment or the like.
    Foreign,
    Understood,
    /// The record at the line with this number, which may be an earlier one, is incomplete or
    /// garbled.
    Broken(u64),
}

pub(super) type Parsed<'a, T> = IResult<&'a str, T, ()>;

pub(super) fn hex_byte(input: &str) -> Parsed<'_, u8> {
    let digit = || anychar.map_opt(|character| character.to_digit(16));
    (digit(), digit())
        .map(|(high, low)| (high << 4 | low) as u8)
        .parse(input)
}
