//! Lays two controllers' states on one clock, and says for how long and in what way each channel differs.
//!
//! A gauge that is rounded down and a gauge that is late both change at the wrong moments. So a channel is
//! called late or early only if moving it back by that lag explains most of what a constant error does not.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use crate::model::SignedValue;
use crate::time::Time;

/// Two hosts never write at quite the same moments, so a shorter stretch of differing values does not count.
pub(crate) const SHORTEST_STRETCH: Time = Time::from_millis(50);

/// One channel of one side. Its times count from the side's origin, and never run backwards.
pub(super) struct Track {
    pub values: Vec<(Time, SignedValue)>,
    pub end: Time,
}

/// How B's value departs from A's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    /// B's number less A's.
    By(i32),
    /// A's value and B's, which are not both numbers.
    Between(SignedValue, SignedValue),
}

/// What differs between two tracks. A share is a part of the time in which both have a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mismatch {
    pub share: f64,
    /// The gap that lasts longest, with its own share.
    pub commonest: (Gap, f64),
    /// The median of B less A, while both are numbers and differ.
    pub offset: Option<i32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Lag {
    /// Moving B back by this lag explains the difference, apart from the mismatch that is then left.
    Steady(Time, Option<Mismatch>),
    /// B's changes are nearly all late, or nearly all early, but by varying times. This is their median.
    Varying(Time),
}

pub(crate) struct ChannelOverTime {
    pub name: &'static str,
    pub mismatch: Mismatch,
    pub lag: Option<Lag>,
    /// The channel that B has in this one's place, and the other way round.
    pub swapped_with: Option<&'static str>,
}

/// A channel whose two tracks differ.
struct Differing {
    name: &'static str,
    tracks: [Track; 2],
    mismatch: Mismatch,
    /// The two lags that [`lags`] finds.
    nearest: Option<Time>,
    in_order: Option<Time>,
}

impl Track {
    fn has_the_values_of(&self, other: &Self) -> bool {
        self.values
            .iter()
            .map(|(_, value)| value)
            .eq(other.values.iter().map(|(_, value)| value))
    }

    fn is_like(&self, other: &Self) -> bool {
        self.has_the_values_of(other) && mismatch([self, other], Time::ZERO).is_none()
    }
}

/// The channels that differ, out of those that are given by name with their tracks in A and B.
pub(super) fn compare(
    channels: impl Iterator<Item = (&'static str, [Track; 2])>,
) -> Vec<ChannelOverTime> {
    let differing: Vec<_> = channels
        .filter_map(|(name, tracks)| Differing::new(name, tracks))
        .collect();
    // A channel that has another fault as well may hide its lag, which the other channels then show.
    let usual = median(
        differing
            .iter()
            .filter_map(|channel| channel.in_order)
            .collect(),
    );
    let judge = |channel: &Differing| {
        let swapped_with = differing
            .iter()
            .find(|other| channel.is_swapped_with(other))
            .map(|other| other.name);
        let lag = if swapped_with.is_none() {
            channel.lag(usual)
        } else {
            None
        };
        ChannelOverTime {
            name: channel.name,
            mismatch: channel.mismatch,
            lag,
            swapped_with,
        }
    };
    differing.iter().map(judge).collect()
}

impl Differing {
    fn new(name: &'static str, tracks: [Track; 2]) -> Option<Self> {
        let mismatch = mismatch(tracks.each_ref(), Time::ZERO)?;
        let [nearest, in_order] = lags(&tracks);
        Some(Self {
            name,
            tracks,
            mismatch,
            nearest,
            in_order,
        })
    }

    fn is_swapped_with(&self, other: &Self) -> bool {
        let ([a, b], [other_a, other_b]) = (&self.tracks, &other.tracks);
        a.is_like(other_b) && other_a.is_like(b)
    }

    /// Besides the channel's own two lags, this tries the one that is `usual` among the channels.
    fn lag(&self, usual: Option<Time>) -> Option<Lag> {
        let [a, b] = &self.tracks;
        let tried = [self.in_order, self.nearest, usual]
            .into_iter()
            .flatten()
            .collect();
        // If changes are missing or extra, those that are paired in order are not the same changes.
        let varying = self
            .in_order
            .filter(|_| a.has_the_values_of(b))
            .map(Lag::Varying);
        steady_lag(&self.tracks, self.mismatch, tried).or(varying)
    }
}

/// The lag that leaves least unexplained, if one of those that are `tried` explains enough.
fn steady_lag([a, b]: &[Track; 2], unmoved: Mismatch, tried: BTreeSet<Time>) -> Option<Lag> {
    // Between the same values in the same order, whatever one lag leaves is due to other lags.
    let most_left = if a.has_the_values_of(b) {
        0.0
    } else {
        unmoved.irregular() / 2.0
    };
    let badness = |left: Option<Mismatch>| left.map(|left| (left.irregular(), left.share));
    let moved = tried.into_iter().map(|lag| (lag, mismatch([a, b], lag)));
    let (lag, left) = moved.reduce(|best, next| {
        if badness(next.1) < badness(best.1) {
            next
        } else {
            best
        }
    })?;
    left.is_none_or(|left| left.irregular() < most_left)
        .then_some(Lag::Steady(lag, left))
}

impl Mismatch {
    /// The share that the commonest gap does not explain.
    pub fn irregular(self) -> f64 {
        self.share - self.commonest.1
    }
}

/// What differs once B is moved back by `lag`, if anything does.
fn mismatch([a, b]: [&Track; 2], lag: Time) -> Option<Mismatch> {
    let (start, end) = (
        a.values.first()?.0.max(b.values.first()?.0 - lag),
        a.end.min(b.end - lag),
    );
    let share_of = |micros: i64| micros as f64 / (end - start).as_micros() as f64;
    // The gaps of a stretch wait in `recent` until the stretch is long enough to count.
    let (mut micros, mut recent) = (BTreeMap::<Gap, i64>::new(), Vec::new());
    let (mut i, mut j, mut now, mut last_equal) = (0, 0, start, start);
    while now < end {
        let next_a = a.values.get(i + 1).map_or(end, |(time, _)| *time);
        let next_b = b.values.get(j + 1).map_or(end, |(time, _)| *time - lag);
        let until = next_a.min(next_b).clamp(now, end);
        match (a.values[i].1, b.values[j].1) {
            _ if until == now => {}
            (a, b) if a == b => (recent, last_equal) = (Vec::new(), until),
            (SignedValue::Number(a), SignedValue::Number(b)) => {
                recent.push((Gap::By(b - a), until - now))
            }
            (a, b) => recent.push((Gap::Between(a, b), until - now)),
        }
        if until - last_equal >= SHORTEST_STRETCH {
            recent
                .drain(..)
                .for_each(|(gap, span)| *micros.entry(gap).or_default() += span.as_micros());
        }
        now = until;
        if next_a <= next_b { i += 1 } else { j += 1 }
    }
    let (gap, longest) = micros.iter().max_by_key(|(_, span)| **span)?;
    let share = share_of(micros.values().sum());
    Some(Mismatch {
        share,
        commonest: (*gap, share_of(*longest)),
        offset: offset(&micros),
    })
}

/// The median of the gaps between numbers, each weighted by how long it lasts.
fn offset(micros: &BTreeMap<Gap, i64>) -> Option<i32> {
    let (mut passed, mut total) = (Vec::new(), 0);
    for (gap, span) in micros {
        let Gap::By(by) = gap else { continue };
        total += span;
        passed.push((*by, total));
    }
    passed
        .into_iter()
        .find(|(_, passed)| 2 * passed > total)
        .map(|(by, _)| by)
}

/// The lag that B's changes have after the same changes in A, by two ways of pairing them. Taking the
/// nearest survives a missing change, and taking them in order survives a lag that is longer than a cycle.
fn lags(tracks @ [a, b]: &[Track; 2]) -> [Option<Time>; 2] {
    let mut times = HashMap::<_, [Vec<Time>; 2]>::default();
    for (side, track) in tracks.iter().enumerate() {
        for pair in track.values.windows(2) {
            times.entry((pair[0].1, pair[1].1)).or_default()[side].push(pair[1].0);
        }
    }
    let (mut nearest, mut in_order) = (Vec::new(), Vec::new());
    for [in_a, in_b] in times.values() {
        in_order.extend(in_a.iter().zip(in_b).map(|(a, b)| *b - *a));
        nearest.extend(in_a.iter().filter_map(|a| {
            let before = in_b.partition_point(|b| b < a).saturating_sub(1);
            in_b[before..]
                .iter()
                .take(2)
                .map(|b| *b - *a)
                .min_by_key(|lag| lag.abs())
        }));
    }
    let [in_a, in_b] = [a, b]
        .map(|track| track.values[1..].partition_point(|(time, _)| *time <= a.end.min(b.end)));
    [nearest, in_order].map(|lags| {
        let lag = median(lags.clone()).filter(|lag| lag.abs() >= SHORTEST_STRETCH)?;
        // A lag must move most changes one way, and cannot explain that one side has far more of them.
        let moved = lags
            .iter()
            .filter(|other| other.as_micros().signum() == lag.as_micros().signum())
            .count();
        (4 * moved >= 3 * lags.len() && 2 * moved.min(in_b) >= in_a.max(in_b)).then_some(lag)
    })
}

fn median(mut times: Vec<Time>) -> Option<Time> {
    let middle = times.len().checked_sub(1)? / 2;
    Some(*times.select_nth_unstable(middle).1)
}
