//! A comparison as text or JSON.

use serde_json::{Value as Json, json};

use crate::analysis::{ChannelDiff, Comparison, Difference, Point};
use crate::cli::output::Output;
use crate::cli::table;
use crate::export::{Tone, spoken};
use crate::model::{Channel, Value};
use crate::text::{counted, joined};
use crate::time::Time;

pub(super) struct Report<'a> {
    pub comparison: &'a Comparison,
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
        for diff in &self.comparison.channels {
            let absent = match diff.devices {
                [_, None] => ", which B has no rows of",
                [None, _] => ", which A has no rows of",
                _ => "",
            };
            let counts = counts(diff)
                .into_iter()
                .filter(|(_, count)| *count > 0)
                .map(|(kind, count)| format!("{count} {kind}"));
            let channel = out.painter.paint(Tone::of(diff.channel.direction()), diff.channel.name());
            out.line(format_args!("\n{channel} of the {}{absent}: {}", diff.model, joined(counts, ", ")));
            let rows: Vec<_> = diff
                .differences
                .iter()
                .take(self.limit)
                .map(|difference| self.row(diff.channel, difference))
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
            0 => out.painter.paint(Tone::Good, "No differences.".to_owned()),
            count => {
                let channels = counted(self.comparison.channels.len(), "channel");
                out.painter.paint(Tone::Bad, format!("{} in {channels}.", counted(count, "difference")))
            }
        };
        out.line(format_args!("\n{verdict}"));
    }

    fn row(&self, channel: &Channel, difference: &Difference) -> Vec<String> {
        let kind = match *difference {
            Difference::Timing(.., lag) => {
                format!("{} {}", lag.abs().brief(), if lag > Time::ZERO { "late" } else { "early" })
            }
            _ => difference.name().to_owned(),
        };
        let cells = |(point, is_sequence): (Option<Point>, bool)| {
            let Some(Point { stamp, raw }) = point else { return ["-".to_owned(), String::new()] };
            [
                spoken(channel, raw),
                format!("{} s, {} {}", stamp.time, if is_sequence { "line" } else { "frame" }, stamp.frame),
            ]
        };
        [kind]
            .into_iter()
            .chain(difference.sides().into_iter().zip(self.is_sequence).flat_map(cells))
            .collect()
    }

    pub fn json(&self) -> Json {
        let channel = |diff: &ChannelDiff| {
            let [a, b] = [0, 1].map(|side| {
                diff.devices[side].filter(|_| !self.is_sequence[side]).map(|address| address.to_string())
            });
            json!({
                "model": diff.model.name(),
                "device_a": a,
                "device_b": b,
                "channel": diff.channel.name(),
                "counts": counts(diff).into_iter().map(|(kind, count)| (kind.to_owned(), count.into())).collect::<serde_json::Map<_, _>>(),
                "differences": diff.differences.iter().take(self.limit).map(|difference| difference_json(diff.channel, difference)).collect::<Vec<_>>(),
            })
        };
        json!({
            "rows_a": self.comparison.rows[0],
            "rows_b": self.comparison.rows[1],
            "count": self.comparison.count(),
            "channels": self.comparison.channels.iter().map(channel).collect::<Vec<_>>(),
        })
    }
}

fn counts(diff: &ChannelDiff) -> [(&'static str, usize); 4] {
    Difference::NAMES
        .map(|kind| (kind, diff.differences.iter().filter(|difference| difference.name() == kind).count()))
}

fn difference_json(channel: &Channel, difference: &Difference) -> Json {
    let point = |Point { stamp, raw }| {
        let value = match channel.value(raw) {
            Value::Number(number) => json!(number),
            named => json!(named.to_string()),
        };
        json!({ "time": stamp.time.as_secs_f64(), "frame": stamp.frame.0, "value": value, "raw": channel.raw_hex(raw) })
    };
    let [a, b] = difference.sides().map(|side| side.map(point));
    let lag = if let Difference::Timing(.., lag) = difference { Some(lag.as_secs_f64()) } else { None };
    json!({ "kind": difference.name(), "a": a, "b": b, "lag": lag })
}
