//! The differences that `diff` found.

use std::collections::BTreeSet;

use super::habits;
use crate::analysis::{Comparison, Content, DiffRow, Difference, HabitDiff, SeriesDiff, Side};
use crate::cli::output::Output;
use crate::export::{Tone, spoken};
use crate::text::{counted, joined, listed};
use crate::time::Time;

/// Lists at most `limit` differences for each channel.
pub(in crate::cli) fn write(out: &mut Output, comparison: &Comparison, limit: usize) {
    for (letter, side) in ["A", "B"].into_iter().zip(&comparison.sides) {
        let letter = out.painter.paint(Tone::Strong, letter);
        out.line(format_args!("{letter} {}, {}", side.name, counted(side.rows(), "row")));
    }
    for diff in &comparison.counted {
        write_series(out, diff, &comparison.sides, limit);
    }
    let channels = counted(comparison.counted.len(), "channel");
    let (tone, verdict) = match comparison.count() {
        0 if comparison.uncounted.is_empty() && comparison.habits.is_empty() => {
            (Tone::Good, "No differences.".to_owned())
        }
        0 => (Tone::Warning, "Every channel has the same values.".to_owned()),
        count => (Tone::Bad, format!("{} in {channels}.", counted(count, "difference"))),
    };
    out.line(format_args!("\n{}", out.painter.paint(tone, verdict)));
    let names: BTreeSet<_> = comparison.uncounted.iter().map(|diff| diff.subjects[0].name()).collect();
    if !names.is_empty() {
        out.line(format_args!("The {} differ; --strict lists and counts those.", listed(names, "and")));
    }
    for diff in &comparison.habits {
        write_habits(out, diff);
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
    let channel = out.painter.paint(Tone::of(diff.subjects[0].direction()), diff.subjects[0].name());
    out.line(format_args!("\n{channel} of the {}{absent}: {counts}", diff.model));
    let rows = diff.differences.iter().take(limit).map(|difference| row(difference, diff, sides));
    out.table(2, &["", "in A", "", "in B"], rows);
    if diff.differences.len() > limit {
        out.line(format_args!("  and {} more; --limit 0 shows all", diff.differences.len() - limit));
    }
}

fn row(difference: &Difference, diff: &SeriesDiff, sides: &[Side; 2]) -> Vec<String> {
    let kind = match *difference {
        Difference::Timing(.., lag) => {
            format!("{} {}", lag.abs().brief(), if lag > Time::ZERO { "late" } else { "early" })
        }
        _ => difference.name().to_owned(),
    };
    let cells = |(side, point): (usize, Option<DiffRow>)| {
        let Some(point @ DiffRow { stamp, .. }) = point else { return ["-".to_owned(), String::new()] };
        let value = match sides[side].content(diff.subjects[side], point) {
            Content::Bits(channel, raw) => spoken(channel, raw),
            Content::Text(text) => text.to_owned(),
        };
        let unit = if sides[side].is_sequence { "line" } else { "frame" };
        [value, format!("{} s, {unit} {}", stamp.time, stamp.frame)]
    };
    [kind].into_iter().chain(difference.sides().into_iter().enumerate().flat_map(cells)).collect()
}

fn write_habits(out: &mut Output, diff: &HabitDiff) {
    let mut rows = Vec::new();
    for habit in &diff.habits {
        let [a, b] = diff.usages.each_ref().map(|usage| habits::lines(*habit, usage));
        for index in 0..a.len().max(b.len()) {
            let (label, nothing) = if index == 0 { (habit.names().1, "none") } else { ("", "") };
            let cell = |lines: &[String]| lines.get(index).map_or(nothing, String::as_str).to_owned();
            rows.push(vec![label.to_owned(), cell(&a), cell(&b)]);
        }
    }
    out.line(format_args!("\nHow the {} was used differs, which is not counted:", diff.usages[0].model));
    out.table(2, &["", "in A", "in B"], rows);
}
