//! The ways in which traffic can depart from the protocol, and how each is put into words.

use crate::identify::Event;
use crate::model::{Channel, Direction, Level, Meaning, Model, REPORT_ENDPOINT, Scheme};
use crate::text::{counted, joined};
use crate::usb::{Endpoint, Setup, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// In the order of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FindingKind {
    UnknownValue,
    InvalidBcd,
    LedCount,
    WrongMarker,
    UnknownFunction,
    WrongLength,
    NearRequest,
    RefusedOutput,
    TimedOutOutput,
    UnknownRequest,
    UnusedBits,
    MotorLeftOn,
    CutPayload,
    CutPackets,
    DroppedPackets,
    BadPackets,
    CutFile,
    GaugeMismatch,
    FunctionFirst,
}

impl FindingKind {
    /// Its severity, the name that scripts know it by, and a title for people.
    pub const fn facts(self) -> (Severity, &'static str, &'static str) {
        use Severity::{Error, Note, Warning};
        match self {
            Self::UnknownValue => (Error, "unknown-value", "a value in no table"),
            Self::InvalidBcd => (Error, "invalid-bcd", "invalid BCD"),
            Self::LedCount => (Error, "led-count", "an LED count out of range"),
            Self::WrongMarker => (Error, "wrong-marker", "a wrong first byte"),
            Self::UnknownFunction => (Error, "unknown-function", "an output function in no table"),
            Self::WrongLength => (Error, "wrong-length", "a payload of the wrong length"),
            Self::NearRequest => (Error, "near-request", "a nearly right output request"),
            Self::RefusedOutput => (Warning, "refused-output", "a refused output"),
            Self::TimedOutOutput => (Warning, "timed-out-output", "an output that timed out"),
            Self::UnknownRequest => (Warning, "unknown-request", "an unknown request"),
            Self::UnusedBits => (Warning, "unused-bits", "unused bits set"),
            Self::MotorLeftOn => (Warning, "motor-left-on", "a motor left running at the end"),
            Self::CutPayload => (Warning, "cut-payload", "a payload cut short by the capture"),
            Self::CutPackets => (Warning, "cut-packets", "packets cut short by the snapshot length"),
            Self::DroppedPackets => (Warning, "dropped-packets", "packets dropped by the capturing program"),
            Self::BadPackets => (Warning, "bad-packets", "packets with a bad CRC, PID or header"),
            Self::CutFile => (Warning, "cut-file", "a file cut short"),
            Self::GaugeMismatch => (Note, "gauge-mismatch", "a gauge that disagrees with the readouts"),
            Self::FunctionFirst => (Note, "function-first", "the function-first byte order"),
        }
    }

    pub const fn severity(self) -> Severity {
        self.facts().0
    }
}

/// As much of a transfer as the rules look at.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange<'a> {
    pub meaning: Meaning,
    pub endpoint: Endpoint,
    pub setup: Option<Setup>,
    pub data: &'a [u8],
    pub length: u32,
    pub status: Status,
}

impl<'a> Exchange<'a> {
    pub fn of(event: &Event<'a>) -> Self {
        let (transfer, head) = (event.transfer, event.transfer.head);
        let (data, status) = (transfer.data, transfer.status());
        Self {
            meaning: event.meaning,
            endpoint: head.endpoint,
            setup: head.setup,
            data,
            length: head.length,
            status,
        }
    }

    pub fn direction(&self) -> Direction {
        Direction::of(self.endpoint.flow())
    }

    fn word(&self) -> u64 {
        self.meaning.update().map_or(0, |update| update.word)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Departure {
    pub kind: FindingKind,
    /// The index of the channel, if it is about one.
    pub channel: Option<usize>,
}

impl Departure {
    /// What was wrong with one transfer.
    pub fn found(self, model: &Model, exchange: &Exchange<'_>) -> String {
        let word = exchange.word();
        if let Some(channel) = self.channel(model) {
            let (name, raw) = (channel.name(), channel.raw(word));
            let bits = channel.raw_hex(raw);
            return match (self.kind, channel.expected_in(word)) {
                (FindingKind::InvalidBcd, _) => {
                    format!("{name} is {bits}, which is not BCD for 0–999{}", bcd_hint(channel, raw))
                }
                (FindingKind::LedCount, _) => format!("{name} is {}", raw >> channel.mask().trailing_zeros()),
                (FindingKind::GaugeMismatch, Some(Level::At(lit))) => {
                    format!("{name} is {}, where games light {lit}", channel.value(raw))
                }
                (FindingKind::MotorLeftOn, _) => format!("{name} is switched on, and never off again"),
                _ => format!("{name} is {bits}"),
            };
        }
        match (self.kind, exchange.setup) {
            (FindingKind::WrongMarker, _) => format!("the first byte is {:#04x}", word as u8),
            (FindingKind::UnknownFunction, _) => "neither byte is a function".to_owned(),
            (FindingKind::WrongLength, _) => format!("it has {}", counted(exchange.length, "byte")),
            (FindingKind::CutPayload, _) => {
                format!("the capture has {} of its {}", exchange.data.len(), counted(exchange.length, "byte"))
            }
            (FindingKind::RefusedOutput | FindingKind::TimedOutOutput, _) => {
                format!("its status is {}", exchange.status.name())
            }
            (FindingKind::UnusedBits, _) => {
                let stray = (word & !model.used_bits(exchange.direction())).to_le_bytes();
                let places = stray.iter().enumerate().filter(|(_, bits)| **bits != 0);
                joined(places.map(|(offset, bits)| format!("byte {offset} has {bits:#04x} set")), ", ")
            }
            (FindingKind::FunctionFirst, _) => "the function comes before the status".to_owned(),
            (_, Some(setup)) => format!("the request is {setup}"),
            (_, None) => format!("it uses endpoint {:#04x}", exchange.endpoint.0),
        }
    }

    /// What the protocol has instead.
    pub fn expected(self, model: &Model, direction: Direction) -> String {
        let request = || match model.scheme {
            Some(Scheme::InValue(setup)) => format!("the request {setup}, with the lamps in wValue"),
            Some(scheme) => format!("the request {}", scheme.setup()),
            None => "no request at all".to_owned(),
        };
        match (self.kind, self.channel(model)) {
            (FindingKind::InvalidBcd, _) => {
                "0–999 as little-endian BCD (120 is the bytes 20 01), or ff ff for blank".to_owned()
            }
            (FindingKind::LedCount, Some(channel)) => channel.allowed_values(),
            (FindingKind::UnknownValue, Some(channel)) => channel.key(),
            (FindingKind::MotorLeftOn, _) => "off before the capture ends".to_owned(),
            (FindingKind::GaugeMismatch, _) => {
                "the count that follows from the speed and the limit".to_owned()
            }
            (FindingKind::WrongMarker, _) => format!("{:#04x}", model.marker.unwrap_or_default()),
            (FindingKind::UnknownFunction, _) => {
                let functions = model.each(model.going(Direction::Output));
                joined(
                    functions
                        .map(|channel| format!("{:02x} {}", channel.bytes().start() + 1, channel.name())),
                    ", ",
                )
            }
            (FindingKind::WrongLength, _) if direction == Direction::Input => {
                format!("a report of {}", counted(model.report_bytes, "byte"))
            }
            (FindingKind::WrongLength, _) => {
                format!(
                    "an output of {}",
                    counted(model.scheme.map_or(0, |scheme| scheme.setup().length), "byte")
                )
            }
            (FindingKind::NearRequest, _) => request(),
            (FindingKind::UnknownRequest, _) => {
                format!("standard requests, reports on {:#04x}, and {}", REPORT_ENDPOINT.0, request())
            }
            (FindingKind::RefusedOutput | FindingKind::TimedOutOutput, _) => "the status ok".to_owned(),
            (FindingKind::UnusedBits, _) => "unused bits at 0".to_owned(),
            (FindingKind::FunctionFirst, _) => {
                "the status first, though sources disagree on which the hardware obeys".to_owned()
            }
            _ => "a whole capture".to_owned(),
        }
    }

    pub fn channel(self, model: &Model) -> Option<&'static Channel> {
        self.channel.map(|index| &model.channels()[index])
    }
}

/// The usual slips of someone who writes a readout for the first time.
fn bcd_hint(channel: &Channel, raw: u16) -> String {
    let swapped = raw.swap_bytes();
    let guesses = [
        (raw <= channel.top()).then(|| format!("{raw} in plain binary")),
        channel.level(swapped).height().map(|number| format!("{number} with the bytes swapped")),
    ];
    let guesses: Vec<_> = guesses.into_iter().flatten().collect();
    match guesses.as_slice() {
        [] if swapped <= channel.top() => {
            format!("; it looks like {swapped} in plain binary with the bytes swapped")
        }
        [] => String::new(),
        guesses => format!("; it looks like {}", guesses.join(", or ")),
    }
}
