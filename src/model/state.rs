//! A controller's values at one moment.

use super::{Channel, ChannelSet, Level, MAX_CHANNELS, Model, Payload, Stream, Update};

#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    /// By channel: its bits, masked but not shifted.
    raws: [u16; MAX_CHANNELS],
    known: ChannelSet,
    /// By direction: the last payload, and its stream if it set all of that.
    last: [(Option<&'static Stream>, Payload); 2],
}

impl Default for State {
    fn default() -> Self {
        Self { raws: [0; MAX_CHANNELS], known: ChannelSet::EMPTY, last: [(None, Payload::ZEROS); 2] }
    }
}

impl State {
    /// The channels that have a value.
    pub fn known(&self) -> ChannelSet {
        self.known
    }

    #[inline]
    pub fn raw(&self, channel: &Channel) -> u16 {
        self.raws[channel.index()]
    }

    /// Its bits, or those of its rest if it has no value yet.
    pub fn raw_or_rest(&self, channel: &Channel) -> u16 {
        if self.known.contains(channel.index()) { self.raw(channel) } else { channel.rest_raw() }
    }

    pub fn level(&self, channel: &Channel) -> Option<Level> {
        self.known.contains(channel.index()).then(|| channel.level(self.raw(channel)))
    }

    /// A level that the channel cannot take changes nothing.
    pub fn set(&mut self, channel: &Channel, level: Level) {
        if let Some(raw) = channel.raw_at(level) {
            self.raws[channel.index()] = raw;
            self.known.insert_if(channel.index(), true);
            self.last[channel.direction() as usize].0 = None;
        }
    }

    /// Takes in an update, and returns the channels that took a new value.
    #[inline]
    pub fn apply(&mut self, model: &Model, update: &Update) -> ChannelSet {
        let (stream, payload) = (update.stream, &update.payload);
        let (last_stream, last_payload) = &mut self.last[stream.direction() as usize];
        // Few bytes change from one payload to the next, and only their channels need a look.
        let candidates = match last_stream.replace(stream) {
            Some(last) if std::ptr::eq(last, stream) => {
                stream.channels_between(last_payload, payload) & update.channels
            }
            _ => update.channels,
        };
        *last_payload = *payload;
        if update.channels != stream.all() {
            *last_stream = None;
        }
        let changed = candidates.filter(|index| {
            let channel = &model.channels()[index];
            let (raw, old) = (channel.raw(payload), self.raws[index]);
            self.raws[index] = raw;
            raw != old && !channel.is_same_zone(old, raw)
        });
        let first = update.channels & !self.known;
        self.known = self.known | first;
        changed | first
    }
}
