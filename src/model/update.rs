//! What one payload sets, and how well it agrees with its table.

use super::{Channel, ChannelSet, Direction, Level, PairOrder, Payload, Place, Role, Stream};
use crate::usb::Setup;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Update {
    pub stream: &'static Stream,
    pub channels: ChannelSet,
    pub payload: Payload,
}

impl Stream {
    /// What a transfer of this stream sets: the channels that lie within its data.
    #[inline]
    pub fn read(&'static self, setup: Option<Setup>, data: &[u8]) -> Update {
        if self.takes_pairs {
            return self.read_pair(data);
        }
        let mut update = Update { stream: self, channels: self.all(), payload: Payload::new(data) };
        if let Some(setup) = setup {
            update.payload.set_request(setup);
        }
        if data.len() < self.extent() {
            update.channels = self.channels_within(data.len());
        }
        update
    }

    fn channels_within(&self, length: usize) -> ChannelSet {
        self.channels.iter().filter(|channel| channel.place.is_within(length)).map(Channel::index).collect()
    }

    fn read_pair(&'static self, data: &[u8]) -> Update {
        let mut update = Update { stream: self, channels: ChannelSet::EMPTY, payload: Payload::ZEROS };
        let (status, function) = match (data, self.pair_order(data)) {
            (&[function, status], Some(PairOrder::FunctionFirst)) | (&[status, function], _) => {
                (status, function)
            }
            _ => return update,
        };
        if let Some(channel) = self.channel_of(function) {
            channel.place.write(&mut update.payload, status.into());
            update.channels = ChannelSet::only(channel.index());
        }
        update
    }
}

impl Update {
    pub const fn direction(&self) -> Direction {
        self.stream.direction()
    }

    /// The channels that it sets, with their bits.
    pub fn readings(&self) -> impl Iterator<Item = (&'static Channel, u16)> {
        let set = self.stream.channels.iter().filter(|channel| self.channels.contains(channel.index()));
        set.map(|channel| (channel, channel.raw(&self.payload)))
    }

    /// The first constant byte that has another value, and the value that it should have.
    pub fn wrong_constant(&self) -> Option<(Place, u8)> {
        self.stream
            .constants
            .iter()
            .copied()
            .find(|(place, value)| place.read(&self.payload) != u16::from(*value))
    }

    /// Whether every value is in the tables, and every constant is right.
    pub fn fits(&self) -> bool {
        self.wrong_constant().is_none()
            && self.readings().all(|(channel, raw)| channel.level(raw) != Level::Unknown)
    }

    /// How many of its bytes are right in a way that chance hardly explains: they are not zero, and
    /// they are a constant or a value that is no button's.
    pub fn hits(&self) -> usize {
        let mut telling = Payload::ZEROS;
        for (channel, raw) in
            self.readings().filter(|(channel, _)| !matches!(channel.role(), Role::Button | Role::Position))
        {
            channel.place.write(&mut telling, if channel.level(raw) == Level::Unknown { 0 } else { raw });
        }
        let is_right = |(place, value): &&(Place, u8)| place.read(&self.payload) == u16::from(*value);
        self.stream
            .constants
            .iter()
            .filter(is_right)
            .for_each(|(place, value)| place.write(&mut telling, (*value).into()));
        telling.set_bytes().count()
    }

    /// Like [`Self::fits`], but a channel may still be zero, as it is during start-up.
    pub fn fits_but_for_zeros(&self) -> bool {
        self.wrong_constant().is_none()
            && self.readings().all(|(channel, raw)| raw == 0 || channel.level(raw) != Level::Unknown)
    }

    /// The bits that are set and mean nothing. Bytes past the stream's end are not among them, nor
    /// is a `wValue` or `wIndex` without channels: those are faults of their own.
    pub fn unused_bits(&self) -> Payload {
        let stream = self.stream;
        let mut bits = if stream.takes_pairs {
            Payload::ZEROS
        } else {
            Payload::new(self.payload.data(stream.length()))
        };
        for field in [Place::VALUE, Place::INDEX].into_iter().filter(|field| stream.has_channels_in(*field)) {
            let own = field.read(&stream.compose(|_| 0));
            field.write(&mut bits, field.read(&self.payload) ^ own);
        }
        bits.without(&stream.used)
    }
}
