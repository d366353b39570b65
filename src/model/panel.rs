//! Outputs by name, as users set them.

use super::{ChannelSet, Direction, Level, Model, PairOrder, Request};
use crate::text::{Quoted, listed};

/// A channel that a model lacks, or a value that a channel cannot take.
///
/// It displays as a sentence that names what is allowed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(String);

/// A valid value for one of a model's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    pub index: usize,
    pub level: Level,
}

impl Setting {
    pub fn parse(model: &Model, direction: Direction, name: &str, value: &str) -> Result<Self, SettingError> {
        let (kind, choice) = (direction.name(), model.going(direction));
        let Some(index) = model.index_of(name).filter(|index| choice.contains(*index)) else {
            let names = listed(model.each(choice).map(|channel| channel.name()), "and");
            let hint = if choice.is_empty() {
                format!("it has no {kind}s")
            } else {
                format!("its {kind}s are {names}")
            };
            return Err(SettingError(format!("the {model} has no {kind} {}; {hint}", Quoted(name))));
        };
        let channel = &model.channels()[index];
        let level = channel.parse(value).ok_or_else(|| {
            SettingError(format!(
                "{} cannot be {}; it takes {}",
                channel.name(),
                Quoted(value),
                channel.allowed_values()
            ))
        })?;
        Ok(Self { index, level })
    }

    /// The payload word with this setting in it.
    pub fn set_in(self, model: &Model, word: u64) -> u64 {
        let channel = &model.channels()[self.index];
        channel.raw_at(self.level).map_or(word, |raw| word & !channel.bits() | channel.place(raw))
    }
}

/// Turns settings into requests. A channel that is never set stays off or blank, unless games
/// make it follow others.
pub(crate) struct Panel {
    model: &'static Model,
    order: PairOrder,
    followers: ChannelSet,
    word: u64,
}

impl Panel {
    /// `ever_set` is every channel that any update will set.
    pub fn new(model: &'static Model, ever_set: ChannelSet, order: PairOrder) -> Self {
        let followers = model.select(|channel| channel.follows.is_some()) & !ever_set;
        Self { model, order, followers, word: model.rest_word(Direction::Output) }
    }

    /// Applies settings that belong together, and returns what to send.
    pub fn update(&mut self, settings: &[Setting]) -> Vec<Request> {
        self.word = settings.iter().fold(self.word, |word, setting| setting.set_in(self.model, word));
        for index in self.followers.iter() {
            if let Some(level) = self.model.channels()[index].expected_in(self.word) {
                self.word = Setting { index, level }.set_in(self.model, self.word);
            }
        }
        self.model.requests(settings.iter().map(|setting| setting.index).collect(), self.word, self.order)
    }
}
