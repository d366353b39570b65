//! One side's values of one subject, laid out in time.

use std::ops::Range;

use super::clock::{Clock, SLACK};
use super::key::Key;
use crate::time::Time;

/// A change is sought among this many of the other side's, which keeps dense traffic linear.
const MAX_NEIGHBOURS: usize = 32;

/// An index into A's track, and the index of the same value in B's.
pub(super) type IndexPair = (usize, usize);

/// The first value is the state that a side starts in, and each later one is a change.
#[derive(Clone, Default)]
pub(super) struct Track {
    pub keys: Vec<Key>,
    /// These count from the side's origin, and never run backwards.
    pub times: Vec<Time>,
    pub end: Time,
    /// The index of the first value that is a row. A value before it is assumed to be at rest.
    pub first_row: usize,
    /// The time of the first row, if there is one.
    pub first_set: Option<Time>,
}

impl Track {
    /// Has it hold a value from this time until its first row.
    pub fn start_with(&mut self, key: Key, time: Time) {
        if self.keys.first() == Some(&key) {
            self.times[0] = time;
        } else {
            self.keys.insert(0, key);
            self.times.insert(0, time);
            self.first_row = 1;
        }
    }

    pub fn change_times(&self) -> &[Time] {
        self.times.get(1..).unwrap_or_default()
    }

    pub fn change_count(&self) -> usize {
        self.change_times().len()
    }

    /// The indices of the changes between two times.
    pub fn changes_in(&self, span: &Range<Time>) -> Range<usize> {
        let index_at = |limit| 1 + self.change_times().partition_point(|time| *time < limit);
        index_at(span.start)..index_at(span.end)
    }

    /// The time of the first value.
    pub fn start(&self) -> Time {
        self.times.first().copied().unwrap_or(self.end)
    }

    /// The time in which both tracks have a value.
    pub fn common_time(&self, other: &Self) -> Range<Time> {
        self.start().max(other.start())..self.end.min(other.end)
    }

    /// Whether the other track ends first, and too soon to have a partner for a change at `time`.
    pub fn outlasts_at(&self, other: &Self, time: Time) -> bool {
        other.end < self.end && other.end < time + SLACK
    }

    /// B's track on A's clock.
    pub fn moved_back(&self, clock: Clock) -> Self {
        self.retimed(|time| clock.moved_back(time))
    }

    pub fn retimed(&self, new_time: impl Fn(Time) -> Time) -> Self {
        Self {
            keys: self.keys.clone(),
            times: self.times.iter().map(|time| new_time(*time)).collect(),
            end: new_time(self.end),
            first_row: self.first_row,
            first_set: self.first_set.map(new_time),
        }
    }

    /// Moves each time that runs backwards up to the one before it.
    pub fn keep_times_in_order(&mut self) {
        for index in 1..self.times.len() {
            self.times[index] = self.times[index].max(self.times[index - 1]);
        }
    }

    pub fn with_keys(&self, new_key: impl Fn(Key) -> Key) -> Self {
        let mut track = self.clone();
        for key in &mut track.keys {
            *key = new_key(*key);
        }
        track
    }

    /// B's track with each paired change at A's time, if it was nearly there.
    pub fn snapped_to(&self, a: &Self, pairs: &[IndexPair]) -> Self {
        let mut track = self.clone();
        for &(i, j) in pairs {
            if (a.times[i] - self.times[j]).abs() <= SLACK {
                track.times[j] = a.times[i];
            }
        }
        track.keep_times_in_order();
        track
    }

    /// Pairs each of A's changes with one of B's to the same value at nearly the same time.
    pub fn simultaneous(&self, b: &Self) -> Vec<IndexPair> {
        let mut pairs = Vec::new();
        let mut unused = 1;
        for i in 1..self.keys.len() {
            let time = self.times[i];
            while b.times.get(unused).is_some_and(|own| *own < time - SLACK) {
                unused += 1;
            }
            let neighbours = (unused..b.keys.len()).take(MAX_NEIGHBOURS);
            let mut near = neighbours.take_while(|j| b.times[*j] <= time + SLACK);
            if let Some(j) = near.find(|j| b.keys[*j] == self.keys[i]) {
                pairs.push((i, j));
                unused = j + 1;
            }
        }
        pairs
    }

    /// Whether both start with one value and make the same changes, at nearly the same times.
    pub fn is_like(&self, b: &Self) -> bool {
        self.is_like_during(b, self.common_time(b))
    }

    pub fn is_like_during(&self, b: &Self, span: Range<Time>) -> bool {
        // A change at either edge may have its partner just outside.
        let span = span.start + SLACK..span.end - SLACK;
        if span.is_empty() {
            return self.keys == b.keys;
        }
        let snapped = b.snapped_to(self, &self.simultaneous(b));
        let with_start = |track: &Self| {
            let changes = track.changes_in(&span);
            changes.start - 1..changes.end
        };
        let in_a = with_start(self);
        let in_b = with_start(&snapped);
        self.keys[in_a.clone()] == snapped.keys[in_b.clone()]
            && self.times[in_a][1..] == snapped.times[in_b][1..]
    }
}
