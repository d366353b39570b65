//! For how long and by how much two tracks differ, when both are on one clock.

use std::collections::BTreeMap;

use super::clock::SHORTEST_STRETCH;
use super::key::Key;
use super::track::Track;
use crate::time::Time;

/// How B's value departs from A's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    /// B's number less A's.
    By(i32),
    /// A's value and B's, which are not both numbers.
    Between(Key, Key),
}

/// How much of a run has a gap.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    pub duration: Time,
    /// In how many pieces, each of which ends at a change on either side.
    pub pieces: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mismatch {
    /// When the tracks first differ.
    pub start: Time,
    /// For how long they differ, out of the time in which both have a value.
    duration: Time,
    common_time: Time,
    /// The gap that lasts longest.
    pub commonest: (Gap, Extent),
    /// The median of B less A, while both are numbers and differ.
    pub offset: Option<i32>,
}

impl Mismatch {
    /// What differs between two tracks for long enough to count, if anything does.
    pub fn between(a: &Track, b: &Track) -> Option<Self> {
        let common = a.common_time(b);
        let mut extents = BTreeMap::<Gap, Extent>::new();
        let mut start = None;
        // The gaps of a stretch wait here until the stretch is long enough to count.
        let mut waiting = Vec::new();
        let mut last_equal = common.start;
        let mut now = common.start;
        let (mut i, mut j) = (0, 0);
        while now < common.end {
            let next_a = a.times.get(i + 1).copied().unwrap_or(common.end);
            let next_b = b.times.get(j + 1).copied().unwrap_or(common.end);
            let until = next_a.min(next_b).clamp(now, common.end);
            match Gap::of(a.keys[i], b.keys[j]) {
                _ if until == now => {}
                Some(gap) => waiting.push((gap, until - now)),
                None => {
                    waiting.clear();
                    last_equal = until;
                }
            }
            if until - last_equal >= SHORTEST_STRETCH {
                start.get_or_insert(last_equal);
                for (gap, span) in waiting.drain(..) {
                    let extent = extents.entry(gap).or_default();
                    extent.duration = extent.duration + span;
                    extent.pieces += 1;
                }
            }
            now = until;
            if next_a <= next_b { i += 1 } else { j += 1 }
        }
        let (gap, extent) = extents.iter().max_by_key(|(_, extent)| extent.duration)?;
        let micros = extents.values().map(|extent| extent.duration.as_micros());
        Some(Self {
            start: start?,
            duration: Time::from_micros(micros.sum()),
            common_time: common.end - common.start,
            commonest: (*gap, *extent),
            offset: median_offset(&extents),
        })
    }

    /// The part of the common time in which the tracks differ.
    pub fn share(self) -> f64 {
        self.share_of(self.duration)
    }

    pub fn share_of(self, duration: Time) -> f64 {
        duration.as_micros() as f64 / self.common_time.as_micros() as f64
    }

    /// The gap that accounts for nearly all of the mismatch, if one does.
    pub fn only_gap(self) -> Option<(Gap, Extent)> {
        let (_, extent) = self.commonest;
        (extent.duration >= self.duration.scaled(0.95)).then_some(self.commonest)
    }
}

impl Gap {
    fn of(a: Key, b: Key) -> Option<Self> {
        let (a, b) = (a.without_bits(), b.without_bits());
        match (a.number(), b.number()) {
            _ if a == b => None,
            (Some(a), Some(b)) => Some(Self::By(b - a)),
            _ => Some(Self::Between(a, b)),
        }
    }
}

/// The median of the gaps between numbers, each weighted by how long it lasts.
fn median_offset(extents: &BTreeMap<Gap, Extent>) -> Option<i32> {
    let mut running_totals = Vec::new();
    let mut total = 0;
    for (gap, extent) in extents {
        if let Gap::By(by) = gap {
            total += extent.duration.as_micros();
            running_totals.push((*by, total));
        }
    }
    let (by, _) = running_totals.iter().find(|(_, sum)| *sum > total / 2)?;
    Some(*by)
}
