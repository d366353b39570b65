//! How a search is written. Each error is a sentence for the user.

use std::cmp::Ordering;

use super::condition::{Accepted, Condition, EQUAL, NOT_EQUAL, Test};
use crate::model::{Channel, Level, Model, SignedValue};
use crate::text::{Inert, Quoted, listed, nearest, plain_cell, same_name};

const OPERATORS: [(&str, Accepted); 7] = [
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    ("!=", NOT_EQUAL),
    ("==", EQUAL),
    ("=", EQUAL),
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

/// Reads one or more conditions that are joined by `and`.
pub(super) fn conditions(text: &str, model: &Model) -> Result<Vec<Condition>, String> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut conditions = Vec::new();
    let mut rest = &words[..];
    loop {
        let (condition, length) = leading_condition(rest, model)?;
        conditions.push(condition);
        match rest.get(length + 1..) {
            Some(after_and) => rest = after_and,
            None => return Ok(conditions),
        }
    }
}

/// The condition that the words start with, and how many words it has.
fn leading_condition(words: &[&str], model: &Model) -> Result<(Condition, usize), String> {
    let is_end = |end: &usize| words.get(*end).is_none_or(|word| is_and(word));
    let mut ends = (0..=words.len()).filter(is_end);
    let first_end = ends.next().unwrap_or_default();
    if first_end == 0 {
        let advice = "Put a condition on each side of `and`, as in rumble_left=on and speed>200.";
        return Err(advice.to_owned());
    }
    let parse_up_to = |end: usize| Condition::parse(&words[..end].join(" "), model);
    let problem = match parse_up_to(first_end) {
        Ok(condition) => return Ok((condition, first_end)),
        Err(problem) => problem,
    };
    // A model file may name a value `doors and horn`, so each later `and` is tried as the end too.
    for end in ends {
        if let Ok(condition) = parse_up_to(end) {
            return Ok((condition, end));
        }
    }
    let has_or = words[..first_end]
        .iter()
        .any(|word| word.eq_ignore_ascii_case("or"));
    if has_or {
        let advice =
            "A search takes `and`, but not `or`; search for one condition after the other.";
        return Err(advice.to_owned());
    }
    Err(problem)
}

impl Condition {
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        let Some((name, operator, value)) = split_at_operator(text) else {
            return parse_change(text, model);
        };
        let Some(channel) = channel_named(name, model) else {
            return Err(no_such_channel(name, &text[name.len()..], model));
        };
        let test = comparison(channel, operator, value, model)?;
        Ok(Self { channel, test })
    }
}

fn accepted_by(operator: &str) -> Result<Accepted, String> {
    let plain = plain_cell(operator);
    match OPERATORS.iter().find(|(own, _)| *own == plain) {
        Some((_, accepted)) => Ok(accepted),
        None => Err(format!(
            "{} is no comparison; use =, !=, <, <=, > or >=.",
            Quoted(operator)
        )),
    }
}

/// Reads what a channel is compared with: one of its values, or another channel.
fn comparison(
    channel: &Channel,
    operator: &str,
    value: &str,
    model: &Model,
) -> Result<Test, String> {
    let accepted = accepted_by(operator)?;
    if let Some(wanted) = level_named(value.trim(), channel) {
        return Ok(Test::Value {
            accepted,
            wanted,
            is_true: false,
        });
    }
    match channel_named(value, model) {
        Some(other) if can_be_compared(channel, other) => Ok(Test::Channel { accepted, other }),
        Some(_) => Err("Only two numbers or two switches can be compared.".to_owned()),
        None => Err(no_such_value(channel, operator, value, model)),
    }
}

/// Reads `brake`, `speed rises` or `falling speed`.
fn parse_change(text: &str, model: &Model) -> Result<Condition, String> {
    if let Some(channel) = channel_named(text, model) {
        let test = Test::AnyChange;
        return Ok(Condition { channel, test });
    }
    let lower = text.to_lowercase();
    for (way, words) in STEPS {
        for word in words {
            let name = lower.strip_suffix(word).or(lower.strip_prefix(word));
            if let Some(channel) = name.and_then(|name| channel_named(name, model)) {
                let test = Test::Step { way, last: None };
                return Ok(Condition { channel, test });
            }
        }
    }
    Err(no_such_channel(text, "", model))
}

pub(crate) fn is_and(word: &str) -> bool {
    word.eq_ignore_ascii_case("and") || word == "&&"
}

/// A Japanese keyboard's full-width forms count too.
pub(crate) fn is_operator(character: char) -> bool {
    "=!<>＝！＜＞".contains(character)
}

/// Splits `speed>=200` into its name, operator and value.
pub(crate) fn split_at_operator(text: &str) -> Option<(&str, &str, &str)> {
    let (name, rest) = text.split_at(text.find(is_operator)?);
    let value = rest.trim_start_matches(is_operator);
    let operator = &rest[..rest.len() - value.len()];
    Some((name, operator, value))
}

/// A button is also found by the short name that its lane shows.
pub(crate) fn channel_named(name: &str, model: &Model) -> Option<&'static Channel> {
    let has_short_name = |channel: &&Channel| same_name(channel.short_name(), name);
    model
        .channel(name)
        .or_else(|| model.channels().iter().find(has_short_name))
}

fn can_be_compared(a: &Channel, b: &Channel) -> bool {
    (a.is_numeric() && b.is_numeric()) || (a.is_switch() && b.is_switch())
}

fn level_named(text: &str, channel: &Channel) -> Option<Level> {
    let plain = plain_cell(text).to_ascii_lowercase();
    if channel.is_numeric()
        && let Some(digits) = plain.strip_prefix("0x")
    {
        let number = u16::from_str_radix(digits, 16).ok()?;
        return channel.parse(&number.to_string());
    }
    match channel.parse(text).or(channel.parse(&plain)) {
        None if plain == SignedValue::UNKNOWN_NAME => Some(Level::Unknown),
        level => level,
    }
}

/// The complaint about a value, which may be part of the name of a channel to compare with.
fn no_such_value(channel: &Channel, operator: &str, value: &str, model: &Model) -> String {
    let in_hex = if model.has_raw_byte(channel) {
        ", or hex such as 0x8b"
    } else {
        ""
    };
    let name = channel.name();
    let allowed = format!("{name} takes {}{in_hex}", channel.allowed_values());
    match channel_meant(value, channel, model) {
        Some(other) => format!("{allowed}; did you mean {name}{operator}{other}?"),
        None => format!("{allowed}."),
    }
}

/// The name that is nearest to a value, of those that a channel can be compared with.
fn channel_meant(value: &str, channel: &Channel, model: &Model) -> Option<&'static str> {
    if !value.trim().starts_with(char::is_alphabetic) {
        return None;
    }
    let is_comparable =
        |other: &&Channel| other.index() != channel.index() && can_be_compared(channel, other);
    let others = model.channels().iter().filter(is_comparable);
    nearest(value, others.map(Channel::name)).first().copied()
}

/// The complaint about a name, with the searches that may have been meant. `comparison` is what
/// follows the name. A name that stands alone may be a value, as `emergency` is.
fn no_such_channel(name: &str, comparison: &str, model: &Model) -> String {
    let mut searches_by_word = Vec::new();
    for channel in model.channels() {
        let with_channel = format!("{}{}", channel.name(), Inert(comparison));
        searches_by_word.push((channel.name(), with_channel));
        if !comparison.is_empty() {
            continue;
        }
        for level in channel.named_levels() {
            if let SignedValue::Name(value) = channel.value_at(level) {
                searches_by_word.push((value, format!("{}={value}", channel.name())));
            }
        }
    }
    let near_words = nearest(name, searches_by_word.iter().map(|(word, _)| *word));
    searches_by_word.retain(|(word, _)| near_words.contains(word));
    searches_by_word.truncate(MAX_SUGGESTIONS);

    let advice = if searches_by_word.is_empty() {
        let example = model.channels().first().map_or("brake", Channel::name);
        format!("try one such as {example}.")
    } else {
        let searches = searches_by_word.iter().map(|(_, search)| search);
        format!("did you mean {}?", listed(searches, "or"))
    };
    format!("There is no channel {} here; {advice}", Quoted(name.trim()))
}
