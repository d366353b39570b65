//! Searches such as `brake=emergency`, `atc_limit falls` and `rumble_left=on and speed>200`.
//!
//! A [`Search`] joins conditions with `and`, and follows one controller's state from payload to payload.
//! Each [`condition`] parses itself, and says whether it is true. The browser's `/` and `timeline --when`
//! are both such searches.

mod condition;

pub(crate) use self::condition::{Condition, STEPS, channel_named, is_operator, split_at_operator};
use crate::model::{Channel, ChannelSet, Model, State};

/// One or more conditions that must all be true at once.
pub(crate) struct Search {
    conditions: Vec<Condition>,
    was_true: bool,
}

impl Search {
    /// The error is a sentence for the user.
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let (mut conditions, mut rest) = (Vec::new(), &words[..]);
        loop {
            let (condition, length) = leading_condition(rest, model)?;
            conditions.push(condition);
            match rest.get(length + 1..) {
                Some(after_and) => rest = after_and,
                None => {
                    return Ok(Self {
                        conditions,
                        was_true: false,
                    });
                }
            }
        }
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
        let was_true = std::mem::replace(&mut self.was_true, is_true);
        is_true && (!was_true || self.conditions.iter().any(Condition::is_momentary))
    }
}

pub(crate) fn is_and(word: &str) -> bool {
    word.eq_ignore_ascii_case("and") || word == "&&"
}

/// The condition that the words start with, and how many words it has.
fn leading_condition(words: &[&str], model: &Model) -> Result<(Condition, usize), String> {
    let parse = |length: usize| {
        Condition::parse(&words[..length].join(" "), model).map(|found| (found, length))
    };
    // A model file may name a value `doors and horn`, so each later `and` is tried as the end too.
    let mut ends = (0..=words.len()).filter(|end| words.get(*end).is_none_or(|word| is_and(word)));
    let shortest = ends.next().unwrap_or_default();
    if shortest == 0 {
        return Err(
            "Put a condition on each side of `and`, as in rumble_left=on and speed>200.".to_owned(),
        );
    }
    parse(shortest).or_else(|problem| match ends.find_map(|end| parse(end).ok()) {
        Some(found) => Ok(found),
        None if words[..shortest]
            .iter()
            .any(|word| word.eq_ignore_ascii_case("or")) =>
        {
            Err(
                "A search takes `and`, but not `or`; search for one condition after the other."
                    .to_owned(),
            )
        }
        None => Err(problem),
    })
}
