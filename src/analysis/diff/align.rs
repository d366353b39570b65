//! Pairs up the equal values of two tracks.
//!
//! A button's presses all look alike, so values alone cannot say which press is missing. Of the
//! longest pairings, the one whose times are nearest on B's clock can.

use std::cmp::Reverse;
use std::ops::Range;

use similar::{Algorithm, DiffOp, capture_diff};

use super::clock::{Clock, Moment};
use super::track::{IndexPair, Track};

/// An exact search takes a step for each row and each unpaired row. It may take this many.
const MAX_SEARCH_STEPS: usize = 2_000_000;

/// One subject on both sides.
pub(super) struct TrackPair {
    pub a: Track,
    pub b: Track,
    /// A longest pairing of the rows, which takes no notice of their times.
    pub by_value: Vec<IndexPair>,
}

/// How good a pairing is. More pairs come first, and then less time between them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    pairs: usize,
    error: Reverse<i64>,
}

/// The last step of a pairing.
#[derive(Clone, Copy)]
enum Step {
    Pair,
    SkipA,
    SkipB,
}

impl TrackPair {
    pub fn new(a: Track, b: Track) -> Self {
        let by_value = pair_by_value(&a, rows_of(&a), &b, rows_of(&b));
        Self { a, b, by_value }
    }

    /// The times of the pairs that are changes on both sides.
    pub fn moments(&self, pairs: &[IndexPair]) -> Vec<Moment> {
        let changes = pairs.iter().filter(|(i, j)| *i > 0 && *j > 0);
        let moment = |&(i, j): &IndexPair| Moment {
            in_a: self.a.times[i],
            in_b: self.b.times[j],
        };
        changes.map(moment).collect()
    }

    /// A longest pairing of the rows whose times are near on this clock, ascending on both sides.
    pub fn nearest_on(&self, clock: Clock) -> Vec<IndexPair> {
        let paired = self.by_value.len();
        let unpaired = rows_of(&self.a).len() + rows_of(&self.b).len() - 2 * paired;
        if paired == 0 || unpaired == 0 {
            return self.by_value.clone();
        }
        let b = self.b.moved_back(clock);
        if self.a.keys.len().saturating_mul(unpaired + 1) <= MAX_SEARCH_STEPS {
            return search(&self.a, &b, paired);
        }
        let simultaneous = self.a.simultaneous(&b);
        // If few changes are on the clock, it says nothing about the rest.
        if 4 * simultaneous.len() < 3 * paired {
            return self.by_value.clone();
        }
        let by_time = fill_in(&self.a, &b, &simultaneous);
        if by_time.len() >= paired {
            by_time
        } else {
            self.by_value.clone()
        }
    }
}

fn rows_of(track: &Track) -> Range<usize> {
    track.first_row..track.keys.len()
}

/// This Myers search bounds its own work, so sides with little in common do not make it quadratic.
fn pair_by_value(a: &Track, in_a: Range<usize>, b: &Track, in_b: Range<usize>) -> Vec<IndexPair> {
    let mut pairs = Vec::new();
    if in_a.is_empty() || in_b.is_empty() {
        return pairs;
    }
    for step in capture_diff(Algorithm::Myers, &a.keys, in_a, &b.keys, in_b) {
        if let DiffOp::Equal {
            old_index,
            new_index,
            len,
        } = step
        {
            pairs.extend((0..len).map(|offset| (old_index + offset, new_index + offset)));
        }
    }
    pairs
}

/// Keeps the given pairs, and pairs the rows between them by value.
fn fill_in(a: &Track, b: &Track, given: &[IndexPair]) -> Vec<IndexPair> {
    let mut pairs = Vec::new();
    let (mut next_a, mut next_b) = (a.first_row, b.first_row);
    for &(i, j) in given {
        pairs.extend(pair_by_value(a, next_a..i, b, next_b..j));
        pairs.push((i, j));
        (next_a, next_b) = (i + 1, j + 1);
    }
    let rest = pair_by_value(a, next_a..a.keys.len(), b, next_b..b.keys.len());
    pairs.extend(rest);
    pairs
}

/// The pairing with the most merit, given that one with `paired` pairs exists.
///
/// This is the textbook table for a longest common subsequence, with a line for each number of A's
/// rows that are used up. A longest pairing skips only so many rows, so it stays in a band of the
/// table. A cell's column is how many of B's rows are used up, less A's, counted from the band's
/// edge.
fn search(a: &Track, b: &Track, paired: usize) -> Vec<IndexPair> {
    let (count_a, count_b) = (rows_of(a).len(), rows_of(b).len());
    let skips_a = count_a - paired;
    let skips_b = count_b - paired;
    let width = skips_a + skips_b + 1;
    let last_of = |used_a, used_b| (a.first_row + used_a - 1, b.first_row + used_b - 1);

    let mut steps = vec![Step::SkipA; (count_a + 1) * width];
    // A cell holds the line above until it is overwritten.
    let mut merits = vec![Merit::default(); width];
    for used_a in 1..=count_a {
        let lowest = used_a.saturating_sub(skips_a).max(1);
        for used_b in lowest..=count_b.min(used_a + skips_b) {
            let column = used_b + skips_a - used_a;
            let mut best = (merits.get(column + 1).copied(), Step::SkipA);
            let without_b = merits[..column].last().copied();
            if without_b > best.0 {
                best = (without_b, Step::SkipB);
            }
            let with_pair = merits[column].with(a, b, last_of(used_a, used_b));
            if with_pair > best.0 {
                best = (with_pair, Step::Pair);
            }
            merits[column] = best.0.unwrap_or_default();
            steps[used_a * width + column] = best.1;
        }
    }

    let mut pairs = Vec::new();
    let (mut used_a, mut used_b) = (count_a, count_b);
    while used_a > 0 && used_b > 0 {
        match steps[used_a * width + used_b + skips_a - used_a] {
            Step::SkipA => used_a -= 1,
            Step::SkipB => used_b -= 1,
            Step::Pair => {
                pairs.push(last_of(used_a, used_b));
                used_a -= 1;
                used_b -= 1;
            }
        }
    }
    pairs.reverse();
    pairs
}

impl Merit {
    /// The merit with one more pair, if its values are equal.
    fn with(self, a: &Track, b: &Track, (i, j): IndexPair) -> Option<Self> {
        if a.keys[i] != b.keys[j] {
            return None;
        }
        // The states that the sides start in belong together, whenever they were first sent.
        let error = match (i, j) {
            (0, 0) => 0,
            _ => (a.times[i] - b.times[j]).abs().as_micros(),
        };
        Some(Self {
            pairs: self.pairs + 1,
            error: Reverse(self.error.0.saturating_add(error)),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::key::Key;
    use super::*;
    use crate::model::SignedValue;
    use crate::time::Time;

    /// A track of numbers, each with its time in milliseconds.
    fn track(rows: &[(i64, i32)]) -> Track {
        let mut track = Track::default();
        for &(millis, number) in rows {
            track.times.push(Time::from_millis(millis));
            track.keys.push(Key::of_value(SignedValue::Number(number)));
        }
        track
    }

    /// A motor that is off at first, and runs for 100 ms from each of these seconds.
    fn pulses(seconds: impl Iterator<Item = i64>) -> Track {
        let mut rows = vec![(0, 0)];
        for second in seconds {
            rows.extend([(1000 * second, 1), (1000 * second + 100, 0)]);
        }
        track(&rows)
    }

    #[test]
    fn the_clock_says_which_pulse_is_missing() {
        let tracks = TrackPair::new(pulses(1..=3), pulses(2..=3));
        assert_eq!(
            tracks.nearest_on(Clock::SAME),
            [(0, 0), (3, 1), (4, 2), (5, 3), (6, 4)]
        );
        assert_eq!(
            tracks.nearest_on(Clock::lagging(Time::from_millis(1000))),
            [(0, 0), (1, 1), (2, 2), (3, 3), (4, 4)]
        );
    }

    #[test]
    fn the_clock_counts_in_tracks_that_are_too_long_to_search() {
        let kept = (1..=5000).filter(|second| second % 10 != 0);
        let tracks = TrackPair::new(pulses(1..=5000), pulses(kept));
        let moments = tracks.moments(&tracks.nearest_on(Clock::SAME));
        assert_eq!(moments.len(), 9000);
        assert!(moments.iter().all(|moment| moment.in_a == moment.in_b));
    }

    /// The most merit of any pairing from these rows on, found by trying them all.
    fn most_merit(a: &Track, b: &Track, (i, j): IndexPair, so_far: Merit) -> Merit {
        let mut best = so_far;
        for next_a in i..a.keys.len() {
            for next_b in j..b.keys.len() {
                if let Some(merit) = so_far.with(a, b, (next_a, next_b)) {
                    best = best.max(most_merit(a, b, (next_a + 1, next_b + 1), merit));
                }
            }
        }
        best
    }

    fn any_rows() -> impl Strategy<Value = Vec<(i64, i32)>> {
        vec((0..5000_i64, 0..3), 0..8).prop_map(|mut rows| {
            rows.sort_unstable();
            rows
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn no_pairing_is_longer_or_nearer(in_a in any_rows(), in_b in any_rows()) {
            let tracks = TrackPair::new(track(&in_a), track(&in_b));
            let TrackPair { a, b, .. } = &tracks;
            let mut merit = Merit::default();
            for pair in tracks.nearest_on(Clock::SAME) {
                merit = merit.with(a, b, pair).unwrap();
            }
            prop_assert!(merit == most_merit(a, b, (0, 0), Merit::default()));
        }
    }
}
