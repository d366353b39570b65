//! A comparison as text or JSON.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use crate::analysis::{Comparison, Content, DiffRow, Difference, HabitDiff, SeriesDiff, Side};
use crate::cli::output::Output;
use crate::cli::{habits, table};
use crate::export::{Tone, spoken};
use crate::model::SignedValue;
use crate::text::{counted, joined, listed};
use crate::time::Time;

pub(super) struct Report<'a> {
    pub comparison: &'a Comparison,
    pub sides: [&'a Side; 2],
    pub names: [&'a str; 2],
    /// A sequence has lines where a capture has frames, and no address.
    pub is_sequence: [bool; 2],
    pub limit: usize,
}

impl Report<'_> {
    pub fn write(&self, out: &mut Output) {
        for ((side, name), rows) in ["A", "B"].into_iter().zip(self.names).zip(self.comparison.rows) {
            out.line(format_args!(
                "{} {name}, {}",
                out.painter.paint(Tone::Strong, side),
                counted(rows, "row")
            ));
        }
        for diff in &self.comparison.counted {
            let absent = match diff.devices {
                [_, None] => ", which B has no rows of",
                [None, _] => ", which A has no rows of",
                _ => "",
            };
            let counts = counts(diff)
                .into_iter()
                .filter(|(_, count)| *count > 0)
                .map(|(kind, count)| format!("{count} {kind}"));
            let channel = out.painter.paint(Tone::of(diff.subjects[0].direction()), diff.subjects[0].name());
            out.line(format_args!("\n{channel} of the {}{absent}: {}", diff.model, joined(counts, ", ")));
            let rows: Vec<_> = diff
                .differences
                .iter()
                .take(self.limit)
                .map(|difference| self.row(diff, difference))
                .collect();
            table::write(out, 2, &["", "in A", "", "in B"], &rows);
            if diff.differences.len() > self.limit {
                out.line(format_args!(
                    "  and {} more; --limit 0 shows all",
                    diff.differences.len() - self.limit
                ));
            }
        }
        let verdict = match self.comparison.count() {
            0 if self.comparison.uncounted.is_empty() && self.comparison.habits.is_empty() => {
                out.painter.paint(Tone::Good, "No differences.".to_owned())
            }
            0 => out.painter.paint(Tone::Warning, "Every channel has the same values.".to_owned()),
            count => {
                let channels = counted(self.comparison.counted.len(), "channel");
                out.painter.paint(Tone::Bad, format!("{} in {channels}.", counted(count, "difference")))
            }
        };
        out.line(format_args!("\n{verdict}"));
        let names: BTreeSet<_> =
            self.comparison.uncounted.iter().map(|diff| diff.subjects[0].name()).collect();
        if !names.is_empty() {
            out.line(format_args!("The {} differ; --strict lists and counts those.", listed(names, "and")));
        }
        for diff in &self.comparison.habits {
            write_habits(out, diff);
        }
    }

    fn row(&self, diff: &SeriesDiff, difference: &Difference) -> Vec<String> {
        let kind = match *difference {
            Difference::Timing(.., lag) => {
                format!("{} {}", lag.abs().brief(), if lag > Time::ZERO { "late" } else { "early" })
            }
            _ => difference.name().to_owned(),
        };
        let cells = |(side, point): (usize, Option<DiffRow>)| {
            let Some(point @ DiffRow { stamp, .. }) = point else { return ["-".to_owned(), String::new()] };
            let value = match self.sides[side].content(diff.subjects[side], point) {
                Content::Bits(channel, raw) => spoken(channel, raw),
                Content::Text(text) => text.to_owned(),
            };
            [
                value,
                format!(
                    "{} s, {} {}",
                    stamp.time,
                    if self.is_sequence[side] { "line" } else { "frame" },
                    stamp.frame
                ),
            ]
        };
        [kind].into_iter().chain(difference.sides().into_iter().enumerate().flat_map(cells)).collect()
    }

    fn difference_json(&self, diff: &SeriesDiff, difference: &Difference) -> Json {
        let point = |side: usize| {
            let point = difference.sides()[side]?;
            let (value, raw) = match self.sides[side].content(diff.subjects[side], point) {
                Content::Bits(channel, raw) => match channel.value(raw) {
                    SignedValue::Number(number) => (json!(number), channel.raw_hex(raw)),
                    named => (json!(named.to_string()), channel.raw_hex(raw)),
                },
                Content::Text(text) => (json!(text), String::new()),
            };
            Some(
                json!({ "time": point.stamp.time.as_secs_f64(), "frame": point.stamp.frame.0, "value": value, "raw": raw }),
            )
        };
        let lag = if let Difference::Timing(.., lag) = difference { Some(lag.as_secs_f64()) } else { None };
        json!({ "kind": difference.name(), "a": point(0), "b": point(1), "lag": lag })
    }

    pub fn json(&self) -> Json {
        let channel = |diff: &SeriesDiff| {
            let [a, b] = [0, 1].map(|side| {
                diff.devices[side].filter(|_| !self.is_sequence[side]).map(|address| address.to_string())
            });
            json!({
                "model": diff.model.name(),
                "device_a": a,
                "device_b": b,
                "channel": diff.subjects[0].name(),
                "counts": counts(diff).into_iter().map(|(kind, count)| (kind.to_owned(), count.into())).collect::<serde_json::Map<_, _>>(),
                "differences": diff.differences.iter().take(self.limit).map(|difference| self.difference_json(diff, difference)).collect::<Vec<_>>(),
            })
        };
        let usage_differences = self.comparison.habits.iter().flat_map(|HabitDiff { usages: [a, b], habits }| {
            habits.iter().map(|habit| {
                json!({ "key": habits::names(*habit).0, "a": habits::json(*habit, a), "b": habits::json(*habit, b) })
            })
        });
        json!({
            "rows_a": self.comparison.rows[0],
            "rows_b": self.comparison.rows[1],
            "count": self.comparison.count(),
            "uncounted": self.comparison.uncounted_count(),
            "channels": self.comparison.counted.iter().map(channel).collect::<Vec<_>>(),
            "usage_differences": usage_differences.collect::<Vec<_>>(),
        })
    }
}

fn write_habits(out: &mut Output, diff: &HabitDiff) {
    let mut rows = Vec::new();
    for habit in &diff.habits {
        let [a, b] = diff.usages.each_ref().map(|usage| habits::lines(*habit, usage));
        for index in 0..a.len().max(b.len()) {
            let (label, nothing) = if index == 0 { (habits::names(*habit).1, "none") } else { ("", "") };
            let cell = |lines: &[String]| lines.get(index).map_or(nothing, String::as_str).to_owned();
            rows.push(vec![label.to_owned(), cell(&a), cell(&b)]);
        }
    }
    out.line(format_args!("\nHow the {} was used differs, which is not counted:", diff.usages[0].model));
    table::write(out, 2, &["", "in A", "in B"], &rows);
}

fn counts(diff: &SeriesDiff) -> [(&'static str, usize); 4] {
    Difference::NAMES
        .map(|kind| (kind, diff.differences.iter().filter(|difference| difference.name() == kind).count()))
}
