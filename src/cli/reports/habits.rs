//! A host's habits in words, for `info` and `diff`.

use crate::analysis::{Durations, Habit, Payloads, Usage};
use crate::text::{counted, spaced_hex};
use crate::time::Time;

/// The habit as a few short lines, or no lines if the capture does not show it.
pub(super) fn lines(habit: Habit, usage: &Usage) -> Vec<String> {
    let repeated = |payloads: &Payloads| {
        format!(
            "{} of {} changed nothing",
            payloads.repeated, payloads.count
        )
    };
    match habit {
        Habit::ReportInterval => Vec::from_iter(spread_in_words(&usage.reports.intervals)),
        Habit::OutputInterval => Vec::from_iter(spread_in_words(&usage.outputs.intervals)),
        Habit::RepeatedReports => vec![repeated(&usage.reports)],
        Habit::RepeatedOutputs => vec![repeated(&usage.outputs)],
        Habit::StartUpReports => vec![usage.start_up_reports.to_string()],
        Habit::Pulses => (usage.pulses())
            .filter_map(|(channel, durations)| {
                let times = counted(durations.count(), "time");
                Some(format!(
                    "{} {times}, {}",
                    channel.name(),
                    spread_in_words(durations)?
                ))
            })
            .collect(),
        Habit::Requests => (usage.requests.forms.iter())
            .filter(|form| !form.setup.is_enumeration())
            .map(|form| {
                format!(
                    "{}, {}",
                    form.setup,
                    count_and_refusals(form.count, form.refused)
                )
            })
            .collect(),
        Habit::LastOutput => {
            Vec::from_iter(usage.last_output.as_ref().map(|last| match last.setup {
                // A request without data has its values in the setup packet.
                Some(setup) if last.data.is_empty() => setup.to_string(),
                _ => spaced_hex(&last.data),
            }))
        }
        Habit::Type2Order => Vec::from_iter(usage.pair_order_name().map(str::to_owned)),
    }
}

/// `65 times, 3 refused`
pub(super) fn count_and_refusals(count: u64, refused: u64) -> String {
    counted(count, "time")
        + &if refused > 0 {
            format!(", {refused} refused")
        } else {
            String::new()
        }
}

/// `median 20 ms (19.9 ms to 1.5 s)`, or just `20 ms` if all are alike.
fn spread_in_words(durations: &Durations) -> Option<String> {
    let spread = durations.spread()?;
    let [min, median, max] = [spread.min, spread.median, spread.max].map(three_digits);
    Some(if min == max {
        median
    } else {
        format!("median {median} ({min} to {max})")
    })
}

/// Rounds to three digits. The median is only accurate to 1%, so more digits would mean nothing.
pub(super) fn three_digits(span: Time) -> String {
    let unit = 10_i64
        .pow(span.as_micros().max(100).ilog10() - 2)
        .min(1_000_000);
    Time::from_micros(span.as_micros().saturating_add(unit / 2) / unit * unit).brief()
}
