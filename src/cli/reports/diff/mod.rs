//! The differences that `diff` found: the mistakes first, then the values, then the verdict.
//!
//! - [`clocks`]: B's clocks in words.
//! - [`inputs`]: how the inputs differ, in words.
//! - [`mistakes`]: what is wrong with each channel, in words.
//! - [`spans`]: lags and times in words.
//! - [`values`]: the lists of values that differ.

mod clocks;
mod inputs;
mod mistakes;
mod spans;
mod values;

use std::collections::BTreeSet;

use super::habits;
use crate::analysis::{Comparison, Explanation, HabitDiff, OverTime, SeriesDiff};
use crate::cli::output::Output;
use crate::export::Tone;
use crate::text::{counted, listed};
use crate::time::Time;
use crate::usb::Direction;

const DEFAULT_LIMIT: usize = 10;

/// Which differences are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cli) enum Listing {
    /// The first few of each channel that no sentence explains.
    Unexplained,
    /// Up to this many of every channel.
    Every(usize),
}

impl Listing {
    /// What `--limit` asks for.
    pub const fn with_limit(limit: Option<usize>) -> Self {
        match limit {
            None => Self::Unexplained,
            Some(0) => Self::Every(usize::MAX),
            Some(limit) => Self::Every(limit),
        }
    }

    pub const fn limit(self) -> usize {
        match self {
            Self::Unexplained => DEFAULT_LIMIT,
            Self::Every(limit) => limit,
        }
    }

    fn includes(self, diff: &SeriesDiff) -> bool {
        self != Self::Unexplained || diff.explanation.is_none()
    }
}

pub(in crate::cli) fn write(out: &mut Output, comparison: &Comparison, listing: Listing) {
    for (letter, side) in ["A", "B"].into_iter().zip(&comparison.sides) {
        let letter = out.painter.paint(Tone::Strong, letter);
        let rows = counted(side.rows(), "row");
        out.line(format_args!("{letter} {}, {rows}", side.name));
    }
    let mut diffs: Vec<_> = comparison.counted.iter().collect();
    for direction in Direction::BOTH {
        if let Some(letter) = side_without(direction, comparison) {
            write_lack(out, letter, direction);
            diffs.retain(|diff| !diff.subject().is_channel_in(direction));
        }
    }
    for over_time in &comparison.over_time {
        write_over_time(out, over_time, comparison, listing);
    }
    for diff in diffs.iter().filter(|diff| listing.includes(diff)) {
        values::write_series(out, diff, &comparison.sides, listing.limit());
    }
    let (tone, verdict) = verdict(comparison, &diffs);
    out.line(format_args!("\n{}", out.painter.paint(tone, verdict)));
    if diffs.iter().any(|diff| !listing.includes(diff)) {
        write_left_out(out, &diffs);
    }
    write_uncounted(out, comparison);
    for diff in &comparison.habits {
        write_habits(out, diff);
    }
}

/// Says that the filters kept a lag from being counted.
pub(in crate::cli) fn hidden_lag(lag: Time) -> String {
    format!(
        "B's first selected row is {}, which was not counted, since timing starts there; \
         leave out --direction and --channel to compare it",
        spans::late(lag)
    )
}

/// The letter of the side that has no rows in this direction, if the other side has some.
fn side_without(direction: Direction, comparison: &Comparison) -> Option<&'static str> {
    let sides = comparison.sides.each_ref();
    match sides.map(|side| side.has_rows(direction)) {
        [false, true] => Some("A"),
        [true, false] => Some("B"),
        _ => None,
    }
}

fn write_lack(out: &mut Output, letter: &str, direction: Direction) {
    let other = match direction {
        Direction::Input => Direction::Output,
        Direction::Output => Direction::Input,
    };
    let lack = format!("{letter} has no {}s", direction.name());
    let lack = out.painter.paint(Tone::Bad, lack);
    out.line(format_args!(
        "\n{lack}, which counts as a difference; --direction {} leaves them out.",
        other.name()
    ));
}

fn write_over_time(
    out: &mut Output,
    over_time: &OverTime,
    comparison: &Comparison,
    listing: Listing,
) {
    inputs::write(out, over_time, comparison);
    let mut channels: Vec<_> = over_time.channels.iter().collect();
    if listing == Listing::Unexplained {
        channels.retain(|channel| !channel.follows_from_inputs);
    }
    let mut lines = if comparison.options.names_channels {
        clocks::lines_by_name(&over_time.clocks)
    } else {
        clocks::lines(&over_time.clocks)
    };
    lines.extend(mistakes::lines(&channels, comparison.origins));
    if !lines.is_empty() {
        out.line(format_args!(
            "\nHow B's {} differs over time, from each side's first row:",
            over_time.model
        ));
    }
    for line in lines {
        out.line(format_args!("  {line}"));
    }
}

/// `diffs` leaves out a direction that one side lacks.
fn verdict(comparison: &Comparison, diffs: &[&SeriesDiff]) -> (Tone, String) {
    let count = SeriesDiff::total(diffs.iter().copied());
    if count > 0 {
        let differences = counted(count, "difference");
        let channels = counted(diffs.len(), "channel");
        return (Tone::Bad, format!("{differences} in {channels}."));
    }
    let reservation = if comparison.count() > 0 {
        "The other channels have the same values."
    } else if comparison.differs_over_time() || comparison.hidden_lag().is_some() {
        "The same values come in the same order, but at other times."
    } else if !comparison.uncounted.is_empty() || !comparison.habits.is_empty() {
        "Every channel has the same values."
    } else {
        return (Tone::Good, "No differences.".to_owned());
    };
    (Tone::Warning, reservation.to_owned())
}

fn write_left_out(out: &mut Output, diffs: &[&SeriesDiff]) {
    let is_from_inputs = |diff: &&SeriesDiff| diff.explanation == Some(Explanation::OtherInputs);
    let which = if diffs.iter().any(is_from_inputs) {
        "that come with the different inputs"
    } else {
        "that a sentence explains"
    };
    out.line(format_args!(
        "Those {which} are not listed; --limit {DEFAULT_LIMIT} lists them."
    ));
}

fn write_uncounted(out: &mut Output, comparison: &Comparison) {
    let mut channels = comparison.over_time.iter().flat_map(|own| &own.channels);
    let has_clock = comparison
        .over_time
        .iter()
        .any(|own| !own.clocks.is_empty());
    let has_timing = has_clock || channels.any(mistakes::tells_of_timing);
    if let Some(lag) = comparison.hidden_lag() {
        out.line(format_args!("{}.", hidden_lag(lag)));
    }
    if has_timing && comparison.options.tolerance.is_none() {
        out.line(
            "Timing was not counted; --tolerance 50ms counts each change that is off by more.",
        );
    }
    let subjects = comparison.uncounted.iter().map(SeriesDiff::subject);
    let names: BTreeSet<_> = subjects.map(|subject| subject.name()).collect();
    if !names.is_empty() {
        out.line(format_args!(
            "The {} differ; --strict lists and counts those.",
            listed(names, "and")
        ));
    }
}

fn write_habits(out: &mut Output, diff: &HabitDiff) {
    let mut rows = Vec::new();
    for habit in &diff.habits {
        let usages = diff.usages.each_ref();
        let [a, b] = usages.map(|usage| habits::lines(*habit, usage));
        for index in 0..a.len().max(b.len()) {
            let label = if index == 0 { habit.label() } else { "" };
            let nothing = if index == 0 { "none" } else { "" };
            let cell =
                |lines: &[String]| lines.get(index).map_or(nothing, String::as_str).to_owned();
            rows.push(vec![label.to_owned(), cell(&a), cell(&b)]);
        }
    }
    out.line(format_args!(
        "\nHow the {} was used differs, which is not counted:",
        diff.usages[0].model
    ));
    out.table(2, &["", "in A", "in B"], rows);
}
