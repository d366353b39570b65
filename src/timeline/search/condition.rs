//! One condition of a search, and when it is true.

use std::cmp::Ordering;

use crate::model::{Channel, ChannelSet, Level, State};

/// The results of a comparison that an operator accepts.
pub(super) type Accepted = &'static [Ordering];

pub(super) const EQUAL: Accepted = &[Ordering::Equal];
pub(super) const NOT_EQUAL: Accepted = &[Ordering::Less, Ordering::Greater];

pub(crate) struct Condition {
    pub(super) channel: &'static Channel,
    pub(super) test: Test,
}

pub(super) enum Test {
    AnyChange,
    /// A change upwards or downwards from the last height.
    Step {
        way: Ordering,
        last: Option<u16>,
    },
    /// A comparison with a fixed value.
    Value {
        accepted: Accepted,
        wanted: Level,
        is_true: bool,
    },
    /// A comparison with another channel.
    Channel {
        accepted: Accepted,
        other: &'static Channel,
    },
}

impl Condition {
    /// Whether the condition is about a change, and so is true only at the payload that makes the
    /// change.
    pub(super) fn is_momentary(&self) -> bool {
        matches!(self.test, Test::AnyChange | Test::Step { .. })
    }

    pub(super) fn forget(&mut self) {
        match &mut self.test {
            Test::Step { last, .. } => *last = None,
            Test::Value { is_true, .. } => *is_true = false,
            Test::AnyChange | Test::Channel { .. } => {}
        }
    }

    /// Takes in the state after the next payload, and says whether the condition is true now.
    pub(super) fn follow(&mut self, state: &State, changed: ChannelSet) -> bool {
        let Some(level) = state.level(self.channel) else {
            return false;
        };
        match &mut self.test {
            Test::AnyChange => changed.contains(self.channel.index()),
            Test::Step { way, last } => {
                let Some(height) = level.height() else {
                    return false;
                };
                let before = last.replace(height);
                before.is_some_and(|before| height.cmp(&before) == *way)
            }
            Test::Value {
                accepted,
                wanted,
                is_true,
            } => {
                *is_true = match (level, *wanted) {
                    (Level::At(level), Level::At(wanted)) => accepted.contains(&level.cmp(&wanted)),
                    (level, wanted) if level == wanted => accepted.contains(&Ordering::Equal),
                    // A handle on its way between two notches has not yet left the condition.
                    (Level::Transition, Level::At(_)) if *accepted != EQUAL => *is_true,
                    _ => *accepted == NOT_EQUAL,
                };
                *is_true
            }
            Test::Channel { accepted, other } => {
                match (number_of(self.channel, state), number_of(other, state)) {
                    (Some(own), Some(other)) => accepted.contains(&own.cmp(&other)),
                    _ => false,
                }
            }
        }
    }
}

fn number_of(channel: &Channel, state: &State) -> Option<i32> {
    let height = state.level(channel)?.height()?;
    Some(channel.range().start() + i32::from(height))
}
