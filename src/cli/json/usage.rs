//! How one controller was used, in the JSON of `info` and of `diff`.

use serde::{Serialize, Serializer};

use crate::analysis::{self, Durations, Payloads, RequestForm};
use crate::text::hex_literal;
use crate::time::Time;

#[derive(Serialize)]
pub(super) struct Usage {
    reports: u64,
    reports_per_second: Option<f64>,
    outputs: u64,
    outputs_per_second: Option<f64>,
    refused_outputs: u64,
    #[serde(serialize_with = "as_object")]
    notches: Vec<(&'static str, Vec<String>)>,
    top_speed: Option<u16>,
    // The rest are the habits, under the keys that `Habit::names` gives.
    report_interval: Option<Spread>,
    output_interval: Option<Spread>,
    repeated_reports: u64,
    repeated_outputs: u64,
    start_up_reports: u64,
    #[serde(serialize_with = "as_object")]
    pulses: Vec<(&'static str, Pulses)>,
    requests: Vec<Request>,
    last_output: Option<String>,
    type2_order: Option<&'static str>,
}

#[derive(Serialize)]
struct Spread {
    min: f64,
    median: f64,
    max: f64,
}

#[derive(Serialize)]
struct Pulses {
    count: u64,
    #[serde(flatten)]
    spread: Option<Spread>,
}

#[derive(Serialize)]
struct Request {
    setup: String,
    count: u64,
    refused: u64,
    first_time: f64,
}

impl Usage {
    pub fn new(usage: &analysis::Usage) -> Self {
        let names = |values: Vec<_>| values.iter().map(ToString::to_string).collect();
        let notches = usage
            .notches()
            .map(|(handle, values)| (handle, names(values)));
        let pulses = usage
            .pulses()
            .map(|(channel, durations)| (channel.name(), pulses(durations)));
        let last_output = usage.last_output.as_ref();
        Self {
            reports: usage.reports.count,
            reports_per_second: rate(&usage.reports),
            outputs: usage.outputs.count,
            outputs_per_second: rate(&usage.outputs),
            refused_outputs: usage.refused,
            notches: notches.collect(),
            top_speed: usage.top_speed(),
            report_interval: spread(&usage.reports.intervals),
            output_interval: spread(&usage.outputs.intervals),
            repeated_reports: usage.reports.repeated,
            repeated_outputs: usage.outputs.repeated,
            start_up_reports: usage.start_up_reports,
            pulses: pulses.collect(),
            requests: usage.requests.forms.iter().map(request).collect(),
            last_output: last_output.map(|last| hex_literal(&last.data)),
            type2_order: usage.pair_order_name(),
        }
    }
}

/// Payloads per second, to three decimals.
fn rate(payloads: &Payloads) -> Option<f64> {
    let rate = payloads.rate()?;
    Some((rate * 1000.0).round() / 1000.0)
}

fn pulses(durations: &Durations) -> Pulses {
    Pulses {
        count: durations.count(),
        spread: spread(durations),
    }
}

fn spread(durations: &Durations) -> Option<Spread> {
    let spread = durations.spread()?;
    let [min, median, max] = [spread.min, spread.median, spread.max].map(Time::as_secs_f64);
    Some(Spread { min, median, max })
}

fn request(form: &RequestForm) -> Request {
    Request {
        setup: hex_literal(&form.setup.to_bytes()),
        count: form.count,
        refused: form.refused,
        first_time: form.first_time.as_secs_f64(),
    }
}

/// Writes a list of pairs as an object, whose keys keep the list's order.
pub(super) fn as_object<S: Serializer>(
    pairs: &[(&str, impl Serialize)],
    out: S,
) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}
