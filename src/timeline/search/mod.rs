//! Searches such as `brake=emergency`, `atc_limit falls` and `rumble_left=on and speed>200`.
//!
//! A [`Search`] joins conditions with `and`, and follows one controller's state from payload to
//! payload. The browser's `/`, `timeline --when` and `timeline --while` are all such searches.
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

/// What a search is after one payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    False,
    /// The search has become true, and a stretch begins.
    Begins,
    /// The search was true before, and still is.
    Continues,
    /// The search is about a change, and so is true at this payload and no longer.
    Momentary,
}

impl Truth {
    /// Whether the payload makes a new match.
    pub fn is_new(self) -> bool {
        matches!(self, Self::Begins | Self::Momentary)
    }

    /// Whether the search stays true until the next payload.
    pub fn lasts(self) -> bool {
        matches!(self, Self::Begins | Self::Continues)
    }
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

    /// Whether the search is about a change, so that its matches have no length.
    pub fn is_momentary(&self) -> bool {
        self.conditions.iter().any(Condition::is_momentary)
    }

    /// Starts afresh, as if no payload had come yet.
    pub(super) fn forget(&mut self) {
        self.was_true = false;
        for condition in &mut self.conditions {
            condition.forget();
        }
    }

    /// Takes in the state after the next payload.
    pub fn follow(&mut self, state: &State, changed: ChannelSet) -> Truth {
        let mut is_true = true;
        for condition in &mut self.conditions {
            is_true &= condition.follow(state, changed);
        }
        let was_true = self.was_true;
        self.was_true = is_true;
        if !is_true {
            Truth::False
        } else if self.is_momentary() {
            Truth::Momentary
        } else if was_true {
            Truth::Continues
        } else {
            Truth::Begins
        }
    }
}
