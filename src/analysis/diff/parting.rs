//! The first place where two sides' inputs part.

use super::align::TrackPair;
use super::clock::{Clock, SLACK};
use super::{DiffRow, Subject};
use crate::time::Time;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parting {
    pub subjects: [Subject; 2],
    /// Each side's next row, unless the channel changes no more on that side.
    pub rows: [Option<DiffRow>; 2],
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
        let b = tracks.b.moved_back(clock);
        let agrees = |index: &usize| {
            let is_in_time = *index == 0 || (a.times[*index] - b.times[*index]).abs() <= SLACK;
            a.keys[*index] == b.keys[*index] && is_in_time
        };
        let in_both = 0..a.keys.len().min(b.keys.len());
        let index = in_both.take_while(agrees).count();
        let times = a.times.get(index).into_iter().chain(b.times.get(index));
        Some(Self {
            subjects,
            rows: rows.map(|rows| rows.get(index).copied()),
            time: *times.min()?,
        })
    }
}
