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
    #[inline]
    pub fn read<'a>(&'static self, setup: Option<Setup>, data: &'a [u8]) -> Update<'a> {
        let order = self.pair_order(data).unwrap_or(PairOrder::StatusFirst);
        self.read_in_order(setup, data, order)
    }

    /// Like [`Self::read`], but takes a Type 2 output's bytes in this order, whichever they show.
    #[inline]
    pub fn read_in_order<'a>(
        &'static self,
        setup: Option<Setup>,
        data: &'a [u8],
        order: PairOrder,
    ) -> Update<'a> {
        let value_and_index = match setup {
            Some(setup) => u32::from(setup.value) | (u32::from(setup.index) << 16),
            None => 0,
        };
        let (candidates, data) = if self.takes_pairs {
            self.read_pair(data, order)
        } else {
            (self.channels, data)
        };
        Update {
            stream: self,
            candidates,
            data: &data[..data.len().min(MAX_PAYLOAD_BYTES)],
            in_setup: value_and_index.to_le_bytes(),
        }
    }

    /// The channel that a Type 2 output's function byte selects, if any, and the output's status
    /// byte.
    fn read_pair<'a>(&self, data: &'a [u8], order: PairOrder) -> (&'static [Channel], &'a [u8]) {
        let [first, second] = data else {
            return (&[], &[]);
        };
        let (status, function) = match order {
            PairOrder::StatusFirst => (first, second),
            PairOrder::FunctionFirst => (second, first),
        };
        let selected = match self.channel_of(*function) {
            Some(channel) => std::slice::from_ref(channel),
            None => &[],
        };
        (selected, std::slice::from_ref(status))
    }
}

impl Update<'_> {
    pub const fn direction(&self) -> Direction {
        self.stream.direction()
    }

    /// The bits at a place, if the payload reaches that far.
    pub fn raw(&self, place: Place) -> Option<u16> {
        place.read_with(|offset| {
            if let Some(byte) = self.data.get(offset) {
                return Some(*byte);
            }
            let offset_in_setup = offset.checked_sub(MAX_PAYLOAD_BYTES)?;
            self.in_setup.get(offset_in_setup).copied()
        })
    }

    /// The channels that it sets, with their bits.
    pub fn readings(&self) -> impl Iterator<Item = (&'static Channel, u16)> {
        self.candidates
            .iter()
            .filter_map(|channel| Some((channel, self.raw(channel.place)?)))
    }

    /// The bits that it gives this channel, if it sets it.
    pub fn raw_of(&self, wanted: &Channel) -> Option<u16> {
        let (_, raw) = self
            .readings()
            .find(|(channel, _)| channel.index() == wanted.index())?;
        Some(raw)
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

    /// Whether the payload sets no channel, as a Type 2 output with an unknown function does.
    pub fn is_empty(&self) -> bool {
        self.readings().next().is_none()
    }

    /// The payload's bytes, without any that are past the stream's length.
    pub fn payload(&self) -> Payload {
        let mut payload = Payload::new(self.data_within_stream());
        for field in [Place::VALUE, Place::INDEX] {
            field.write(&mut payload, self.raw(field).unwrap_or_default());
        }
        payload
    }

    fn data_within_stream(&self) -> &[u8] {
        let length = self.data.len().min(self.stream.length());
        &self.data[..length]
    }

    /// The first constant byte that has another value, and that value.
    pub fn wrong_constant(&self) -> Option<(Place, u16)> {
        for &(place, value) in self.stream.constants {
            if let Some(raw) = self.raw(place)
                && raw != u16::from(value)
            {
                return Some((place, raw));
            }
        }
        None
    }

    /// Whether every value is in the tables, and every constant is right.
    pub fn fits(&self) -> bool {
        let is_known = |(channel, raw): (&Channel, u16)| channel.level(raw) != Level::Unknown;
        self.wrong_constant().is_none() && self.readings().all(is_known)
    }

    /// Like [`Self::fits`], but a channel may still be zero, as it is during start-up.
    pub fn fits_but_for_zeros(&self) -> bool {
        let is_zero_or_known =
            |(channel, raw): (&Channel, u16)| raw == 0 || channel.level(raw) != Level::Unknown;
        self.wrong_constant().is_none() && self.readings().all(is_zero_or_known)
    }

    /// How many bytes match the table in a way that chance hardly explains. Zeros, buttons and
    /// analogue positions do not count, because any device's bytes could match those.
    pub fn hits(&self) -> usize {
        // Each offset has a bit, so that channels which share a byte count once.
        let mut matching_bytes = 0_u128;
        for (channel, raw) in self.readings() {
            let matches_anything = matches!(channel.role(), Role::Button | Role::Position);
            if raw != 0 && !matches_anything && channel.level(raw) != Level::Unknown {
                matching_bytes |= 1 << channel.place.bytes().start();
            }
        }
        for &(place, value) in self.stream.constants {
            if value != 0 && self.raw(place) == Some(value.into()) {
                matching_bytes |= 1 << place.bytes().start();
            }
        }
        matching_bytes.count_ones() as usize
    }

    /// Each byte that has unused bits set, with those bits. Bytes past the stream's length, and a
    /// `wValue` or `wIndex` without channels, are left out because `check` has other findings for
    /// them.
    pub fn unused_bits(&self) -> impl Iterator<Item = (Place, u8)> {
        self.unused_bits_in_data()
            .chain(self.unused_bits_in_setup())
            .filter(|(_, bits)| *bits != 0)
    }

    fn unused_bits_in_data(&self) -> impl Iterator<Item = (Place, u8)> {
        let data = if self.stream.takes_pairs {
            &[]
        } else {
            self.data_within_stream()
        };
        let used = self.stream.used.bytes();
        let unused = data.iter().zip(used).map(|(byte, used)| byte & !used);
        (0..).map(Place::byte).zip(unused)
    }

    /// In `wValue` and `wIndex`, an unused bit counts if it differs from the stream's own request.
    fn unused_bits_in_setup(&self) -> impl Iterator<Item = (Place, u8)> {
        let stream = self.stream;
        let fields = [Place::VALUE, Place::INDEX]
            .into_iter()
            .filter(|field| stream.has_channels_in(*field));
        fields.flat_map(Place::bytes).map(move |offset| {
            let place = Place::byte(offset as u8);
            let own = place.read(&stream.compose(|_| 0));
            let differing = self.raw(place).unwrap_or_default() ^ own;
            let unused = !place.read(&stream.used);
            (place, (differing & unused) as u8)
        })
    }
}
