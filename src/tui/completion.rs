//! What Tab offers in a search.

use super::line_editor::Candidates;
use crate::model::{Channel, Model, SignedValue};
use crate::timeline::search::{
    Condition, STEPS, channel_named, is_and, is_operator, split_at_operator,
};

/// The word that joins conditions. It includes a space, so that the next Tab lists the channels.
const AND: &str = "and ";

/// The names that could finish the last word of a search that is being typed.
pub(super) fn candidates(typed: &str, model: &Model) -> Candidates {
    let condition = last_condition(typed);
    let last_word = condition
        .rsplit(char::is_whitespace)
        .next()
        .unwrap_or_default();
    let before_last_word = condition[..condition.len() - last_word.len()].trim_end();

    let follows_channel =
        channel_named(before_last_word, model).is_some() && !condition.contains(is_operator);
    if follows_channel {
        let steps = STEPS.iter().map(|(_, words)| words[0]);
        let words = steps.chain([AND]).map(str::to_owned).collect();
        return finishing(typed, last_word, words);
    }

    let follows_condition =
        !last_word.contains(is_operator) && Condition::parse(before_last_word, model).is_ok();
    if follows_condition {
        return finishing(typed, last_word, vec![AND.to_owned()]);
    }

    if let Some((name, _, value)) = split_at_operator(condition) {
        let values = match channel_named(name, model) {
            Some(channel) => value_names(channel, model),
            None => Vec::new(),
        };
        return finishing(typed, value.trim_start(), values);
    }

    let channels = model.channels().iter();
    let names = channels.map(|channel| channel.name().to_owned()).collect();
    finishing(typed, condition, names)
}

/// Offers those of the `names` that fit `unfinished`, which is the end of `typed`.
fn finishing(typed: &str, unfinished: &str, names: Vec<String>) -> Candidates {
    Candidates {
        start: typed.len() - unfinished.len(),
        choices: matching(names, unfinished),
    }
}

/// The text after the last `and` that has a space after it.
fn last_condition(typed: &str) -> &str {
    let mut start = 0;
    let mut offset = 0;
    for word in typed.split_inclusive(char::is_whitespace) {
        offset += word.len();
        if word.ends_with(char::is_whitespace) && is_and(word.trim_end()) {
            start = offset;
        }
    }
    typed[start..].trim_start()
}

/// What a channel can be compared with: its named values, and for a number the other numbers.
fn value_names(channel: &Channel, model: &Model) -> Vec<String> {
    let mut names: Vec<String> = channel
        .named_levels()
        .map(|level| channel.value_at(level).to_string())
        .collect();
    names.push(SignedValue::Unknown.to_string());
    if channel.is_numeric() {
        for other in model.channels() {
            if other.is_numeric() && other.index() != channel.index() {
                names.push(other.name().to_owned());
            }
        }
    }
    names
}

/// The names that start with the typed text. If none does, the names that contain it.
fn matching(names: Vec<String>, typed: &str) -> Vec<String> {
    let normalised = |name: &str| name.to_lowercase().replace(['-', ' '], "_");
    let typed = normalised(typed);
    let mut starting = Vec::new();
    let mut containing = Vec::new();
    for name in names {
        match normalised(&name).find(&typed) {
            Some(0) => starting.push(name),
            Some(_) => containing.push(name),
            None => {}
        }
    }
    if starting.is_empty() {
        containing
    } else {
        starting
    }
}
