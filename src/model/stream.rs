//! One kind of payload that a controller sends or takes.

use std::fmt;
use std::ops::RangeInclusive;

use super::{Channel, ChannelSet, Payload, Place};
use crate::text::counted;
use crate::usb::{Direction, Endpoint, Setup};

/// How a stream's payloads travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carrier {
    /// Interrupt transfers.
    Endpoint(Endpoint),
    /// A class or vendor request. Any channels in its `wValue` or `wIndex` replace those bits.
    Request(Setup),
}

#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub carrier: Carrier,
    /// A stream with a report id takes only the payloads whose first byte is that id.
    pub report_id: Option<u8>,
    /// The lengths that its data may have.
    pub lengths: RangeInclusive<u32>,
    /// The channels, in the order in which the timeline lists them.
    pub channels: &'static [Channel],
    /// The bytes that never change.
    pub constants: &'static [(Place, u8)],
    pub start_up: Option<StartUp>,
    /// Whether each payload is a pair of bytes that sets one channel, as the Type 2's status and function do.
    pub takes_pairs: bool,
    /// Whether a shorter output is filled up with zeros when it is sent, as Windows needs for a HID report.
    pub is_sent_whole: bool,
    /// The bits that mean something, or are known to be noise.
    pub used: Payload,
    direction: Direction,
    all: ChannelSet,
    /// How many bytes of data hold all of its channels and ignored bits.
    extent: usize,
}

/// The order of a Type 2 output's two bytes, on which sources disagree. No output means different
/// things in the two orders, so both can be decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PairOrder {
    #[default]
    StatusFirst,
    FunctionFirst,
}

impl PairOrder {
    pub const BOTH: [Self; 2] = [Self::StatusFirst, Self::FunctionFirst];

    pub const fn name(self) -> &'static str {
        match self {
            Self::StatusFirst => "status-first",
            Self::FunctionFirst => "function-first",
        }
    }

    pub const fn reversed(self) -> Self {
        match self {
            Self::StatusFirst => Self::FunctionFirst,
            Self::FunctionFirst => Self::StatusFirst,
        }
    }
}

impl Carrier {
    pub const fn direction(self) -> Direction {
        match self {
            Self::Endpoint(endpoint) => endpoint.direction(),
            Self::Request(setup) => setup.direction(),
        }
    }

    /// Whether it carries reports, and not outputs or the answers to requests.
    pub const fn is_input_endpoint(self) -> bool {
        matches!(
            (self, self.direction()),
            (Self::Endpoint(_), Direction::Input)
        )
    }

    /// Whether two are the same endpoint, or requests of the same type and code.
    pub fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Request(a), Self::Request(b)) => {
                (a.request_type, a.request) == (b.request_type, b.request)
            }
            (Self::Endpoint(a), Self::Endpoint(b)) => a == b,
            _ => false,
        }
    }
}

/// The stream's name: `ep81` or `req4009`.
impl fmt::Display for Carrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Endpoint(endpoint) => write!(f, "ep{:02x}", endpoint.0),
            Self::Request(setup) => write!(f, "req{:02x}{:02x}", setup.request_type, setup.request),
        }
    }
}

/// How a model's start-up reports are recognised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StartUp {
    /// A report is a start-up report if all of these places are zero. There is at least one.
    pub zero: &'static [Place],
    /// The report right after such a one is a start-up report too, if all of these places are still
    /// zero. An empty list means that there is no such second kind.
    pub then_zero: &'static [Place],
}

impl Stream {
    pub(super) fn new(
        carrier: Carrier,
        report_id: Option<u8>,
        lengths: RangeInclusive<u32>,
        channels: &'static [Channel],
        constants: &'static [(Place, u8)],
    ) -> Self {
        let places = || channels.iter().map(|channel| channel.place);
        let mut used = Payload::ZEROS;
        let id_place = report_id.map(|_| Place::byte(0));
        for place in places()
            .chain(constants.iter().map(|(place, _)| *place))
            .chain(id_place)
        {
            place.write(&mut used, u16::MAX);
        }
        let ends = places()
            .chain(id_place)
            .filter(|place| !place.is_in_setup())
            .map(|place| place.bytes().end() + 1);
        let (all, extent) = (
            channels.iter().map(Channel::index).collect(),
            ends.max().unwrap_or(0),
        );
        Self {
            carrier,
            report_id,
            lengths,
            channels,
            constants,
            start_up: None,
            takes_pairs: false,
            is_sent_whole: false,
            used,
            direction: carrier.direction(),
            all,
            extent,
        }
    }

    /// Marks these bits as noise, so that `check` does not report them as unused.
    pub(super) fn ignore(&mut self, places: impl IntoIterator<Item = Place>) {
        for place in places {
            place.write(&mut self.used, u16::MAX);
            self.extent = self.extent.max(place.bytes().end() + 1);
        }
    }

    /// Whether the data starts with this stream's report id, or the stream has none.
    pub fn takes_id_of(&self, data: &[u8]) -> bool {
        self.report_id.is_none_or(|id| data.first() == Some(&id))
    }

    pub const fn direction(&self) -> Direction {
        self.direction
    }

    pub const fn all(&self) -> ChannelSet {
        self.all
    }

    /// How many bytes of data hold all of its channels and ignored bits.
    pub const fn extent(&self) -> usize {
        self.extent
    }

    /// Whether its channels reach every byte of the data that is not zero.
    pub fn covers(&self, data: &[u8]) -> bool {
        data.iter().skip(self.extent).all(|byte| *byte == 0)
    }

    /// The length of its longest payload.
    pub fn length(&self) -> usize {
        *self.lengths.end() as usize
    }

    /// `6 bytes` or `7–8 bytes`.
    pub fn length_in_words(&self) -> String {
        match self.lengths.clone().into_inner() {
            (shortest, longest) if shortest < longest => format!("{shortest}–{longest} bytes"),
            (length, _) => counted(length, "byte"),
        }
    }

    pub const fn setup(&self) -> Option<Setup> {
        if let Carrier::Request(setup) = self.carrier {
            Some(setup)
        } else {
            None
        }
    }

    /// Whether a request's `wValue` or `wIndex` holds channels.
    pub fn has_channels_in(&self, field: Place) -> bool {
        field.read(&self.used) != 0
    }

    /// The order that a two-byte output shows, if it shows one: `01 01` reads the same in both.
    pub fn pair_order(&self, data: &[u8]) -> Option<PairOrder> {
        let (true, &[first, second]) = (self.takes_pairs, data) else {
            return None;
        };
        let fit = |status: u8, function: u8| self.channel_of(function).map(|_| status <= 1);
        match fit(first, second).cmp(&fit(second, first)) {
            std::cmp::Ordering::Greater => Some(PairOrder::StatusFirst),
            std::cmp::Ordering::Less => Some(PairOrder::FunctionFirst),
            std::cmp::Ordering::Equal => None,
        }
    }

    pub fn function_of(channel: &Channel) -> u8 {
        channel.function.unwrap_or_default()
    }

    pub(super) fn channel_of(&self, function: u8) -> Option<&'static Channel> {
        self.channels
            .iter()
            .find(|channel| channel.function == Some(function))
    }

    /// A payload with its report id and constants, and with each channel's bits as given.
    pub fn compose(&self, raw_of: impl Fn(&Channel) -> u16) -> Payload {
        let mut payload = Payload::ZEROS;
        if let Some(setup) = self.setup() {
            payload.set_request(setup);
        }
        for (place, value) in self
            .constants
            .iter()
            .copied()
            .chain(self.report_id.map(|id| (Place::byte(0), id)))
        {
            place.write(&mut payload, value.into());
        }
        // Where channels share their bits, the first channel's value counts, so it is written last.
        for channel in self.channels.iter().rev() {
            channel.place.write(&mut payload, raw_of(channel));
        }
        payload
    }
}

/// Streams are compared only within one model, where no two have the same carrier and report id.
impl PartialEq for Stream {
    fn eq(&self, other: &Self) -> bool {
        (self.carrier, self.report_id) == (other.carrier, other.report_id)
    }
}

impl Eq for Stream {}
