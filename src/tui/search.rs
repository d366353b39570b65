//! Searches such as `brake=emergency`, `speed>atc_limit` and `atc_limit falls`.

use std::cmp::Ordering;

use super::history::{History, Point};
use crate::model::{Channel, Level, Model};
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

const STEPS: [(Ordering, &[&str]); 2] = [
    (Ordering::Greater, &["rises", "rise", "rising", "up", "+"]),
    (Ordering::Less, &["falls", "fall", "falling", "drops", "down", "-"]),
];

pub(super) struct Query {
    pub channel: usize,
    test: Test,
}

enum Test {
    AnyChange,
    /// A change upwards or downwards.
    Step(Ordering),
    Value(&'static [Ordering], Level),
    /// Against another channel, by its index.
    Channel(&'static [Ordering], usize),
}

impl Query {
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        let find = |name: &str| {
            model
                .channel(name)
                .or_else(|| model.channels().iter().find(|channel| same_name(channel.short_name(), name)))
        };
        let query = |channel: &Channel, test| Ok(Self { channel: channel.index(), test });
        let split =
            OPERATORS.iter().find_map(|(operator, accepted)| Some((text.split_once(operator)?, *accepted)));
        let name = split.map_or(text, |((name, _), _)| name);
        let Some(channel) = find(name) else {
            let lower = text.to_lowercase();
            let beside = |word: &&str| find(lower.strip_suffix(word).or(lower.strip_prefix(word))?);
            return match STEPS.iter().find_map(|(way, words)| Some((words.iter().find_map(beside)?, *way))) {
                Some((channel, way)) => query(channel, Test::Step(way)),
                None => Err(format!(
                    "There is no channel {} here. Try a lane's name, such as {}.",
                    Quoted(name.trim()),
                    model.channels().first().map_or("brake", Channel::name)
                )),
            };
        };
        let Some(((_, value), accepted)) = split else { return query(channel, Test::AnyChange) };
        match (channel.parse(value).or(same_name(value, "unknown").then_some(Level::Unknown)), find(value)) {
            (Some(level), _) => query(channel, Test::Value(accepted, level)),
            (None, Some(other))
                if (channel.is_numeric() && other.is_numeric())
                    || (channel.is_switch() && other.is_switch()) =>
            {
                query(channel, Test::Channel(accepted, other.index()))
            }
            (None, Some(_)) => Err("Only two numbers or two switches can be compared.".to_owned()),
            (None, None) => Err(format!("{} takes {}.", channel.name(), channel.allowed_values())),
        }
    }

    /// The entries at which the condition comes true, in order.
    pub fn matches(&self, history: &History) -> Vec<usize> {
        let points = &history.points[self.channel];
        match self.test {
            Test::AnyChange => points.iter().map(|point| point.entry()).collect(),
            Test::Step(way) => {
                let heights: Vec<_> =
                    points.iter().filter_map(|point| Some((point.entry(), point.level.height()?))).collect();
                heights
                    .windows(2)
                    .filter(|pair| pair[1].1.cmp(&pair[0].1) == way)
                    .map(|pair| pair[1].0)
                    .collect()
            }
            Test::Value(accepted, wanted) => {
                onsets(points.iter().map(|point| (point.entry(), point.level)), |level, held| {
                    match (level, wanted) {
                        (Level::At(level), Level::At(wanted)) => accepted.contains(&level.cmp(&wanted)),
                        (level, wanted) if level == wanted => accepted.contains(&Ordering::Equal),
                        // A handle on its way between two notches has not yet left the condition.
                        (Level::Transition, Level::At(_)) if accepted != [Ordering::Equal] => held,
                        _ => accepted == [Ordering::Less, Ordering::Greater],
                    }
                })
            }
            Test::Channel(accepted, other) => onsets(
                together([points, &history.points[other]]),
                |heights, _| matches!(heights, [Some(own), Some(other)] if accepted.contains(&own.cmp(&other))),
            ),
        }
    }
}

/// The entries at which `holds` turns true. It is also told whether it held before.
fn onsets<T>(values: impl Iterator<Item = (usize, T)>, holds: impl Fn(T, bool) -> bool) -> Vec<usize> {
    let mut held = false;
    let onset = |(entry, value)| {
        let before = held;
        held = holds(value, before);
        (held && !before).then_some(entry)
    };
    values.filter_map(onset).collect()
}

/// Both channels' heights after each entry that changes either.
fn together(points: [&[Point]; 2]) -> impl Iterator<Item = (usize, [Option<u16>; 2])> {
    let (mut points, mut heights) = (points.map(|points| points.iter().peekable()), [None; 2]);
    std::iter::from_fn(move || {
        let entry = points.iter_mut().filter_map(|points| Some(points.peek()?.entry())).min()?;
        for (points, height) in points.iter_mut().zip(&mut heights) {
            *height =
                points.next_if(|point| point.entry() == entry).map_or(*height, |point| point.level.height());
        }
        Some((entry, heights))
    })
}
