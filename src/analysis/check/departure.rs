//! One way in which a transfer departs from the protocol, and how `check` describes it.

use super::FindingKind;
use crate::identify::Event;
use crate::model::{Carrier, Channel, Level, Meaning, Model, Payload, Place, Stream, Update};
use crate::text::{counted, joined, listed, spaced_hex};
use crate::usb::{Direction, Endpoint, Setup, Status, UsbTransfer};

/// The parts of a transfer that the rules look at.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange<'a> {
    pub meaning: Meaning,
    pub endpoint: Endpoint,
    pub setup: Option<Setup>,
    pub data: &'a [u8],
    pub length: u32,
    pub is_cut: bool,
    pub status: Status,
}

impl<'a> Exchange<'a> {
    pub fn of(event: &'a Event<'_>) -> Self {
        let (transfer, meaning) = (&event.transfer, event.meaning);
        let UsbTransfer {
            endpoint,
            setup,
            length,
            ref data,
            ..
        } = *transfer;
        Self {
            meaning,
            endpoint,
            setup,
            data,
            length,
            is_cut: transfer.is_cut(),
            status: transfer.status(),
        }
    }

    pub fn direction(&self) -> Direction {
        self.endpoint.direction()
    }

    fn carrier(&self) -> Carrier {
        self.setup
            .map_or(Carrier::Endpoint(self.endpoint), Carrier::Request)
    }

    pub fn update(&self) -> Option<Update<'a>> {
        self.meaning.update(self.setup, self.data)
    }

    /// The stream that the transfer belongs to, or was meant for.
    fn stream(&self, model: &Model) -> Option<&'static Stream> {
        match self.meaning {
            Meaning::Payload(stream) | Meaning::WrongLength(stream) | Meaning::NearMiss(stream) => {
                Some(stream)
            }
            Meaning::StartUp => model.reports(),
            _ => None,
        }
    }
}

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
        let wrong_constant = update.and_then(|update| update.wrong_constant());
        match (self.kind, exchange.setup) {
            (FindingKind::WrongMarker, _) => wrong_constant
                .map(|(place, raw)| format!("{place} is {raw:#04x}"))
                .unwrap_or_default(),
            (FindingKind::UnknownFunction, _) => "neither byte is a function".to_owned(),
            (FindingKind::WrongLength, _) => format!("it has {}", counted(exchange.length, "byte")),
            (FindingKind::CutPayload, _) => {
                format!(
                    "the capture has {} of its {}",
                    exchange.data.len(),
                    counted(exchange.length, "byte")
                )
            }
            (
                FindingKind::RefusedOutput | FindingKind::TimedOutOutput | FindingKind::FailedRead,
                _,
            ) => {
                format!("its status is {}", exchange.status.name())
            }
            (FindingKind::UnusedBits, _) => {
                let stray = update.iter().flat_map(Update::unused_bits);
                joined(
                    stray.map(|(place, bits)| format!("{place} has {bits:#04x} set")),
                    ", ",
                )
            }
            (FindingKind::FunctionFirst, _) => "the function comes before the status".to_owned(),
            (FindingKind::UnknownRequest, _)
                if model.report_ids(exchange.carrier()).next().is_some() =>
            {
                match exchange.data.first() {
                    Some(id) => format!("its report id is {id:#04x}"),
                    None => "it has no report id".to_owned(),
                }
            }
            (_, Some(setup)) => match model.sender_of(setup) {
                Some(sender) => format!("the request is {setup}, as {sender} sends it"),
                None => format!("the request is {setup}"),
            },
            (_, None) => format!("it uses endpoint {:#04x}", exchange.endpoint.0),
        }
    }

    fn found_in(self, channel: &Channel, model: &Model, payload: &Payload) -> String {
        let (name, raw) = (channel.name(), channel.raw(payload));
        let bits = channel.raw_hex(raw);
        match (
            self.kind,
            channel.expected(|index| model.channels()[index].level_in(payload)),
        ) {
            (FindingKind::InvalidBcd, _) => {
                format!(
                    "{name} is {bits}, which is not BCD for 0–{}{}",
                    channel.top(),
                    bcd_hint(channel, raw)
                )
            }
            (FindingKind::LedCount, _) => {
                format!("{name} is {}", raw >> channel.place.mask().trailing_zeros())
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
            (FindingKind::WrongMarker, _, Some(stream)) => listed(
                stream
                    .constants
                    .iter()
                    .map(|(place, value)| format!("{value:#04x} in {place}")),
                "and",
            ),
            (FindingKind::UnknownFunction, _, Some(stream)) => {
                let function = |channel| {
                    format!(
                        "{:#04x} {}",
                        Stream::function_of(channel),
                        Channel::name(channel)
                    )
                };
                joined(stream.channels.iter().map(function), ", ")
            }
            (FindingKind::WrongLength, _, Some(stream)) => {
                let payload = if stream.direction() == Direction::Input {
                    "a report"
                } else {
                    "an output"
                };
                format!("{payload} of {}", stream.length_in_words())
            }
            (FindingKind::NearRequest, _, Some(stream)) => carrier_in_words(stream),
            (FindingKind::UnknownRequest, ..) => listed(
                ["standard requests".to_owned()]
                    .into_iter()
                    .chain(model.streams.iter().map(carrier_in_words)),
                "and",
            ),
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

fn carrier_in_words(stream: &Stream) -> String {
    let id = stream
        .report_id
        .map(|id| format!(" with report id {id:#04x}"))
        .unwrap_or_default();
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
    carrier + &id
}

fn expected_bcd(channel: &Channel) -> String {
    if channel.place.mask() != u16::MAX || channel.place.is_big_endian() || channel.top() < 120 {
        return channel.key();
    }
    let blank = channel
        .raw_at(Level::Blank)
        .map(|raw| format!(", or {} for blank", spaced_hex(&raw.to_le_bytes())));
    format!(
        "0–{} as little-endian BCD (120 is the bytes 20 01){}",
        channel.top(),
        blank.unwrap_or_default()
    )
}

/// Points out the two usual mistakes in a readout: plain binary instead of BCD, and swapped bytes.
fn bcd_hint(channel: &Channel, raw: u16) -> String {
    let swapped = raw.swap_bytes();
    let guesses = [
        (raw <= channel.top()).then(|| format!("{raw} in plain binary")),
        channel
            .level(swapped)
            .height()
            .map(|number| format!("{number} with the bytes swapped")),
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
