//! B's clocks in words.

use super::habits::three_digits;
use super::spans::{late, rounded};
use crate::analysis::{ClockDiff, SHORTEST_STRETCH, SLACK};
use crate::text::listed;
use crate::time::Time;

/// A rate that is nearer to 1 is easier to grasp as a lag that grows.
const PLAIN_RATIO: f64 = 1.05;

/// The grammatical number of what a sentence is about.
#[derive(Clone, Copy)]
enum Number {
    Singular,
    Plural,
}

/// A sentence for each clock, or one for both if they are alike.
pub(super) fn lines(clocks: &[ClockDiff]) -> Vec<String> {
    if let [inputs, outputs] = clocks
        && inputs.clock.distance(outputs.clock, Time::ZERO, inputs.end) < SHORTEST_STRETCH
    {
        let exceptions = apart_from(&[&inputs.exceptions[..], &outputs.exceptions].concat());
        let what = predicate(inputs, Number::Singular);
        return vec![format!("B {what}{exceptions}")];
    }
    let line = |diff: &ClockDiff| {
        let what = predicate(diff, Number::Plural);
        let exceptions = apart_from(&diff.exceptions);
        format!("B's {}s {what}{exceptions}", diff.direction.name())
    };
    clocks.iter().map(line).collect()
}

/// A sentence for each clock that names its channels. It says nothing of those that were not
/// selected.
pub(super) fn lines_by_name(clocks: &[ClockDiff]) -> Vec<String> {
    let line = |diff: &ClockDiff| {
        let number = match diff.followers.len() {
            1 => Number::Singular,
            _ => Number::Plural,
        };
        let names = listed(&diff.followers, "and");
        format!("B's {names} {}", predicate(diff, number))
    };
    clocks.iter().map(line).collect()
}

fn apart_from(names: &[&str]) -> String {
    if names.is_empty() {
        return String::new();
    }
    format!(", apart from {}", listed(names, "and"))
}

/// `runs 1.2 times as slowly`
fn predicate(diff: &ClockDiff, number: Number) -> String {
    let (is, s) = match number {
        Number::Singular => ("is", "s"),
        Number::Plural => ("are", ""),
    };
    let clock = diff.clock;
    if clock.has_same_rate() {
        return format!("{is} {}", late(clock.lag));
    }
    let (ratio, pace) = if clock.rate > 1.0 {
        (clock.rate, "slowly")
    } else {
        (clock.rate.recip(), "fast")
    };
    let first = roughly(clock.lag);
    let last = roughly(clock.delay_at(diff.end));
    if ratio >= PLAIN_RATIO {
        let ratio = (ratio * 1000.0).round() / 1000.0;
        let pace = format!("run{s} {ratio} times as {pace}");
        if first.abs() <= SLACK {
            return pace;
        }
        return format!("{pace}, and start{s} {}", late(first));
    }
    if Time::ZERO <= first && first < last {
        format!("fall{s} behind, {}", from_to(first, last))
    } else if last < first && first <= Time::ZERO {
        format!("get{s} ahead, {}", from_to(first.abs(), last.abs()))
    } else {
        format!("drift{s} from {} to {}", late(first), late(last))
    }
}

/// The ends of a fitted line are known no better than this.
fn roughly(lag: Time) -> Time {
    if lag.abs() < SHORTEST_STRETCH {
        return Time::ZERO;
    }
    rounded(lag, Time::from_millis(10))
}

/// `from 0 to 1.5 s`
fn from_to(first: Time, last: Time) -> String {
    let last = three_digits(last);
    match first {
        Time::ZERO => format!("from 0 to {last}"),
        _ => format!("from {} to {last}", three_digits(first)),
    }
}
