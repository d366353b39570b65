//! Searches such as `brake=emergency` and `speed>200`.

use std::cmp::Ordering;

use super::store::History;
use crate::model::{Level, Model};
use crate::text::{Quoted, same_name};

/// Longer operators first, so that `>=` is not read as `>`.
const OPERATORS: [(&str, &[Ordering]); 7] = [
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("==", &[Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    (">", &[Ordering::Greater]),
    ("<", &[Ordering::Less]),
];

pub(super) struct Query {
    pub channel: usize,
    /// `None` finds every change.
    test: Option<(&'static [Ordering], Level)>,
}

impl Query {
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        let split =
            OPERATORS.iter().find_map(|(operator, accepted)| Some((text.split_once(operator)?, *accepted)));
        let name = split.map_or(text, |((name, _), _)| name);
        let by_short_name =
            || model.channels().iter().position(|channel| same_name(channel.short_name(), name));
        let Some(index) = model.index_of(name).or_else(by_short_name) else {
            return Err(format!(
                "The {model} has no channel {}. Try brake=emergency or speed>200.",
                Quoted(name.trim())
            ));
        };
        let Some(((_, value), accepted)) = split else { return Ok(Self { channel: index, test: None }) };
        let channel = &model.channels()[index];
        match channel.parse(value).or(same_name(value, "unknown").then_some(Level::Unknown)) {
            Some(level) => Ok(Self { channel: index, test: Some((accepted, level)) }),
            None => Err(format!("{} takes {}.", channel.name(), channel.allowed_values())),
        }
    }

    /// The entries at which the condition comes true, in order.
    pub fn matches(&self, history: &History) -> Vec<usize> {
        let mut held = false;
        let mut found = Vec::new();
        for point in &history.points[self.channel] {
            let Some((accepted, wanted)) = self.test else {
                found.push(point.entry());
                continue;
            };
            let holds = match (point.level, wanted) {
                (Level::At(level), Level::At(wanted)) => accepted.contains(&level.cmp(&wanted)),
                (level, wanted) if level == wanted => accepted.contains(&Ordering::Equal),
                // A handle on its way between two notches has not yet left the condition.
                (Level::Transition, Level::At(_)) if accepted != [Ordering::Equal] => held,
                _ => accepted == [Ordering::Less, Ordering::Greater],
            };
            if holds && !held {
                found.push(point.entry());
            }
            held = holds;
        }
        found
    }
}
