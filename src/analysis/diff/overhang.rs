//! The inputs that one side has before the other starts, or after it ends.

use super::align::TrackPair;
use super::clock::{Clock, SLACK};
use super::track::Track;
use crate::time::Time;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Overhang {
    pub edge: Edge,
    /// The side that has more, as 0 for A or 1 for B.
    pub side: usize,
    /// Where the other side starts or ends, as a time of this side's from its origin.
    pub time: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edge {
    Start,
    End,
}

impl Overhang {
    /// The edges beyond which one of these tracks changes, on this clock.
    pub(super) fn of(tracks: &TrackPair, clock: Clock) -> Vec<Self> {
        let a = &tracks.a;
        let b = &tracks.b.moved_back(clock);
        let mut all = Vec::new();
        for (edge, time) in edges_passed(a, b) {
            all.push(Self {
                edge,
                side: 0,
                time,
            });
        }
        for (edge, in_a) in edges_passed(b, a) {
            all.push(Self {
                edge,
                side: 1,
                time: in_a + clock.delay_at(in_a),
            });
        }
        all
    }
}

/// The edges of `other` that `track` has changes beyond, each with its time.
fn edges_passed(track: &Track, other: &Track) -> Vec<(Edge, Time)> {
    let mut edges = Vec::new();
    if let Some(first) = track.change_times().first()
        && track.start() < other.start()
        && *first < other.start() + SLACK
    {
        edges.push((Edge::Start, other.start()));
    }
    if let Some(last) = track.times.last()
        && track.outlasts_at(other, *last)
    {
        edges.push((Edge::End, other.end));
    }
    edges
}
