//! Pulses of a motor, lamp or button that are lost, extra or of another length.

use super::align::TrackPair;
use super::cause::ChannelPair;
use super::clock::{Clock, SLACK};
use super::key::Key;
use super::track::{IndexPair, Track};
use crate::model::{Channel, Role};
use crate::time::Time;

/// A pulse is a write longer or shorter by chance, so a smaller difference in length is not told.
const MIN_LENGTHENING: Time = Time::from_millis(100);

/// Whole pulses that only one side has, where nothing else is missing or extra.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pulses {
    /// `first` is a time in A, from A's origin.
    Lost { count: usize, first: Time },
    /// `first` is a time in B, from B's origin.
    Extra { count: usize, first: Time },
}

impl Pulses {
    /// The pulses that these pairs leave over, while both sides run.
    pub(super) fn unpaired(
        channel: &Channel,
        [a, b]: [&Track; 2],
        clock: Clock,
        pairs: &[IndexPair],
    ) -> Option<Self> {
        // A lamp that is never lit is stuck, and has not lost a pulse.
        let is_stuck = a.change_count().min(b.change_count()) == 0;
        if !channel.is_switch() || (is_stuck && channel.role() == Role::Lamp) {
            return None;
        }
        let moved = b.moved_back(clock);
        let common = a.common_time(&moved);
        let (paired_a, paired_b): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
        let pulses_of = |track: &Track, paired: &[usize]| {
            let changes = track.changes_in(&common);
            let unpaired = changes.filter(|index| paired.binary_search(index).is_err());
            pulse_starts(track, &Vec::from_iter(unpaired), Key::at_rest(channel))
        };
        let lost = pulses_of(a, &paired_a)?;
        let extra = pulses_of(&moved, &paired_b)?;
        match (&lost[..], &extra[..]) {
            ([first, ..], []) => Some(Self::Lost {
                count: lost.len(),
                first: a.times[*first],
            }),
            ([], [first, ..]) => Some(Self::Extra {
                count: extra.len(),
                first: b.times[*first],
            }),
            _ => None,
        }
    }
}

/// How much longer each pulse is in B, if several all start on the clock and agree on that.
pub(super) fn lengthening(pair: &ChannelPair, clock: Clock) -> Option<Time> {
    let channel = pair.channels[0];
    let TrackPair { a, b, .. } = &pair.tracks;
    if !channel.is_switch() || a.keys != b.keys {
        return None;
    }
    let error = |index: usize| clock.moved_back(b.times[index]) - a.times[index];
    let mut extras = Vec::new();
    for on in pulse_starts(a, &Vec::from_iter(1..a.keys.len()), Key::at_rest(channel))? {
        if error(on).abs() > SLACK {
            return None;
        }
        extras.push(error(on + 1) - error(on));
    }
    if extras.len() < 2 {
        return None;
    }
    extras.sort_unstable();
    let median = extras[extras.len() / 2];
    let agrees = |extra: &Time| (*extra - median).abs() <= SLACK.min(median.abs().scaled(0.5));
    (median.abs() >= MIN_LENGTHENING && extras.iter().all(agrees)).then_some(median)
}

/// The indices at which pulses start, if these changes are nothing but whole pulses.
fn pulse_starts(track: &Track, changes: &[usize], rest: Key) -> Option<Vec<usize>> {
    let is_at_rest = |index: usize| track.keys[index] == rest;
    let start = |pulse: &[usize]| match *pulse {
        [on, off] if off == on + 1 && is_at_rest(on - 1) && is_at_rest(off) => Some(on),
        _ => None,
    };
    changes.chunks(2).map(start).collect()
}
