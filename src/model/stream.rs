//! One kind of payload that a controller sends or takes.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::{Carrier, Channel, ChannelSet, Payload, Place, StartUp};
use crate::text::{counted, same_name};
use crate::usb::{Direction, Setup};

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
    /// Whether each payload is a pair of bytes that sets one channel, as the Type 2's status and
    /// function do.
    pub takes_pairs: bool,
    /// Whether a shorter output is filled up with zeros when it is sent, as Windows needs for a HID
    /// report.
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

    pub fn named(name: &str) -> Option<Self> {
        Self::BOTH
            .into_iter()
            .find(|order| same_name(order.name(), name))
    }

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

/// How well two bytes read as a status and a function, from the worst to the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum PairFit {
    UnknownFunction,
    UnknownStatus,
    Valid,
}

impl Stream {
    pub(super) fn new(
        carrier: Carrier,
        report_id: Option<u8>,
        lengths: RangeInclusive<u32>,
        channels: &'static [Channel],
        constants: &'static [(Place, u8)],
    ) -> Self {
        let mut used = Payload::ZEROS;
        let mut extent = 0;
        if report_id.is_some() {
            Place::REPORT_ID.write(&mut used, u16::MAX);
            extent = 1;
        }
        for Channel { place, .. } in channels {
            place.write(&mut used, u16::MAX);
            if !place.is_in_setup() {
                extent = extent.max(place.bytes().end() + 1);
            }
        }
        for (place, _) in constants {
            place.write(&mut used, u16::MAX);
        }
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
            all: channels.iter().map(Channel::index).collect(),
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

    /// The stream's channels, as a set.
    pub const fn all(&self) -> ChannelSet {
        self.all
    }

    /// How many bytes of data hold all of its channels and ignored bits.
    pub const fn extent(&self) -> usize {
        self.extent
    }

    /// Whether the stream's channels reach every byte of the data that is not zero.
    pub fn covers(&self, data: &[u8]) -> bool {
        data.iter().skip(self.extent).all(|byte| *byte == 0)
    }

    /// The length of its longest payload.
    pub fn length(&self) -> usize {
        *self.lengths.end() as usize
    }

    /// `6 bytes` or `7–8 bytes`.
    pub fn length_in_words(&self) -> String {
        let (shortest, longest) = self.lengths.clone().into_inner();
        if shortest < longest {
            format!("{shortest}–{longest} bytes")
        } else {
            counted(shortest, "byte")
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
        if !self.takes_pairs {
            return None;
        }
        let &[first, second] = data else {
            return None;
        };
        let with_status_first = self.pair_fit(first, second);
        let with_function_first = self.pair_fit(second, first);
        match with_status_first.cmp(&with_function_first) {
            Ordering::Greater => Some(PairOrder::StatusFirst),
            Ordering::Less => Some(PairOrder::FunctionFirst),
            Ordering::Equal => None,
        }
    }

    fn pair_fit(&self, status: u8, function: u8) -> PairFit {
        if self.channel_of(function).is_none() {
            PairFit::UnknownFunction
        } else if status > 1 {
            PairFit::UnknownStatus
        } else {
            PairFit::Valid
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
        for &(place, value) in self.constants {
            place.write(&mut payload, value.into());
        }
        if let Some(id) = self.report_id {
            Place::REPORT_ID.write(&mut payload, id.into());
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
        self.carrier == other.carrier && self.report_id == other.report_id
    }
}

impl Eq for Stream {}
