//! What Tab offers in a search.

use super::line_editor::Candidates;
use crate::model::{Channel, Model, SignedValue};
use crate::timeline::search::{
    Condition, STEPS, channel_named, is_and, is_operator, split_at_operator,
};

/// It comes with its space, so that the next Tab lists the channels.
const AND: &str = "and ";

/// The names that could finish the last word of a search that is being typed.
pub(super) fn candidates(typed: &str, model: &Model) -> Candidates {
    let condition = last_condition(typed);
    let last_word = condition
        .rsplit(char::is_whitespace)
        .next()
        .unwrap_or_default();
    let before_last_word = condition[..condition.len() - last_word.len()].trim_end();

    let (unfinished, names) = if channel_named(before_last_word, model).is_some()
        && !condition.contains(is_operator)
    {
        let steps = STEPS.iter().map(|(_, words)| words[0]);
        (last_word, steps.chain([AND]).map(str::to_owned).collect())
    } else if !last_word.contains(is_operator) && Condition::parse(before_last_word, model).is_ok()
    {
        (last_word, vec![AND.to_owned()])
    } else if let Some((name, _, value)) = split_at_operator(condition) {
        let values = channel_named(name, model).map(|channel| value_names(channel, model));
        (value.trim_start(), values.unwrap_or_default())
    } else {
        (
            condition,
            model
                .channels()
                .iter()
                .map(|channel| channel.name().to_owned())
                .collect(),
        )
    };
    Candidates {
        start: typed.len() - unfinished.len(),
        choices: matching(names, unfinished),
    }
}

/// The text after the last `and` that has a space after it.
fn last_condition(typed: &str) -> &str {
    let (mut start, mut offset) = (0, 0);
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
    let values = channel
        .named_levels()
        .map(|level| channel.value_at(level))
        .chain([SignedValue::Unknown]);
    let is_offered = |other: &&Channel| {
        channel.is_numeric() && other.is_numeric() && other.index() != channel.index()
    };
    let others = model
        .channels()
        .iter()
        .filter(is_offered)
        .map(|other| other.name().to_owned());
    values
        .map(|value| value.to_string())
        .chain(others)
        .collect()
}

/// The names that start with the typed text. If none does, the names that contain it.
fn matching(names: Vec<String>, typed: &str) -> Vec<String> {
    let normalised = |name: &str| name.to_lowercase().replace(['-', ' '], "_");
    let typed = normalised(typed);
    let (starting, mut others): (Vec<_>, Vec<_>) = names
        .into_iter()
        .partition(|name| normalised(name).starts_with(&typed));
    others.retain(|name| normalised(name).contains(&typed));
    if starting.is_empty() {
        others
    } else {
        starting
    }
}
