//! One condition of a search: how it is written, and when it is true.

use std::cmp::Ordering;

use crate::model::{Channel, ChannelSet, Level, Model, SignedValue, State};
use crate::text::{Inert, Quoted, listed, nearest, plain_cell, same_name};

/// Each operator with the results of a comparison that it accepts.
const OPERATORS: [(&str, &[Ordering]); 7] = [
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("==", &[Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    (">", &[Ordering::Greater]),
    ("<", &[Ordering::Less]),
];

/// The words for a change upwards and downwards. The first of each is the one that Tab offers.
pub(crate) const STEPS: [(Ordering, &[&str]); 2] = [
    (Ordering::Greater, &["rises", "rise", "rising", "up", "+"]),
    (
        Ordering::Less,
        &["falls", "fall", "falling", "drops", "down", "-"],
    ),
];

/// More searches than this would not fit on the browser's last line.
const MAX_SUGGESTIONS: usize = 2;

pub(crate) struct Condition {
    pub(super) channel: &'static Channel,
    test: Test,
}

enum Test {
    AnyChange,
    /// A change upwards or downwards from the last height.
    Step {
        way: Ordering,
        last: Option<u16>,
    },
    /// A comparison with a fixed value.
    Value {
        accepted: &'static [Ordering],
        wanted: Level,
        is_true: bool,
    },
    /// A comparison with another channel.
    Channel {
        accepted: &'static [Ordering],
        other: &'static Channel,
    },
}

impl Condition {
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        let Some((name, operator, value)) = split_at_operator(text) else {
            return Self::parse_change(text, model);
        };
        let channel = channel_named(name, model)
            .ok_or_else(|| no_such_channel(name, &text[name.len()..], model))?;
        let Some((_, accepted)) = OPERATORS
            .iter()
            .find(|(own, _)| *own == plain_cell(operator))
        else {
            return Err(format!(
                "{} is no comparison; use =, !=, <, <=, > or >=.",
                Quoted(operator)
            ));
        };
        let test = match (
            level_named(value.trim(), channel),
            channel_named(value, model),
        ) {
            (Some(wanted), _) => Test::Value {
                accepted,
                wanted,
                is_true: false,
            },
            (None, Some(other)) if can_be_compared(channel, other) => {
                Test::Channel { accepted, other }
            }
            (None, Some(_)) => {
                return Err("Only two numbers or two switches can be compared.".to_owned());
            }
            (None, None) => {
                let in_hex = if model.has_raw_byte(channel) {
                    ", or hex such as 0x8b"
                } else {
                    ""
                };
                return Err(format!(
                    "{} takes {}{in_hex}.",
                    channel.name(),
                    channel.allowed_values()
                ));
            }
        };
        Ok(Self { channel, test })
    }

    /// Reads `brake`, `speed rises` or `falling speed`.
    fn parse_change(text: &str, model: &Model) -> Result<Self, String> {
        if let Some(channel) = channel_named(text, model) {
            return Ok(Self {
                channel,
                test: Test::AnyChange,
            });
        }
        let lower = text.to_lowercase();
        for (way, words) in STEPS {
            let mut names = words
                .iter()
                .filter_map(|word| lower.strip_suffix(word).or(lower.strip_prefix(word)));
            if let Some(channel) = names.find_map(|name| channel_named(name, model)) {
                return Ok(Self {
                    channel,
                    test: Test::Step { way, last: None },
                });
            }
        }
        Err(no_such_channel(text, "", model))
    }

    /// Whether it is about a change, and so is true only at the payload that makes the change.
    pub(super) fn is_momentary(&self) -> bool {
        matches!(self.test, Test::AnyChange | Test::Step { .. })
    }

    /// Takes in the state after the next payload, and says whether the condition is true now.
    pub(super) fn follow(&mut self, state: &State, changed: ChannelSet) -> bool {
        let Some(level) = state.level(self.channel) else {
            return false;
        };
        match &mut self.test {
            Test::AnyChange => changed.contains(self.channel.index()),
            Test::Step { way, last } => level
                .height()
                .is_some_and(|now| last.replace(now).is_some_and(|last| now.cmp(&last) == *way)),
            Test::Value {
                accepted,
                wanted,
                is_true,
            } => {
                *is_true = match (level, *wanted) {
                    (Level::At(level), Level::At(wanted)) => accepted.contains(&level.cmp(&wanted)),
                    (level, wanted) if level == wanted => accepted.contains(&Ordering::Equal),
                    // A handle on its way between two notches has not yet left the condition.
                    (Level::Transition, Level::At(_)) if *accepted != [Ordering::Equal] => *is_true,
                    _ => *accepted == [Ordering::Less, Ordering::Greater],
                };
                *is_true
            }
            Test::Channel { accepted, other } => {
                let number = |channel: &Channel| {
                    Some(channel.range().start() + i32::from(state.level(channel)?.height()?))
                };
                number(self.channel)
                    .zip(number(other))
                    .is_some_and(|(a, b)| accepted.contains(&a.cmp(&b)))
            }
        }
    }
}

/// A Japanese keyboard's full-width forms count too.
pub(crate) fn is_operator(character: char) -> bool {
    "=!<>＝！＜＞".contains(character)
}

/// Splits `speed>=200` into its name, operator and value.
pub(crate) fn split_at_operator(text: &str) -> Option<(&str, &str, &str)> {
    let (name, rest) = text.split_at(text.find(is_operator)?);
    let value = rest.trim_start_matches(is_operator);
    Some((name, &rest[..rest.len() - value.len()], value))
}

/// A button is also found by the short name that its lane shows.
pub(crate) fn channel_named(name: &str, model: &Model) -> Option<&'static Channel> {
    let by_short_name = || {
        model
            .channels()
            .iter()
            .find(|channel| same_name(channel.short_name(), name))
    };
    model.channel(name).or_else(by_short_name)
}

fn can_be_compared(a: &Channel, b: &Channel) -> bool {
    (a.is_numeric() && b.is_numeric()) || (a.is_switch() && b.is_switch())
}

fn level_named(text: &str, channel: &Channel) -> Option<Level> {
    let plain = plain_cell(text).to_ascii_lowercase();
    if let Some(digits) = plain.strip_prefix("0x").filter(|_| channel.is_numeric()) {
        return channel.parse(&u16::from_str_radix(digits, 16).ok()?.to_string());
    }
    channel
        .parse(text)
        .or(channel.parse(&plain))
        .or((plain == "unknown").then_some(Level::Unknown))
}

/// The complaint about a name, with the searches that may have been meant. `comparison` is what follows the
/// name. A name that stands alone may be a value, as `emergency` is.
fn no_such_channel(name: &str, comparison: &str, model: &Model) -> String {
    let mut searches = Vec::new();
    for channel in model.channels() {
        searches.push((
            channel.name(),
            format!("{}{}", channel.name(), Inert(comparison)),
        ));
        for level in channel.named_levels().filter(|_| comparison.is_empty()) {
            if let SignedValue::Name(value) = channel.value_at(level) {
                searches.push((value, format!("{}={value}", channel.name())));
            }
        }
    }
    let near = nearest(name, searches.iter().map(|(word, _)| *word));
    let meant = searches
        .iter()
        .filter(|(word, _)| near.contains(word))
        .map(|(_, search)| search);
    let advice = match listed(meant.take(MAX_SUGGESTIONS), "or") {
        none if none.is_empty() => {
            format!(
                "try one such as {}.",
                model.channels().first().map_or("brake", Channel::name)
            )
        }
        meant => format!("did you mean {meant}?"),
    };
    format!("There is no channel {} here; {advice}", Quoted(name.trim()))
}
