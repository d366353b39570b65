//! Outputs by name, as users set them.

use super::{Channel, ChannelSet, Level, Model, PairOrder, Request, State};
use crate::text::{Quoted, did_you_mean, listed};
use crate::usb::Direction;

/// A channel that a model lacks, or a value that a channel cannot take.
///
/// It displays as a sentence that names what is allowed, or the channel that was probably meant.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(String);

/// The bits for one of a model's channels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting {
    pub channel: &'static Channel,
    pub raw: u16,
}

impl Setting {
    /// The channel at one of its levels. Any other level is taken for its rest.
    pub fn at(channel: &'static Channel, level: Level) -> Self {
        Self {
            channel,
            raw: channel.raw_at(level).unwrap_or_else(|| channel.rest_raw()),
        }
    }

    /// Reads a value as people and spreadsheets write it.
    pub fn parse(channel: &'static Channel, value: &str) -> Result<Self, SettingError> {
        let Some(level) = channel.parse(value) else {
            return Err(SettingError(format!(
                "{} cannot be {}; it takes {}",
                channel.name(),
                Quoted(value),
                channel.allowed_values()
            )));
        };
        Ok(Self::at(channel, level))
    }

    pub fn channels(settings: &[Self]) -> ChannelSet {
        settings
            .iter()
            .map(|setting| setting.channel.index())
            .collect()
    }
}

impl Model {
    /// The channels that a sequence can set: those of reports, or those that can be sent.
    pub(crate) fn settable(&self, direction: Direction) -> ChannelSet {
        match direction {
            Direction::Input => self.reported(),
            Direction::Output => self.sendable(),
        }
    }

    pub(crate) fn settable_channel(
        &self,
        direction: Direction,
        name: &str,
    ) -> Result<&'static Channel, SettingError> {
        self.channel_among(direction, self.settable(direction), name)
    }

    /// The channel with this name, if it is among those in `choice`.
    pub(super) fn channel_among(
        &self,
        direction: Direction,
        choice: ChannelSet,
        name: &str,
    ) -> Result<&'static Channel, SettingError> {
        let channel = self
            .channel(name)
            .filter(|channel| channel.direction() == direction);
        let Some(channel) = channel else {
            return Err(self.no_such_channel(direction, choice, name));
        };
        if !choice.contains(channel.index()) {
            let name = channel.name();
            return Err(SettingError(format!(
                "the {self}'s {name} is decoded, but cannot be sent"
            )));
        }
        Ok(channel)
    }

    fn no_such_channel(
        &self,
        direction: Direction,
        choice: ChannelSet,
        name: &str,
    ) -> SettingError {
        let kind = direction.name();
        let names = || self.each(choice).map(Channel::name);
        let hint = if choice.is_empty() {
            format!("it has no {kind}s that can be set")
        } else if let Some(question) = did_you_mean(name, names()) {
            question
        } else {
            format!("its {kind}s are {}", listed(names(), "and"))
        };
        SettingError(format!("the {self} has no {kind} {}; {hint}", Quoted(name)))
    }
}

/// Turns settings into requests. A channel that is never set stays off or blank, unless it is
/// a gauge that games work out from other channels.
pub(crate) struct Panel {
    model: &'static Model,
    order: PairOrder,
    /// The gauges that no update sets, which are worked out from other channels.
    followers: ChannelSet,
    state: State,
}

impl Panel {
    /// `ever_set` is every channel that any update will set.
    pub fn new(model: &'static Model, ever_set: ChannelSet, order: PairOrder) -> Self {
        let followers = model.select(Channel::is_follower) & !ever_set;
        Self {
            model,
            order,
            followers,
            state: State::default(),
        }
    }

    /// Applies settings that belong together, and returns what to send.
    pub fn update(&mut self, settings: &[Setting]) -> Vec<Request> {
        let channels = self.model.channels();
        for setting in settings {
            self.state.set_raw(setting.channel, setting.raw);
        }
        for follower in self.model.each(self.followers) {
            let level_of = |index: usize| channels[index].level(self.state.raw(&channels[index]));
            if let Some(level) = follower.expected(level_of) {
                self.state.set(follower, level);
            }
        }
        let changed = Setting::channels(settings);
        self.model.requests(changed, &self.state, self.order)
    }
}
