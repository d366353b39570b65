//! The values in which `diff`'s two sides differ, as tables.

use super::spans::late_or_early;
use crate::analysis::{Content, DiffRow, Difference, SeriesDiff, Side, Subject};
use crate::cli::output::Output;
use crate::export::{Tone, spoken};
use crate::text::joined;

/// Lists at most `limit` differences.
pub(super) fn write_series(out: &mut Output, diff: &SeriesDiff, sides: &[Side; 2], limit: usize) {
    let absent = match diff.devices {
        [_, None] => ", which B has no rows of",
        [None, _] => ", which A has no rows of",
        _ => "",
    };
    let counts = diff.counts().into_iter().filter(|(_, count)| *count > 0);
    let counts = joined(counts.map(|(kind, count)| format!("{count} {kind}")), ", ");
    let subject = diff.subject();
    let tone = Tone::of(subject.direction());
    let name = out.painter.paint(tone, subject.name());
    out.line(format_args!(
        "\n{name} of the {}{absent}: {counts}",
        diff.model
    ));
    let shown = diff.differences.iter().take(limit);
    let rows = shown.map(|difference| row(difference, diff, sides));
    out.table(2, &["", "in A", "", "in B"], rows);
    if diff.differences.len() > limit {
        let more = diff.differences.len() - limit;
        out.line(format_args!("  and {more} more; --limit 0 shows all"));
    }
}

fn row(difference: &Difference, diff: &SeriesDiff, sides: &[Side; 2]) -> Vec<String> {
    let kind = match difference.lag() {
        Some(lag) => format!("{} {}", lag.abs().brief(), late_or_early(lag)),
        None => difference.name().to_owned(),
    };
    let mut line = vec![kind];
    for (side, row) in difference.sides().into_iter().enumerate() {
        line.extend(match row {
            Some(row) => cells(&sides[side], diff.subjects[side], row),
            None => ["-".to_owned(), String::new()],
        });
    }
    line
}

/// A row's value, and where it is.
pub(super) fn cells(side: &Side, subject: Subject, row: DiffRow) -> [String; 2] {
    let value = match side.content(subject, row) {
        Content::Bits(channel, raw) => spoken(channel, raw),
        Content::Text(text) => text.to_owned(),
    };
    let unit = if side.is_sequence() { "line" } else { "frame" };
    let place = format!("{} s, {unit} {}", row.stamp.time, row.stamp.frame);
    [value, place]
}
