//! The ways in which hosts differ even when they send the same values, and the tests for whether a
//! difference is clear.

use std::collections::BTreeSet;

use super::{Durations, Payloads, Usage};
use crate::time::Time;

/// One amount is clearly more than another if it is this many times as much.
const CLEAR_RATIO: f64 = 1.5;
/// Fewer payloads than this show no habit.
const FEWEST_PAYLOADS: u64 = 3;
/// A USB frame lasts this long, so a smaller difference in time means nothing.
const FRAME: Time = Time::from_millis(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Habit {
    ReportInterval,
    OutputInterval,
    RepeatedReports,
    RepeatedOutputs,
    StartUpReports,
    Pulses,
    Requests,
    LastOutput,
    Type2Order,
}

impl Habit {
    pub const ALL: [Self; 9] = [
        Self::ReportInterval,
        Self::OutputInterval,
        Self::RepeatedReports,
        Self::RepeatedOutputs,
        Self::StartUpReports,
        Self::Pulses,
        Self::Requests,
        Self::LastOutput,
        Self::Type2Order,
    ];

    /// The habit's key in JSON, which scripts rely on.
    pub const fn key(self) -> &'static str {
        match self {
            Self::ReportInterval => "report_interval",
            Self::OutputInterval => "output_interval",
            Self::RepeatedReports => "repeated_reports",
            Self::RepeatedOutputs => "repeated_outputs",
            Self::StartUpReports => "start_up_reports",
            Self::Pulses => "pulses",
            Self::Requests => "requests",
            Self::LastOutput => "last_output",
            Self::Type2Order => "type2_order",
        }
    }

    /// The habit's label in text.
    pub const fn label(self) -> &'static str {
        match self {
            Self::ReportInterval => "report interval",
            Self::OutputInterval => "output interval",
            Self::RepeatedReports => "repeated reports",
            Self::RepeatedOutputs => "repeated outputs",
            Self::StartUpReports => "start-up reports",
            Self::Pulses => "pulses",
            Self::Requests => "requests",
            Self::LastOutput => "last output",
            Self::Type2Order => "byte order",
        }
    }

    pub fn differs_clearly(self, usages: [&Usage; 2]) -> bool {
        let [a, b] = usages;
        // A capture of one direction alone, such as a recording, says nothing about the other.
        let have_reports = a.reports.count > 0 && b.reports.count > 0;
        let have_outputs = a.outputs.count > 0 && b.outputs.count > 0;
        match self {
            Self::ReportInterval => intervals_differ(&a.reports, &b.reports),
            Self::OutputInterval => intervals_differ(&a.outputs, &b.outputs),
            Self::RepeatedReports => have_reports && repeats_differ(&a.reports, &b.reports),
            Self::RepeatedOutputs => have_outputs && repeats_differ(&a.outputs, &b.outputs),
            Self::StartUpReports => {
                have_reports && are_far_apart(usages.map(|usage| usage.start_up_reports as f64))
            }
            Self::Pulses => pulses_differ(a, b),
            Self::Requests => chosen_requests(a) != chosen_requests(b),
            Self::LastOutput => have_outputs && last_values(a) != last_values(b),
            Self::Type2Order => match (a.pair_order_name(), b.pair_order_name()) {
                (Some(in_a), Some(in_b)) => in_a != in_b,
                _ => false,
            },
        }
    }
}

fn are_far_apart([a, b]: [f64; 2]) -> bool {
    a != b && a.max(b) >= CLEAR_RATIO * a.min(b)
}

fn medians_differ(a: &Durations, b: &Durations) -> bool {
    let (Some(a), Some(b)) = (a.spread(), b.spread()) else {
        return false;
    };
    let seconds = [a.median, b.median].map(Time::as_secs_f64);
    (a.median - b.median).abs() >= FRAME && are_far_apart(seconds)
}

/// Whether any lamp or motor that pulses in both captures stays on clearly longer in one.
fn pulses_differ(a: &Usage, b: &Usage) -> bool {
    a.pulses().any(|(channel, in_a)| {
        b.pulses()
            .any(|(other, in_b)| other.name() == channel.name() && medians_differ(in_a, in_b))
    })
}

fn intervals_differ(a: &Payloads, b: &Payloads) -> bool {
    a.count.min(b.count) >= FEWEST_PAYLOADS && medians_differ(&a.intervals, &b.intervals)
}

/// Compares the payloads per change, so that the length of a capture does not matter.
fn repeats_differ(a: &Payloads, b: &Payloads) -> bool {
    let per_change = |payloads: &Payloads| {
        let changes = (payloads.count - payloads.repeated).max(1);
        payloads.count as f64 / changes as f64
    };
    a.repeated.abs_diff(b.repeated) >= FEWEST_PAYLOADS && are_far_apart([a, b].map(per_change))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ChosenRequest {
    setup: [u8; 8],
    is_mostly_refused: bool,
}

/// The forms of request that the host chose to send. Enumeration is left out, because it depends on
/// the operating system and on when the capture began.
fn chosen_requests(usage: &Usage) -> BTreeSet<ChosenRequest> {
    let forms = usage.requests.forms.iter();
    forms
        .filter(|form| !form.setup.is_enumeration())
        .map(|form| ChosenRequest {
            setup: form.setup.to_bytes(),
            is_mostly_refused: 2 * form.refused > form.count,
        })
        .collect()
}

/// The name and the bits of each channel that the last output set. The values are the same in both
/// of a Type 2's byte orders.
fn last_values(usage: &Usage) -> Option<Vec<(&'static str, u16)>> {
    let last = usage.last_output.as_ref()?;
    let update = last.meaning.update(last.setup, &last.data)?;
    let values = update
        .readings()
        .map(|(channel, raw)| (channel.name(), raw));
    Some(values.collect())
}
