//! Lays straight lines through the moments at which A and B have the same change.

use super::clock::{Clock, Moment, SHORTEST_STRETCH};
use crate::time::Time;

/// A rate needs changes at this many times, each well after the one before.
const MIN_TIMES_FOR_RATE: usize = 4;
const WELL_AFTER: Time = Time::from_millis(500);
/// No clock is this many times as fast or as slow as another.
const MAX_RATE: f64 = 10.0;

/// The lines through the moments that most of them are near.
pub(super) fn lines_near(moments: &[Moment]) -> Vec<Clock> {
    let mut lines = lines_through(moments);
    lines.retain(|line| {
        let near = moments.iter().filter(|moment| line.is_near(**moment));
        2 * near.count() > moments.len()
    });
    lines
}

/// The simplest clock that fits. A lag, and then a rate, is added only if it halves the error and
/// makes a noticeable difference.
pub(super) fn simplest_through(moments: &[Moment]) -> Clock {
    let [first, .., last] = moments else {
        return Clock::SAME;
    };
    let total_error = |clock: Clock| -> f64 {
        let errors = moments.iter().map(|moment| clock.error(*moment));
        errors.map(Time::as_secs_f64).sum()
    };
    let mut simplest = Clock::SAME;
    for line in lines_through(moments) {
        let is_noticeable = line.distance(simplest, first.in_a, last.in_a) >= SHORTEST_STRETCH;
        if is_noticeable && 2.0 * total_error(line) < total_error(simplest) {
            simplest = line;
        }
    }
    simplest
}

/// The line with only a lag, and then the one with a rate if the moments show one.
fn lines_through(moments: &[Moment]) -> Vec<Clock> {
    let rates = [Clock::SAME.rate].into_iter().chain(median_rate(moments));
    let line = |rate| Clock {
        lag: middle_lag(moments, rate),
        rate,
    };
    rates.map(line).collect()
}

/// The median slope between moments that are half of the list apart.
fn median_rate(moments: &[Moment]) -> Option<f64> {
    let mut times: Vec<_> = moments.iter().map(|moment| moment.in_a).collect();
    times.dedup_by(|later, earlier| *later - *earlier < WELL_AFTER);
    if times.len() < MIN_TIMES_FOR_RATE {
        return None;
    }
    let mut slopes = Vec::new();
    for (early, late) in moments.iter().zip(&moments[moments.len() / 2..]) {
        let in_a = (late.in_a - early.in_a).as_secs_f64();
        let in_b = (late.in_b - early.in_b).as_secs_f64();
        if in_a > 0.0 {
            slopes.push(in_b / in_a);
        }
    }
    slopes.sort_by(f64::total_cmp);
    let rate = *slopes.get(slopes.len() / 2)?;
    (MAX_RATE.recip()..MAX_RATE).contains(&rate).then_some(rate)
}

/// The lag halfway between the quartiles. A host that writes between the other's writes has two
/// lags, and a median would pick one of them.
fn middle_lag(moments: &[Moment], rate: f64) -> Time {
    let lag = |moment: &Moment| moment.in_b - moment.in_a.scaled(rate);
    let mut lags: Vec<_> = moments.iter().map(lag).collect();
    lags.sort_unstable();
    let quarter = lags.len() / 4;
    let lower = lags[quarter];
    let upper = lags[lags.len() - 1 - quarter];
    lower + (upper - lower).scaled(0.5)
}
