//! The JSON of `diff`.

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::usage::{Usage, as_object};
use crate::analysis::{self, Comparison, Content, HabitDiff, OverTime, SeriesDiff, Side};
use crate::model::SignedValue;
use crate::time::Time;

#[derive(Serialize)]
pub(crate) struct Diff {
    rows_a: usize,
    rows_b: usize,
    count: usize,
    uncounted: usize,
    channels: Vec<Channel>,
    over_time: Vec<ChannelOverTime>,
    usage_differences: Vec<UsageDifference>,
    same_inputs: Option<bool>,
    clocks: Vec<Clock>,
}

#[derive(Serialize)]
struct Channel {
    model: &'static str,
    /// A device is null in a sequence, and on a side that lacks the controller.
    device_a: Option<String>,
    device_b: Option<String>,
    channel: &'static str,
    /// The keys are `missing`, `extra`, `different` and `timing`.
    #[serde(serialize_with = "as_object")]
    counts: [(&'static str, usize); 4],
    differences: Vec<Difference>,
}

#[derive(Serialize)]
struct Difference {
    kind: &'static str,
    a: Option<Row>,
    b: Option<Row>,
    lag: Option<f64>,
}

#[derive(Serialize)]
struct Row {
    time: f64,
    frame: u64,
    /// The value is a number or a text.
    value: Json,
    raw: String,
}

#[derive(Serialize)]
struct ChannelOverTime {
    model: &'static str,
    channel: &'static str,
    share: f64,
    lag: Option<f64>,
    offset: Option<i32>,
    cause: &'static str,
}

#[derive(Serialize)]
struct Clock {
    model: &'static str,
    direction: &'static str,
    lag: f64,
    rate: f64,
}

/// One key of [`Usage`], with its value on each side.
#[derive(Serialize)]
struct UsageDifference {
    key: &'static str,
    a: Json,
    b: Json,
}

impl Diff {
    /// Lists at most `limit` differences for each channel.
    pub fn new(comparison: &Comparison, limit: usize) -> Self {
        Self {
            rows_a: comparison.sides[0].rows(),
            rows_b: comparison.sides[1].rows(),
            count: comparison.count(),
            uncounted: comparison.uncounted_count(),
            channels: comparison
                .counted
                .iter()
                .map(|diff| channel(diff, &comparison.sides, limit))
                .collect(),
            over_time: comparison.over_time.iter().flat_map(over_time).collect(),
            usage_differences: comparison
                .habits
                .iter()
                .flat_map(usage_differences)
                .collect(),
            same_inputs: comparison.has_same_inputs(),
            clocks: comparison.over_time.iter().flat_map(clocks).collect(),
        }
    }
}

fn channel(diff: &SeriesDiff, sides: &[Side; 2], limit: usize) -> Channel {
    let device = |side: usize| {
        if sides[side].is_sequence() {
            None
        } else {
            diff.devices[side]
        }
    };
    let [device_a, device_b] = [0, 1].map(|side| device(side).map(|address| address.to_string()));
    let differences = diff
        .differences
        .iter()
        .take(limit)
        .map(|own| difference(own, diff, sides))
        .collect();
    Channel {
        model: diff.model.name(),
        device_a,
        device_b,
        channel: diff.subject().name(),
        counts: diff.counts(),
        differences,
    }
}

fn difference(
    difference: &analysis::Difference,
    diff: &SeriesDiff,
    sides: &[Side; 2],
) -> Difference {
    let row = |side: usize| {
        let point = difference.sides()[side]?;
        let (value, raw) = match sides[side].content(diff.subjects[side], point) {
            Content::Bits(channel, raw) => match channel.value(raw) {
                SignedValue::Number(number) => (number.into(), channel.raw_hex(raw)),
                named => (named.to_string().into(), channel.raw_hex(raw)),
            },
            Content::Text(text) => (text.into(), String::new()),
        };
        Some(Row {
            time: point.stamp.time.as_secs_f64(),
            frame: point.stamp.frame.0,
            value,
            raw,
        })
    };
    Difference {
        kind: difference.name(),
        a: row(0),
        b: row(1),
        lag: difference.lag().map(Time::as_secs_f64),
    }
}

fn over_time(diff: &OverTime) -> impl Iterator<Item = ChannelOverTime> {
    diff.channels.iter().map(|own| ChannelOverTime {
        model: diff.model.name(),
        channel: own.channel.name(),
        share: own.share,
        lag: own.lag.map(Time::as_secs_f64),
        offset: own.offset,
        cause: own.cause.name(),
    })
}

fn clocks(diff: &OverTime) -> impl Iterator<Item = Clock> {
    diff.clocks.iter().map(|own| Clock {
        model: diff.model.name(),
        direction: own.direction.name(),
        lag: own.clock.lag.as_secs_f64(),
        // Further digits are noise.
        rate: (own.clock.rate * 1e9).round() / 1e9,
    })
}

fn usage_differences(diff: &HabitDiff) -> impl Iterator<Item = UsageDifference> {
    let [a, b] = diff.usages.each_ref().map(|usage| json!(Usage::new(usage)));
    let keys = diff.habits.iter().map(|habit| habit.key());
    keys.map(move |key| UsageDifference {
        key,
        a: a[key].clone(),
        b: b[key].clone(),
    })
}
