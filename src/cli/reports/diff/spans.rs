//! Lags and times in words, no more exactly than they are known.

use super::habits::three_digits;
use crate::time::Time;

/// `1 s late`, `20 ms early` or `on time`
pub(super) fn late(lag: Time) -> String {
    let size = rounded(lag.abs(), Time::from_millis(1));
    if size == Time::ZERO {
        return "on time".to_owned();
    }
    format!("{} {}", three_digits(size), late_or_early(lag))
}

pub(super) fn late_or_early(lag: Time) -> &'static str {
    if lag > Time::ZERO { "late" } else { "early" }
}

/// `105.705 s`
pub(super) fn moment(time: Time) -> String {
    let seconds = rounded(time, Time::from_millis(1)).as_secs_f64();
    format!("{seconds} s")
}

pub(super) fn rounded(time: Time, unit: Time) -> Time {
    let units = time.as_secs_f64() / unit.as_secs_f64();
    unit.scaled(units.round())
}
