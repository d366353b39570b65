//! How `diff`'s two sides differ over time, in words.

use super::habits::three_digits;
use crate::analysis::{ChannelOverTime, Gap, Lag, Mismatch, SHORTEST_STRETCH};
use crate::text::listed;
use crate::time::Time;

/// A line for each channel. Channels that have nothing wrong but one lag share a line.
pub(super) fn lines(channels: &[ChannelOverTime]) -> Vec<String> {
    let (mut lagging, mut lines) = (Vec::<(Time, Vec<&str>)>::new(), Vec::new());
    for &ChannelOverTime {
        name,
        mismatch,
        lag,
        swapped_with,
    } in channels
    {
        let what = match lag {
            Some(Lag::Steady(lag, None)) => {
                match lagging
                    .iter_mut()
                    .find(|(other, _)| (*other - lag).abs() < SHORTEST_STRETCH)
                {
                    Some((_, names)) => names.push(name),
                    None => lagging.push((lag, vec![name])),
                }
                continue;
            }
            Some(Lag::Steady(lag, Some(left))) => {
                format!("is {}, and also {}", late(lag), in_words(left))
            }
            Some(Lag::Varying(lag)) if !has_one_gap(mismatch) => {
                format!("is about {}, by a lag that varies", late(lag))
            }
            _ => in_words(mismatch),
        };
        let swap = swapped_with.map(|other| format!("; in B it does what {other} does in A"));
        lines.push(format!("{name} {what}{}", swap.unwrap_or_default()));
    }
    let shared_line = |(lag, names): (Time, Vec<&str>)| {
        let verb = if names.len() == 1 { "is" } else { "are" };
        format!("{} {verb} {} throughout", listed(names, "and"), late(lag))
    };
    lagging.into_iter().map(shared_line).chain(lines).collect()
}

/// `1 s late` or `20 ms early`
fn late(lag: Time) -> String {
    format!(
        "{} {}",
        three_digits(lag.abs()),
        if lag > Time::ZERO { "late" } else { "early" }
    )
}

/// Whether one gap accounts for nearly all of a mismatch.
fn has_one_gap(mismatch: Mismatch) -> bool {
    20.0 * mismatch.irregular() <= mismatch.share
}

/// `is 1 lower in B for 81% of the run`
fn in_words(mismatch: Mismatch) -> String {
    let by = |by: i32| {
        format!(
            "{} {} in B",
            by.abs(),
            if by > 0 { "higher" } else { "lower" }
        )
    };
    let time = |share: f64| match 100.0 * share {
        ..1.0 => "for under 1% of the run".to_owned(),
        percent => format!("for {percent:.0}% of the run"),
    };
    match (mismatch.commonest, has_one_gap(mismatch), mismatch.offset) {
        ((Gap::By(gap), share), true, _) => format!("is {} {}", by(gap), time(share)),
        ((Gap::Between(a, b), share), true, _) => {
            format!("is {a} in A but {b} in B {}", time(share))
        }
        (.., Some(offset)) => format!("differs {}, typically {}", time(mismatch.share), by(offset)),
        _ => format!("differs {}", time(mismatch.share)),
    }
}
