//! Finds B's clock from the changes of some channels.
//!
//! The changes are paired by value, and a line is laid through the pairs. One lost pulse can put
//! every later pair off by one, so parts of the pairing each propose a line too. Each line is then
//! adjusted to the changes that are near it, and the one that most channels follow wins.

use std::cmp::Reverse;

use super::align::TrackPair;
use super::clock::{Clock, Moment, SHORTEST_STRETCH, SLACK};
use super::lines::{lines_near, simplest_through};
use super::track::{IndexPair, Track};
use crate::time::Time;

/// A line is laid through at most this many of a channel's changes.
const SAMPLE_SIZE: usize = 256;
/// Fewer changes than this can agree on a lag by chance.
const MIN_CHANGES: usize = 3;
const MAX_ADJUSTMENTS: usize = 3;
/// If this part of the shorter run is common to both sides, the rest says nothing against a clock.
const MIN_OVERLAP: f64 = 0.75;

/// How well the channels bear a clock out. The fields are in the order of their weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    /// A channel that follows the clock has one vote, however busy it is, or two if it follows
    /// closely. A clock halfway between two channels would otherwise beat both of theirs.
    votes: usize,
    /// How many changes of the voting channels are on the clock.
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
    let in_a = a.changes_in(&common).len();
    let in_b = b.changes_in(&common).len();
    // A window can leave each side changes that the other lacks. A short overlap fits by chance.
    let shorter_run = (a.end - a.start()).min(b.end - b.start());
    let fewer = if common.end - common.start >= shorter_run.scaled(MIN_OVERLAP) {
        in_a.min(in_b)
    } else {
        a.change_count().min(b.change_count())
    };
    let more = in_a.max(in_b);
    let has_most_of_quieter_side = 4 * on_clock >= 3 * fewer;
    // The busier side may only have run for longer, so it is counted in the common time.
    let has_half_of_busier_side = 2 * on_clock >= more;
    on_clock > 0 && has_most_of_quieter_side && has_half_of_busier_side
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
    // A motor's starts and stops take turns, and an odd step meets both. It is never 0 either.
    let step = pairs.len().div_ceil(SAMPLE_SIZE) | 1;
    let spread: Vec<_> = pairs.iter().copied().step_by(step).collect();
    tracks.moments(&spread)
}
