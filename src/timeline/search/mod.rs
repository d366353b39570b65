//! Searches such as `brake=emergency`, `atc_limit falls` and `rumble_left=on and speed>200`.
//!
//! A [`Search`] joins conditions with `and`, and follows one controller's state from payload to payload.
//! The browser's `/` and `timeline --when` are both such searches.
//!
//! - [`condition`]: one condition, and whether it is true.
//! - [`syntax`]: how conditions are written, and what to say of a mistyped one.
//! - [`searches`]: one search for each controller of a capture.

mod condition;
mod searches;
mod syntax;

pub(crate) use self::condition::Condition;
pub(super) use self::searches::Searches;
pub(crate) use self::syntax::{STEPS, channel_named, is_and, is_operator, split_at_operator};
use crate::model::{Channel, ChannelSet, Model, State};

/// One or more conditions that must all be true at once.
pub(crate) struct Search {
    conditions: Vec<Condition>,
    was_true: bool,
}

impl Search {
    /// The error is a sentence for the user.
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        Ok(Self {
            conditions: syntax::conditions(text, model)?,
            was_true: false,
        })
    }

    /// The channel that the search names first.
    pub fn channel(&self) -> &'static Channel {
        self.conditions[0].channel
    }

    /// Takes in the state after the next payload, and says whether that payload is a match.
    pub fn becomes_true(&mut self, state: &State, changed: ChannelSet) -> bool {
        let mut is_true = true;
        for condition in &mut self.conditions {
            is_true &= condition.follow(state, changed);
        }
        let was_true = self.was_true;
        self.was_true = is_true;
        is_true && (!was_true || self.conditions.iter().any(Condition::is_momentary))
    }
}
