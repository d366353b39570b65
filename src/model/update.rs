//! What one payload sets, and how well it agrees with its table.

use super::{
    Channel, ChannelSet, Level, MAX_PAYLOAD_BYTES, PairOrder, Payload, Place, Role, Stream,
};
use crate::usb::{Direction, Setup};

/// One payload, read as its stream's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Update<'a> {
    pub stream: &'static Stream,
    /// The channels that this payload sets, if it is long enough to hold them.
    pub(super) candidates: &'static [Channel],
    /// The payload's data. For a Type 2 output, this is only the status byte.
    pub(super) data: &'a [u8],
    /// A request's `wValue` and `wIndex`.
    pub(super) in_setup: [u8; 4],
}

impl Stream {
    /// What a transfer of this stream sets.
    pub fn read<'a>(&'static self, setup: Option<Setup>, data: &'a [u8]) -> Update<'a> {
        self.read_in_order(
            setup,
            data,
            self.pair_order(data).unwrap_or(PairOrder::StatusFirst),
        )
    }

    /// Like [`Self::read`], but takes a Type 2 output's bytes in this order, whichever they show.
    pub fn read_in_order<'a>(
        &'static self,
        setup: Option<Setup>,
        data: &'a [u8],
        order: PairOrder,
    ) -> Update<'a> {
        let in_setup = setup
            .map_or(0, |setup| {
                u32::from(setup.value) | u32::from(setup.index) << 16
            })
            .to_le_bytes();
        let (candidates, data) = if self.takes_pairs {
            self.read_pair(data, order)
        } else {
            (self.channels, data)
        };
        Update {
            stream: self,
            candidates,
            data: &data[..data.len().min(MAX_PAYLOAD_BYTES)],
            in_setup,
        }
    }

    /// The channel that a Type 2 output's function byte selects, if any, and the output's status byte.
    fn read_pair<'a>(&self, data: &'a [u8], order: PairOrder) -> (&'static [Channel], &'a [u8]) {
        let (status, function) = match (data, order) {
            ([function, status], PairOrder::FunctionFirst) | ([status, function], _) => {
                (status, function)
            }
            _ => return (&[], &[]),
        };
        (
            self.channel_of(*function).map_or(&[], std::slice::from_ref),
            std::slice::from_ref(status),
        )
    }
}

impl Update<'_> {
    pub const fn direction(&self) -> Direction {
        self.stream.direction()
    }

    /// The bits at a place, if the payload reaches that far.
    pub fn raw(&self, place: Place) -> Option<u16> {
        place.read_with(|offset| {
            self.data
                .get(offset)
                .or_else(|| self.in_setup.get(offset.checked_sub(MAX_PAYLOAD_BYTES)?))
                .copied()
        })
    }

    /// The channels that it sets, with their bits.
    pub fn readings(&self) -> impl Iterator<Item = (&'static Channel, u16)> {
        self.candidates
            .iter()
            .filter_map(|channel| Some((channel, self.raw(channel.place)?)))
    }

    pub fn channels(&self) -> ChannelSet {
        self.readings()
            .map(|(channel, _)| channel.index())
            .collect()
    }

    /// The motors that it switches on.
    pub fn started_motors(&self) -> ChannelSet {
        self.readings()
            .filter(|(channel, raw)| channel.runs_motor(*raw))
            .map(|(motor, _)| motor.index())
            .collect()
    }

    /// Whether it sets no channel, as a Type 2 output with an unknown function does.
    pub fn is_empty(&self) -> bool {
        self.readings().next().is_none()
    }

    /// The payload's bytes, without any that are past the stream's length.
    pub fn payload(&self) -> Payload {
        let mut payload = Payload::new(&self.data[..self.data.len().min(self.stream.length())]);
        for field in [Place::VALUE, Place::INDEX] {
            field.write(&mut payload, self.raw(field).unwrap_or_default());
        }
        payload
    }

    /// The first constant byte that has another value, and that value.
    pub fn wrong_constant(&self) -> Option<(Place, u16)> {
        let wrong = |&(place, value): &(Place, u8)| {
            Some((
                place,
                self.raw(place).filter(|raw| *raw != u16::from(value))?,
            ))
        };
        self.stream.constants.iter().find_map(wrong)
    }

    /// Whether every value is in the tables, and every constant is right.
    pub fn fits(&self) -> bool {
        self.wrong_constant().is_none()
            && self
                .readings()
                .all(|(channel, raw)| channel.level(raw) != Level::Unknown)
    }

    /// Like [`Self::fits`], but a channel may still be zero, as it is during start-up.
    pub fn fits_but_for_zeros(&self) -> bool {
        self.wrong_constant().is_none()
            && self
                .readings()
                .all(|(channel, raw)| raw == 0 || channel.level(raw) != Level::Unknown)
    }

    /// How many bytes match the table in a way that chance hardly explains. Zeros, buttons and
    /// analogue positions do not count, because any device's bytes could match those.
    pub fn hits(&self) -> usize {
        let is_telling = |(channel, raw): &(&Channel, u16)| {
            *raw != 0
                && !matches!(channel.role(), Role::Button | Role::Position)
                && channel.level(*raw) != Level::Unknown
        };
        let constants = self
            .stream
            .constants
            .iter()
            .filter(|(place, value)| *value != 0 && self.raw(*place) == Some((*value).into()));
        let places = self
            .readings()
            .filter(is_telling)
            .map(|(channel, _)| channel.place)
            .chain(constants.map(|(place, _)| *place));
        places
            .fold(0_u128, |bytes, place| bytes | 1 << place.bytes().start())
            .count_ones() as usize
    }

    /// Each byte that has unused bits set, with those bits. Bytes past the stream's length, and a
    /// `wValue` or `wIndex` without channels, are left out because `check` has other findings for them.
    pub fn unused_bits(&self) -> impl Iterator<Item = (Place, u8)> {
        let stream = self.stream;
        let length = if stream.takes_pairs {
            0
        } else {
            self.data.len().min(stream.length())
        };
        let in_data = self.data[..length]
            .iter()
            .zip(stream.used.bytes())
            .map(|(byte, used)| byte & !used);
        let in_data = (0..).map(Place::byte).zip(in_data);
        let in_setup = [Place::VALUE, Place::INDEX]
            .into_iter()
            .filter(|field| stream.has_channels_in(*field));
        let in_setup = in_setup.flat_map(Place::bytes).map(move |offset| {
            let place = Place::byte(offset as u8);
            let differing =
                self.raw(place).unwrap_or_default() ^ place.read(&stream.compose(|_| 0));
            (place, (differing & !place.read(&stream.used)) as u8)
        });
        in_data.chain(in_setup).filter(|(_, bits)| *bits != 0)
    }
}
