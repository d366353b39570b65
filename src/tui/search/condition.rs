//! One condition of a search: how it is written, and when it is true.

use std::cmp::Ordering;
use std::ops::Range;

use crate::model::{Channel, Level, Model};
use crate::text::{Quoted, plain_cell, same_name};
use crate::tui::history::{History, Point};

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
pub(super) const STEPS: [(Ordering, &[&str]); 2] = [
    (Ordering::Greater, &["rises", "rise", "rising", "up", "+"]),
    (Ordering::Less, &["falls", "fall", "falling", "drops", "down", "-"]),
];

pub(super) struct Condition {
    pub channel: usize,
    test: Test,
}

enum Test {
    AnyChange,
    /// A change upwards or downwards.
    Step(Ordering),
    /// A comparison with a fixed value.
    Value(&'static [Ordering], Level),
    /// A comparison with the channel that has this index.
    Channel(&'static [Ordering], usize),
}

impl Condition {
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        let Some((name, operator, value)) = split_at_operator(text) else {
            return Self::parse_change(text, model);
        };
        let channel = channel_named(name, model).ok_or_else(|| no_such_channel(name, model))?;
        let Some((_, accepted)) = OPERATORS.iter().find(|(own, _)| *own == plain_cell(operator)) else {
            return Err(format!("{} is no comparison; use =, !=, <, <=, > or >=.", Quoted(operator)));
        };
        let test = match (level_named(value.trim(), channel), channel_named(value, model)) {
            (Some(level), _) => Test::Value(accepted, level),
            (None, Some(other)) if can_be_compared(channel, other) => Test::Channel(accepted, other.index()),
            (None, Some(_)) => return Err("Only two numbers or two switches can be compared.".to_owned()),
            (None, None) => {
                let in_hex = if model.has_raw_byte(channel) { ", or hex such as 0x8b" } else { "" };
                return Err(format!("{} takes {}{in_hex}.", channel.name(), channel.allowed_values()));
            }
        };
        Ok(Self { channel: channel.index(), test })
    }

    /// Reads `brake`, `speed rises` or `falling speed`.
    fn parse_change(text: &str, model: &Model) -> Result<Self, String> {
        if let Some(channel) = channel_named(text, model) {
            return Ok(Self { channel: channel.index(), test: Test::AnyChange });
        }
        let lower = text.to_lowercase();
        for (way, words) in STEPS {
            let mut names =
                words.iter().filter_map(|word| lower.strip_suffix(word).or(lower.strip_prefix(word)));
            if let Some(channel) = names.find_map(|name| channel_named(name, model)) {
                return Ok(Self { channel: channel.index(), test: Test::Step(way) });
            }
        }
        Err(no_such_channel(text, model))
    }

    /// The ranges of entries during which the condition is true, in order. A change is true only
    /// at its own entry.
    pub fn true_ranges(&self, history: &History) -> Vec<Range<usize>> {
        let points = &history.points[self.channel];
        let only = |entry: usize| entry..entry + 1;
        match self.test {
            Test::AnyChange => points.iter().map(|point| only(point.entry())).collect(),
            Test::Step(way) => {
                let heights: Vec<_> =
                    points.iter().filter_map(|point| Some((point.entry(), point.level.height()?))).collect();
                let steps = heights.windows(2).filter(|pair| pair[1].1.cmp(&pair[0].1) == way);
                steps.map(|pair| only(pair[1].0)).collect()
            }
            Test::Value(accepted, wanted) => {
                let levels = points.iter().map(|point| (point.entry(), point.level));
                ranges_where(levels, |level, was_true| match (level, wanted) {
                    (Level::At(level), Level::At(wanted)) => accepted.contains(&level.cmp(&wanted)),
                    (level, wanted) if level == wanted => accepted.contains(&Ordering::Equal),
                    // A handle on its way between two notches has not yet left the condition.
                    (Level::Transition, Level::At(_)) if accepted != [Ordering::Equal] => was_true,
                    _ => accepted == [Ordering::Less, Ordering::Greater],
                })
            }
            Test::Channel(accepted, other) => {
                let number = |index: usize, height| {
                    history.model().channels()[index].range().start() + i32::from(height)
                };
                ranges_where(paired_heights([points, &history.points[other]]), |heights, _| {
                    matches!(heights, [Some(left), Some(right)]
                        if accepted.contains(&number(self.channel, left).cmp(&number(other, right))))
                })
            }
        }
    }
}

/// A Japanese keyboard's full-width forms count too.
pub(super) fn is_operator(character: char) -> bool {
    "=!<>＝！＜＞".contains(character)
}

/// Splits `speed>=200` into its name, operator and value.
pub(super) fn split_at_operator(text: &str) -> Option<(&str, &str, &str)> {
    let (name, rest) = text.split_at(text.find(is_operator)?);
    let value = rest.trim_start_matches(is_operator);
    Some((name, &rest[..rest.len() - value.len()], value))
}

/// A button is also found by the short name that its lane shows.
pub(super) fn channel_named(name: &str, model: &Model) -> Option<&'static Channel> {
    let by_short_name = || model.channels().iter().find(|channel| same_name(channel.short_name(), name));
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
    channel.parse(text).or(channel.parse(&plain)).or((plain == "unknown").then_some(Level::Unknown))
}

fn no_such_channel(name: &str, model: &Model) -> String {
    let example = model.channels().first().map_or("brake", Channel::name);
    format!(
        "There is no channel {} here. Try a lane's name, such as {example}; Tab lists them.",
        Quoted(name.trim())
    )
}

/// The ranges of entries during which `test` passes. The test is given each new value, and its own
/// last result.
fn ranges_where<T>(
    values: impl Iterator<Item = (usize, T)>,
    test: impl Fn(T, bool) -> bool,
) -> Vec<Range<usize>> {
    let (mut ranges, mut true_since) = (Vec::new(), None);
    for (entry, value) in values {
        if test(value, true_since.is_some()) {
            true_since.get_or_insert(entry);
        } else if let Some(start) = true_since.take() {
            ranges.push(start..entry);
        }
    }
    if let Some(start) = true_since {
        ranges.push(start..usize::MAX);
    }
    ranges
}

/// The heights of two channels after each entry that changes either of them.
fn paired_heights(points: [&[Point]; 2]) -> impl Iterator<Item = (usize, [Option<u16>; 2])> {
    let (mut points, mut heights) = (points.map(|points| points.iter().peekable()), [None; 2]);
    std::iter::from_fn(move || {
        let entry = points.iter_mut().filter_map(|points| Some(points.peek()?.entry())).min()?;
        for (points, height) in points.iter_mut().zip(&mut heights) {
            if let Some(point) = points.next_if(|point| point.entry() == entry) {
                *height = point.level.height();
            }
        }
        Some((entry, heights))
    })
}
