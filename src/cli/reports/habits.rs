//! A host's habits in words, for `info` and `diff`.

use crate::analysis::{Durations, Habit, Payloads, Usage};
use crate::text::{counted, spaced_hex};
use crate::time::Time;

/// The habit as a few short lines, or no lines if the capture does not show it.
pub(super) fn lines(habit: Habit, usage: &Usage) -> Vec<String> {
    match habit {
        Habit::ReportInterval => Vec::from_iter(spread_in_words(&usage.reports.intervals)),
        Habit::OutputInterval => Vec::from_iter(spread_in_words(&usage.outputs.intervals)),
        Habit::RepeatedReports => vec![repeats_in_words(&usage.reports)],
        Habit::RepeatedOutputs => vec![repeats_in_words(&usage.outputs)],
        Habit::StartUpReports => vec![usage.start_up_reports.to_string()],
        Habit::Pulses => pulse_lines(usage),
        Habit::Requests => request_lines(usage),
        Habit::LastOutput => Vec::from_iter(last_output_bytes(usage)),
        Habit::Type2Order => Vec::from_iter(usage.pair_order_name().map(str::to_owned)),
    }
}

fn repeats_in_words(payloads: &Payloads) -> String {
    format!(
        "{} of {} changed nothing",
        payloads.repeated, payloads.count
    )
}

fn pulse_lines(usage: &Usage) -> Vec<String> {
    let mut lines = Vec::new();
    for (channel, durations) in usage.pulses() {
        if let Some(spread) = spread_in_words(durations) {
            let times = counted(durations.count(), "time");
            lines.push(format!("{} {times}, {spread}", channel.name()));
        }
    }
    lines
}

/// A line for each form of request that is no part of an enumeration.
fn request_lines(usage: &Usage) -> Vec<String> {
    let mut lines = Vec::new();
    for form in &usage.requests.forms {
        if !form.setup.is_enumeration() {
            let times = count_and_refusals(form.count, form.refused);
            lines.push(format!("{}, {times}", form.setup));
        }
    }
    lines
}

fn last_output_bytes(usage: &Usage) -> Option<String> {
    let last = usage.last_output.as_ref()?;
    match last.setup {
        // A request without data has its values in the setup packet.
        Some(setup) if last.data.is_empty() => Some(setup.to_string()),
        _ => Some(spaced_hex(&last.data)),
    }
}

/// Returns text such as `65 times, 3 refused`.
pub(super) fn count_and_refusals(count: u64, refused: u64) -> String {
    let times = counted(count, "time");
    if refused > 0 {
        format!("{times}, {refused} refused")
    } else {
        times
    }
}

/// `median 20 ms (19.9 ms to 1.5 s)`, or just `20 ms` if all are alike.
fn spread_in_words(durations: &Durations) -> Option<String> {
    let spread = durations.spread()?;
    let [min, median, max] = [spread.min, spread.median, spread.max].map(three_digits);
    if min == max {
        Some(median)
    } else {
        Some(format!("median {median} ({min} to {max})"))
    }
}

/// Rounds to three digits. The median is only accurate to 1%, so more digits would mean nothing.
pub(super) fn three_digits(span: Time) -> String {
    let micros = span.as_micros();
    let dropped_digits = micros.max(100).ilog10() - 2;
    // Whole seconds are never rounded away.
    let unit = 10_i64.pow(dropped_digits).min(1_000_000);
    let rounded = micros.saturating_add(unit / 2) / unit * unit;
    Time::from_micros(rounded).brief()
}
