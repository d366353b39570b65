//! The differences that `diff` found.

use std::collections::BTreeSet;

use super::{habits, over_time};
use crate::analysis::{Comparison, Content, DiffRow, Difference, HabitDiff, SeriesDiff, Side};
use crate::cli::output::Output;
use crate::export::{Tone, spoken};
use crate::text::{counted, joined, listed};
use crate::time::Time;
use crate::usb::Direction;

/// Lists at most `limit` differences for each channel.
pub(in crate::cli) fn write(out: &mut Output, comparison: &Comparison, limit: usize) {
    for (letter, side) in ["A", "B"].into_iter().zip(&comparison.sides) {
        let letter = out.painter.paint(Tone::Strong, letter);
        out.line(format_args!(
            "{letter} {}, {}",
            side.name,
            counted(side.rows(), "row")
        ));
    }
    let mut listed_diffs: Vec<_> = comparison.counted.iter().collect();
    for (direction, other) in [(Direction::Input, "output"), (Direction::Output, "input")] {
        let [in_a, in_b] = comparison
            .sides
            .each_ref()
            .map(|side| side.has_rows(direction));
        if in_a != in_b {
            listed_diffs.retain(
                |SeriesDiff {
                     subjects: [own, _], ..
                 }| { !own.is_channel() || own.direction() != direction },
            );
            let lack = format!(
                "{} has no {}s",
                if in_a { "B" } else { "A" },
                direction.name()
            );
            let lack = out.painter.paint(Tone::Bad, lack);
            out.line(format_args!(
                "\n{lack}, which counts as a difference; --direction {other} leaves them out."
            ));
        }
    }
    for diff in &listed_diffs {
        write_series(out, diff, &comparison.sides, limit);
    }
    for diff in &comparison.over_time {
        out.line(format_args!(
            "\nHow B's {} differs over time, from each side's first row:",
            diff.model
        ));
        over_time::lines(&diff.channels)
            .iter()
            .for_each(|line| out.line(format_args!("  {line}")));
    }
    let (tone, verdict) = verdict(comparison, &listed_diffs);
    out.line(format_args!("\n{}", out.painter.paint(tone, verdict)));
    if !comparison.over_time.is_empty() && comparison.options.tolerance.is_none() {
        out.line(
            "Timing was not counted; --tolerance 50ms counts each change that is off by more.",
        );
    }
    let names: BTreeSet<_> = comparison
        .uncounted
        .iter()
        .map(|diff| diff.subjects[0].name())
        .collect();
    if !names.is_empty() {
        out.line(format_args!(
            "The {} differ; --strict lists and counts those.",
            listed(names, "and")
        ));
    }
    for diff in &comparison.habits {
        write_habits(out, diff);
    }
}

fn verdict(comparison: &Comparison, listed: &[&SeriesDiff]) -> (Tone, String) {
    let Comparison {
        uncounted,
        over_time,
        habits,
        ..
    } = comparison;
    match listed
        .iter()
        .map(|diff| diff.differences.len())
        .sum::<usize>()
    {
        0 if comparison.count() > 0 => (
            Tone::Warning,
            "The other channels have the same values.".to_owned(),
        ),
        0 if uncounted.is_empty() && over_time.is_empty() && habits.is_empty() => {
            (Tone::Good, "No differences.".to_owned())
        }
        0 if !over_time.is_empty() => (
            Tone::Warning,
            "The same values come in the same order, but at other times.".to_owned(),
        ),
        0 => (
            Tone::Warning,
            "Every channel has the same values.".to_owned(),
        ),
        count => (
            Tone::Bad,
            format!(
                "{} in {}.",
                counted(count, "difference"),
                counted(listed.len(), "channel")
            ),
        ),
    }
}

fn write_series(out: &mut Output, diff: &SeriesDiff, sides: &[Side; 2], limit: usize) {
    let absent = match diff.devices {
        [_, None] => ", which B has no rows of",
        [None, _] => ", which A has no rows of",
        _ => "",
    };
    let counts = diff.counts().into_iter().filter(|(_, count)| *count > 0);
    let counts = joined(counts.map(|(kind, count)| format!("{count} {kind}")), ", ");
    let channel = out.painter.paint(
        Tone::of(diff.subjects[0].direction()),
        diff.subjects[0].name(),
    );
    out.line(format_args!(
        "\n{channel} of the {}{absent}: {counts}",
        diff.model
    ));
    let rows = diff
        .differences
        .iter()
        .take(limit)
        .map(|difference| row(difference, diff, sides));
    out.table(2, &["", "in A", "", "in B"], rows);
    if diff.differences.len() > limit {
        out.line(format_args!(
            "  and {} more; --limit 0 shows all",
            diff.differences.len() - limit
        ));
    }
}

fn row(difference: &Difference, diff: &SeriesDiff, sides: &[Side; 2]) -> Vec<String> {
    let kind = match *difference {
        Difference::Timing(.., lag) => {
            format!(
                "{} {}",
                lag.abs().brief(),
                if lag > Time::ZERO { "late" } else { "early" }
            )
        }
        _ => difference.name().to_owned(),
    };
    let cells = |(side, point): (usize, Option<DiffRow>)| {
        let Some(point @ DiffRow { stamp, .. }) = point else {
            return ["-".to_owned(), String::new()];
        };
        let value = match sides[side].content(diff.subjects[side], point) {
            Content::Bits(channel, raw) => spoken(channel, raw),
            Content::Text(text) => text.to_owned(),
        };
        let unit = if sides[side].is_sequence {
            "line"
        } else {
            "frame"
        };
        [value, format!("{} s, {unit} {}", stamp.time, stamp.frame)]
    };
    [kind]
        .into_iter()
        .chain(difference.sides().into_iter().enumerate().flat_map(cells))
        .collect()
}

fn write_habits(out: &mut Output, diff: &HabitDiff) {
    let mut rows = Vec::new();
    for habit in &diff.habits {
        let [a, b] = diff
            .usages
            .each_ref()
            .map(|usage| habits::lines(*habit, usage));
        for index in 0..a.len().max(b.len()) {
            let (label, nothing) = if index == 0 {
                (habit.label(), "none")
            } else {
                ("", "")
            };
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
