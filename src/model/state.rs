//! A controller's values at one moment.

use smallvec::SmallVec;

use super::{Channel, ChannelSet, Level, MAX_CHANNELS, Model, Role, Update};

#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    /// Each channel's bits, masked but not shifted, by the channel's index.
    raws: [Option<u16>; MAX_CHANNELS],
}

/// A channel took a new value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChannelChange {
    pub channel: &'static Channel,
    pub raw: u16,
    /// Whether the channel had no value before.
    pub is_first: bool,
}

/// The channels that one payload changed, in the order of the table. They are usually few.
pub(crate) type ChannelChanges = SmallVec<[ChannelChange; 4]>;

/// What a state does with the transitions that a handle reports between its notches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Transitions {
    /// A transition is a value like any other.
    #[default]
    Keep,
    /// The channel keeps the value that it had.
    Skip,
}

impl Transitions {
    pub const fn skipped_if(is_skipped: bool) -> Self {
        if is_skipped { Self::Skip } else { Self::Keep }
    }
}

impl Default for State {
    fn default() -> Self {
        Self {
            raws: [None; MAX_CHANNELS],
        }
    }
}

impl State {
    /// The channels that have a value.
    pub fn known(&self) -> ChannelSet {
        (0..MAX_CHANNELS)
            .filter(|index| self.raws[*index].is_some())
            .collect()
    }

    pub fn get(&self, channel: &Channel) -> Option<u16> {
        self.raws[channel.index()]
    }

    /// A channel's bits. If it has no value yet, these are the bits that it has at rest.
    pub fn raw(&self, channel: &Channel) -> u16 {
        self.get(channel).unwrap_or_else(|| channel.rest_raw())
    }

    pub fn level(&self, channel: &Channel) -> Option<Level> {
        self.get(channel).map(|raw| channel.level(raw))
    }

    /// Sets a channel, unless it cannot take this level.
    pub fn set(&mut self, channel: &Channel, level: Level) {
        if let Some(raw) = channel.raw_at(level) {
            self.set_raw(channel, raw);
        }
    }

    pub fn set_raw(&mut self, channel: &Channel, raw: u16) {
        self.raws[channel.index()] = Some(raw);
    }

    pub fn running_motors(&self, model: &Model) -> ChannelSet {
        model.select(|channel| channel.runs_motor(self.raw(channel)))
    }

    pub fn with_motors_off(mut self, model: &Model) -> Self {
        for motor in model.each(model.with_role(Role::Motor)) {
            self.set(motor, motor.rest());
        }
        self
    }

    /// Takes in an update, and returns the channels that took a new value.
    pub fn apply(&mut self, update: &Update<'_>) -> ChannelSet {
        self.apply_and_list(update, &ChannelSet::ALL, Transitions::Keep)
            .iter()
            .map(|change| change.channel.index())
            .collect()
    }

    /// Like [`Self::apply`], but returns each of the `wanted` channels with its new bits.
    #[inline(always)] // Inlining saves a hundredth of the instructions of a timeline.
    pub fn apply_and_list(
        &mut self,
        update: &Update<'_>,
        wanted: &ChannelSet,
        transitions: Transitions,
    ) -> ChannelChanges {
        let mut changes = ChannelChanges::new();
        for channel in update.candidates {
            let Some(raw) = update.raw(channel.place) else {
                continue;
            };
            let old = self.get(channel);
            if old == Some(raw) {
                continue;
            }
            if transitions == Transitions::Skip && channel.level(raw) == Level::Transition {
                continue;
            }
            self.raws[channel.index()] = Some(raw);
            if !wanted.contains(channel.index()) {
                continue;
            }
            let stays_in_zone = old.is_some_and(|old| channel.is_same_zone(old, raw));
            if !stays_in_zone {
                changes.push(ChannelChange {
                    channel,
                    raw,
                    is_first: old.is_none(),
                });
            }
        }
        changes
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::model::{Carrier, Model};
    use crate::usb::{Endpoint, Setup};

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        /// Few bits change from one payload to the next, and sometimes the stream or the length
        /// does.
        #[test]
        fn every_channel_has_the_bits_that_the_last_payload_gave_it(
            which in any::<prop::sample::Index>(),
            steps in prop::collection::vec((0..20_usize, 0..20_usize, 0..20 * 8_usize), 1..60),
        ) {
            let raw_model = Model::raw().covering(Carrier::Endpoint(Endpoint(0x81)), 20);
            let model = *which.get(&[Model::all(), &[raw_model]].concat());
            let mut state = State::default();
            let mut bytes = [0_u8; 20];
            for (stream, shortening, bit) in steps {
                let stream = &model.streams[stream / 15 % model.streams.len()];
                bytes[bit / 8 % stream.length().clamp(2, 20)] ^= 1 << (bit % 8);
                let length = stream.length().min(20).saturating_sub(shortening / 18);
                let setup = Setup::new(0x40, 0x50, bytes[0].into(), 0, 0);
                let update = stream.read(Some(setup), &bytes[..length]);
                state.apply(&update);
                for (channel, raw) in update.readings() {
                    prop_assert_eq!(state.get(channel), Some(raw), "{}", channel.name());
                }
            }
        }
    }
}
