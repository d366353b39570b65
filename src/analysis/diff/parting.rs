//! The first place where two sides' inputs part, in the part of the drive that both have.

use super::align::TrackPair;
use super::clock::{Clock, SLACK};
use super::track::{IndexPair, Track};
use super::{DiffRow, Subject};
use crate::time::Time;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parting {
    pub subjects: [Subject; 2],
    /// Each side's next row, unless the channel changes no more on that side.
    pub rows: [Option<DiffRow>; 2],
    /// Whether the two rows have the same value, and differ only in their times.
    pub is_in_timing: bool,
    /// The earlier of the two rows' times, on A's clock.
    pub(super) time: Time,
}

impl Parting {
    /// The first rows of an input that differ in value, or in time on this clock.
    pub(super) fn find(
        subjects: [Subject; 2],
        rows: [&[DiffRow]; 2],
        tracks: &TrackPair,
        clock: Clock,
    ) -> Option<Self> {
        let a = &tracks.a;
        let b = &tracks.b.moved_back(clock);
        // A change at the start of the common part may have its partner just outside.
        let margins = [Time::ZERO - SLACK, Time::ZERO, SLACK];
        let starts = margins.map(|margin| (start_in(a, b, margin), start_in(b, a, margin)));
        let ends = starts.map(|start| end_of_agreement(a, b, start));
        let (i, j) = ends.into_iter().max()?;
        let time = match (a.times.get(i), b.times.get(j)) {
            (Some(in_a), Some(in_b)) => *in_a.min(in_b),
            (Some(in_a), None) if !a.outlasts_at(b, *in_a) => *in_a,
            (None, Some(in_b)) if !b.outlasts_at(a, *in_b) => *in_b,
            _ => return None,
        };
        Some(Self {
            subjects,
            rows: [rows[0].get(i).copied(), rows[1].get(j).copied()],
            is_in_timing: a.keys.get(i) == b.keys.get(j),
            time,
        })
    }
}

/// The index of the value that a track has when the other one starts.
fn start_in(track: &Track, other: &Track, margin: Time) -> usize {
    if other.keys.is_empty() || other.start() <= track.start() {
        return 0;
    }
    let before = track.start()..other.start() + margin;
    track.changes_in(&before).end - 1
}

/// The first indices from `start` on at which the tracks disagree, or one has run out.
fn end_of_agreement(a: &Track, b: &Track, start: IndexPair) -> IndexPair {
    let (mut i, mut j) = start;
    while i < a.keys.len() && j < b.keys.len() {
        let is_in_time = (i, j) == start || (a.times[i] - b.times[j]).abs() <= SLACK;
        if a.keys[i] != b.keys[j] || !is_in_time {
            break;
        }
        i += 1;
        j += 1;
    }
    (i, j)
}
