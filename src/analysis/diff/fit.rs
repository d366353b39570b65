//! Finds B's clock from the changes of some channels.
//!
//! The changes are paired by value, and a line is laid through the pairs. One lost pulse can put
//! every later pair off by one, so parts of the pairing each propose a line too. Each line is then
//! adjusted to the changes that are near it, and the one that most channels follow wins.

use std::cmp::Reverse;

use super::align::TrackPair;
use super::clock::{Clock, Moment, SHORTEST_STRETCH, SLACK};
use super::track::{IndexPair, Track};
use crate::time::Time;

/// A line is laid through at most this many of a channel's changes.
const SAMPLE_SIZE: usize = 256;
/// Fewer changes than this can agree on a lag by chance.
const MIN_CHANGES: usize = 3;
/// A rate needs changes at this many times, each well after the one before.
const MIN_TIMES_FOR_RATE: usize = 4;
const WELL_AFTER: Time = Time::from_millis(500);
/// No clock is this many times as fast or as slow as another.
const MAX_RATE: f64 = 10.0;
const MAX_ADJUSTMENTS: usize = 3;

/// How well the channels bear a clock out. The fields are in the order of their weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    /// A channel that follows the clock has one vote, however busy it is, or two if it follows
    /// closely. A clock halfway between two channels would otherwise beat both of theirs.
    votes: usize,
    /// Their changes that are on the clock.
    changes: usize,
    /// Evenly spaced pulses fit several lags, and the smallest is the likeliest.
    lag: Reverse<Time>,
}

/// A clock, with the changes that are on it.
struct Trial {
    clock: Clock,
    support: Support,
    sample: Vec<Moment>,
}

/// The clock that most of these channels follow, if any does. `hints` are worth trying too.
pub(super) fn fit(channels: &[&TrackPair], hints: &[Clock]) -> Option<Clock> {
    let end = channels.iter().map(|tracks| tracks.a.end).max()?;
    let mut tried: Vec<Clock> = Vec::new();
    let mut trials = Vec::new();
    for proposal in hints.iter().copied().chain(proposals(channels)) {
        let is_same = |other: &Clock| proposal.distance(*other, Time::ZERO, end) < SHORTEST_STRETCH;
        if tried.iter().any(is_same) {
            continue;
        }
        let trial = Trial::adjusted(channels, proposal);
        tried.extend([proposal, trial.clock]);
        trials.push(trial);
    }
    let mut best = trials.into_iter().max_by_key(|trial| trial.support)?;
    // One busy channel can pull every line away from a hint that the others follow.
    for (index, hint) in hints.iter().enumerate() {
        if *hint == best.clock || hints[..index].contains(hint) {
            continue;
        }
        let trial = Trial::new(channels, *hint);
        if trial.support.votes > best.support.votes {
            best = trial;
        }
    }
    (best.support.changes >= MIN_CHANGES).then_some(best.clock)
}

impl Trial {
    fn new(channels: &[&TrackPair], clock: Clock) -> Self {
        let mut support = Support {
            lag: Reverse(clock.lag.abs()),
            ..Support::default()
        };
        let mut sample = Vec::new();
        for tracks in channels {
            let b = tracks.b.moved_back(clock);
            let pairs = tracks.a.simultaneous(&b);
            if follows(&tracks.a, &b, pairs.len()) {
                support.votes += if is_close(&tracks.a, &b, &pairs) {
                    2
                } else {
                    1
                };
                support.changes += pairs.len();
            }
            sample.extend(sample_of(tracks, &pairs));
        }
        sample.sort_unstable();
        Self {
            clock,
            support,
            sample,
        }
    }

    fn adjusted(channels: &[&TrackPair], proposal: Clock) -> Self {
        let mut trial = Self::new(channels, proposal);
        for _ in 0..MAX_ADJUSTMENTS {
            let clock = simplest_through(&trial.sample);
            if clock == trial.clock {
                break;
            }
            trial = Self::new(channels, clock);
        }
        trial
    }
}

/// Whether `on_clock` changes are most of those of a channel. One side may have lost many.
fn follows(a: &Track, b: &Track, on_clock: usize) -> bool {
    let common = a.common_time(b);
    let fewer = a.change_count().min(b.change_count());
    let more = a.changes_in(&common).len().max(b.changes_in(&common).len());
    on_clock > 0 && 4 * on_clock >= 3 * fewer && 2 * on_clock >= more
}

/// Whether the paired changes are, on average, in the nearer half of the slack.
fn is_close(a: &Track, b: &Track, pairs: &[IndexPair]) -> bool {
    let error = |&(i, j): &IndexPair| (a.times[i] - b.times[j]).abs().as_micros();
    let total: i64 = pairs.iter().map(error).sum();
    2 * total <= SLACK.as_micros() * pairs.len() as i64
}

/// The lines that most pairs are near, in all of a pairing by value or at either end of it.
fn proposals(channels: &[&TrackPair]) -> Vec<Clock> {
    let mut from_start = Vec::new();
    let mut from_end = Vec::new();
    for tracks in channels {
        from_start.extend(sample_of(tracks, &tracks.by_value));
        from_end.extend(sample_of(tracks, &common_ending(tracks)));
    }
    let mut clocks = Vec::new();
    for mut moments in [from_start, from_end] {
        moments.sort_unstable();
        let mut length = moments.len();
        while length >= MIN_CHANGES {
            clocks.extend(lines_near(&moments[..length]));
            clocks.extend(lines_near(&moments[moments.len() - length..]));
            length /= 2;
        }
    }
    clocks
}

/// The pairs of the values that both tracks end with.
fn common_ending(tracks: &TrackPair) -> Vec<IndexPair> {
    let TrackPair { a, b, .. } = tracks;
    let backwards = (0..a.keys.len()).rev().zip((0..b.keys.len()).rev());
    let equal = backwards.take_while(|&(i, j)| a.keys[i] == b.keys[j]);
    equal.collect()
}

fn sample_of(tracks: &TrackPair, pairs: &[IndexPair]) -> Vec<Moment> {
    // A motor's starts and stops take turns, and an odd step meets both.
    let step = pairs.len().div_ceil(SAMPLE_SIZE) | 1;
    let spread: Vec<_> = pairs.iter().copied().step_by(step).collect();
    tracks.moments(&spread)
}

fn lines_near(moments: &[Moment]) -> Vec<Clock> {
    let mut lines = lines_through(moments);
    lines.retain(|line| {
        let near = moments.iter().filter(|moment| line.is_near(**moment));
        2 * near.count() > moments.len()
    });
    lines
}

/// A's own clock, unless a lag or then a rate halves the error and makes a noticeable difference.
fn simplest_through(moments: &[Moment]) -> Clock {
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
