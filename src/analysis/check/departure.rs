//! One way in which a transfer departs from the protocol, and how `check` describes it.

use super::{Exchange, FindingKind};
use crate::model::{Carrier, Channel, Level, Model, Payload, Place, Stream, Update};
use crate::text::{counted, joined, listed, spaced_hex};
use crate::usb::Direction;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Departure {
    pub kind: FindingKind,
    /// The channel's index, if the departure is about one channel.
    pub channel: Option<usize>,
}

impl Departure {
    /// Says what is wrong with one transfer.
    pub fn found(self, model: &Model, exchange: &Exchange<'_>) -> String {
        let update = exchange.update();
        if let (Some(channel), Some(update)) = (self.channel(model), &update) {
            return self.found_in(channel, model, &update.payload());
        }
        let has_report_ids = || model.report_ids(exchange.carrier()).next().is_some();
        match self.kind {
            FindingKind::WrongMarker => match update.and_then(|update| update.wrong_constant()) {
                Some((place, raw)) => format!("{place} is {raw:#04x}"),
                None => String::new(),
            },
            FindingKind::UnknownFunction => "neither byte is a function".to_owned(),
            FindingKind::WrongLength => format!("it has {}", counted(exchange.length, "byte")),
            FindingKind::CutPayload => {
                let whole = counted(exchange.length, "byte");
                format!("the capture has {} of its {whole}", exchange.data.len())
            }
            FindingKind::RefusedOutput | FindingKind::TimedOutOutput | FindingKind::FailedRead => {
                format!("its status is {}", exchange.status.name())
            }
            FindingKind::UnusedBits => {
                let unused = update.iter().flat_map(Update::unused_bits);
                let phrases = unused.map(|(place, bits)| format!("{place} has {bits:#04x} set"));
                joined(phrases, ", ")
            }
            FindingKind::FunctionFirst => "the function comes before the status".to_owned(),
            FindingKind::UnknownRequest if has_report_ids() => match exchange.data.first() {
                Some(id) => format!("its report id is {id:#04x}"),
                None => "it has no report id".to_owned(),
            },
            _ => found_carrier(model, exchange),
        }
    }

    /// Says what is wrong with one channel of a payload.
    fn found_in(self, channel: &Channel, model: &Model, payload: &Payload) -> String {
        let name = channel.name();
        let raw = channel.raw(payload);
        let bits = channel.raw_hex(raw);
        let usual_level = channel.expected(|index| model.channels()[index].level_in(payload));
        match (self.kind, usual_level) {
            (FindingKind::InvalidBcd, _) => {
                let top = channel.top();
                let hint = bcd_hint(channel, raw);
                format!("{name} is {bits}, which is not BCD for 0–{top}{hint}")
            }
            (FindingKind::LedCount, _) => {
                let count = raw >> channel.place.mask().trailing_zeros();
                format!("{name} is {count}")
            }
            (FindingKind::GaugeMismatch, Some(Level::At(lit))) => {
                format!("{name} is {}, where games light {lit}", channel.value(raw))
            }
            (FindingKind::MotorLeftOn, _) => format!("{name} is switched on, and never off again"),
            _ => format!("{name} is {bits}"),
        }
    }

    /// Says what the protocol expects instead.
    pub fn expected(self, model: &Model, exchange: &Exchange<'_>) -> String {
        match (self.kind, self.channel(model), exchange.stream(model)) {
            (FindingKind::InvalidBcd, Some(channel), _) => expected_bcd(channel),
            (FindingKind::LedCount, Some(channel), _) => channel.allowed_values(),
            (FindingKind::UnknownValue, Some(channel), _) => channel.key(),
            (FindingKind::MotorLeftOn, ..) => "off before the capture ends".to_owned(),
            (FindingKind::GaugeMismatch, ..) => {
                "the count that follows from the speed and the limit".to_owned()
            }
            (FindingKind::WrongMarker, _, Some(stream)) => expected_constants(stream),
            (FindingKind::UnknownFunction, _, Some(stream)) => expected_functions(stream),
            (FindingKind::WrongLength, _, Some(stream)) => expected_length(stream),
            (FindingKind::NearRequest, _, Some(stream)) => carrier_in_words(stream),
            (FindingKind::UnknownRequest, ..) => expected_carriers(model),
            (
                FindingKind::RefusedOutput | FindingKind::TimedOutOutput | FindingKind::FailedRead,
                ..,
            ) => "the status ok".to_owned(),
            (FindingKind::UnusedBits, ..) => match model.twin() {
                Some(twin) => format!("unused bits at 0; {twin}"),
                None => "unused bits at 0".to_owned(),
            },
            (FindingKind::FunctionFirst, ..) => {
                "the status first, though real hardware probably wants the function first"
                    .to_owned()
            }
            _ => "a whole capture".to_owned(),
        }
    }

    pub fn channel(self, model: &Model) -> Option<&'static Channel> {
        self.channel.map(|index| &model.channels()[index])
    }
}

/// Says which request or endpoint a transfer used.
fn found_carrier(model: &Model, exchange: &Exchange<'_>) -> String {
    let Some(setup) = exchange.setup else {
        return format!("it uses endpoint {:#04x}", exchange.endpoint.0);
    };
    match model.sender_of(setup) {
        Some(sender) => format!("the request is {setup}, as {sender} sends it"),
        None => format!("the request is {setup}"),
    }
}

fn expected_constants(stream: &Stream) -> String {
    let constants = stream.constants.iter();
    let phrases = constants.map(|(place, value)| format!("{value:#04x} in {place}"));
    listed(phrases, "and")
}

fn expected_functions(stream: &Stream) -> String {
    let phrases = stream.channels.iter().map(|channel| {
        let function = Stream::function_of(channel);
        format!("{function:#04x} {}", channel.name())
    });
    joined(phrases, ", ")
}

fn expected_length(stream: &Stream) -> String {
    let payload = match stream.direction() {
        Direction::Input => "a report",
        Direction::Output => "an output",
    };
    format!("{payload} of {}", stream.length_in_words())
}

fn expected_carriers(model: &Model) -> String {
    let mut carriers = vec!["standard requests".to_owned()];
    carriers.extend(model.streams.iter().map(carrier_in_words));
    listed(carriers, "and")
}

fn carrier_in_words(stream: &Stream) -> String {
    let carrier = match stream.carrier {
        Carrier::Endpoint(endpoint) if stream.direction() == Direction::Input => {
            format!("reports on {:#04x}", endpoint.0)
        }
        Carrier::Endpoint(endpoint) => format!("outputs on {:#04x}", endpoint.0),
        Carrier::Request(setup) if stream.has_channels_in(Place::VALUE) => {
            format!("the request {setup} with its payload in wValue")
        }
        Carrier::Request(setup) => format!("the request {setup}"),
    };
    match stream.report_id {
        Some(id) => format!("{carrier} with report id {id:#04x}"),
        None => carrier,
    }
}

fn expected_bcd(channel: &Channel) -> String {
    let top = channel.top();
    let is_little_endian_word = channel.place.mask() == u16::MAX && !channel.place.is_big_endian();
    // The example below would mislead for any other readout.
    if !is_little_endian_word || top < 120 {
        return channel.key();
    }
    let numbers = format!("0–{top} as little-endian BCD (120 is the bytes 20 01)");
    match channel.raw_at(Level::Blank) {
        Some(blank) => format!(
            "{numbers}, or {} for blank",
            spaced_hex(&blank.to_le_bytes())
        ),
        None => numbers,
    }
}

/// Points out the two usual mistakes in a readout: plain binary instead of BCD, and swapped bytes.
fn bcd_hint(channel: &Channel, raw: u16) -> String {
    let swapped = raw.swap_bytes();
    let mut guesses = Vec::new();
    if raw <= channel.top() {
        guesses.push(format!("{raw} in plain binary"));
    }
    if let Some(number) = channel.level(swapped).height() {
        guesses.push(format!("{number} with the bytes swapped"));
    }
    if !guesses.is_empty() {
        format!("; it looks like {}", guesses.join(", or "))
    } else if swapped <= channel.top() {
        format!("; it looks like {swapped} in plain binary with the bytes swapped")
    } else {
        String::new()
    }
}
