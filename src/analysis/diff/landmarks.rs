//! Follows a clock that is no straight line, as when B pauses.
//!
//! A channel that has the same values on both sides can be paired in only one way. Its changes are
//! landmarks, which show how late B is at that point of the run.

use std::collections::BTreeSet;

use super::align::TrackPair;
use super::cause::{Cause, ChannelPair, Judgement, MOST};
use super::clock::{Clock, Moment};
use super::delays::Delays;
use super::pulses::Pulses;
use crate::time::Time;

/// A shorter stretch off the clock is a few late writes, and leaves the clock standing.
const MIN_STRETCH: Time = Time::from_millis(2000);

struct Landmark {
    moment: Moment,
    /// The index of the channel that changes.
    channel: usize,
}

/// The landmarks of one direction, in the order of their times in B.
pub(super) struct Landmarks(Vec<Landmark>);

impl Landmarks {
    /// The landmarks of these channels, if they show that the clock holds for only part of the run.
    pub fn against(clock: Clock, channels: &[ChannelPair]) -> Option<Self> {
        let mut all = Vec::new();
        for (channel, pair) in channels.iter().enumerate() {
            let tracks = &pair.tracks;
            if tracks.a.keys == tracks.b.keys {
                let moments = tracks.moments(&tracks.by_value).into_iter();
                all.extend(moments.map(|moment| Landmark { moment, channel }));
            }
        }
        all.sort_by_key(|landmark| landmark.moment.in_b);
        let landmarks = Self(all);
        landmarks.leave(clock).then_some(landmarks)
    }

    /// Whether there is a stretch with nothing on the clock, in channels that are on it elsewhere.
    /// One such channel alone may have a mistake of its own.
    fn leave(&self, clock: Clock) -> bool {
        let is_on_clock = |landmark: &Landmark| clock.is_near(landmark.moment);
        let mut followers = BTreeSet::new();
        for landmark in self.0.iter().filter(|landmark| is_on_clock(landmark)) {
            followers.insert(landmark.channel);
        }
        self.0.split(is_on_clock).any(|stretch| {
            let [first, .., last] = stretch else {
                return false;
            };
            let is_long = last.moment.in_b - first.moment.in_b >= MIN_STRETCH;
            let channels: BTreeSet<_> = stretch.iter().map(|own| own.channel).collect();
            is_long && channels.intersection(&followers).count() > 1
        })
    }

    /// Judges a channel's values by the landmarks, and its timing on `clock`.
    pub fn judge(&self, pair: &ChannelPair, clock: Clock, all: &[ChannelPair]) -> Judgement {
        let straight = pair.judge(clock, all);
        if !matches!(straight.cause, Cause::Other(_)) {
            return straight;
        }
        match self.with_other_values(pair, clock) {
            Some(judgement) => Judgement {
                lag: straight.lag,
                ..judgement
            },
            None => straight,
        }
    }

    /// Judges a channel whose values differ, if most of the equal ones follow the landmarks.
    fn with_other_values(&self, pair: &ChannelPair, clock: Clock) -> Option<Judgement> {
        let moved = self.moved_back(pair);
        let mut judgement = moved.judge(Clock::SAME, &[]);
        let on_landmarks = judgement.delays?;
        let Cause::Other(symptoms) = &mut judgement.cause else {
            return None;
        };
        if on_landmarks.share_on_clock() < MOST {
            return None;
        }
        // An extra pulse is told at B's own time.
        if let Some(Pulses::Extra { first, .. }) = &mut symptoms.pulses {
            let index = moved.tracks.b.times.partition_point(|time| time < first);
            *first = pair.tracks.b.times[index];
        }
        let moments = pair.tracks.moments(&judgement.pairs);
        let mut delays = Delays::of(&moments, clock)?;
        symptoms.has_own_clock = delays.strays.is_some();
        delays.strays = if moments.iter().all(|moment| self.allow(*moment)) {
            None
        } else {
            on_landmarks.strays
        };
        judgement.delays = Some(delays);
        Some(judgement)
    }

    /// The channel with B on A's clock, where each time is as late as the nearest landmark.
    fn moved_back(&self, pair: &ChannelPair) -> ChannelPair {
        let TrackPair { a, b, by_value } = &pair.tracks;
        let mut moved = b.retimed(|time| time - self.delay_near(time));
        moved.keep_times_in_order();
        ChannelPair {
            channels: pair.channels,
            tracks: TrackPair {
                a: a.clone(),
                b: moved,
                by_value: by_value.clone(),
            },
            own_clock: None,
        }
    }

    fn delay_near(&self, in_b: Time) -> Time {
        let nearest = self.around(in_b).min_by_key(|own| (own.in_b - in_b).abs());
        nearest.map_or(Time::ZERO, Moment::delay)
    }

    /// Whether a change is as late as either landmark beside it. A pause can be anywhere between.
    fn allow(&self, moment: Moment) -> bool {
        let agrees = |own: Moment| Clock::lagging(own.delay()).is_near(moment);
        self.around(moment.in_b).any(agrees)
    }

    /// The landmarks before and after a time of B's.
    fn around(&self, in_b: Time) -> impl Iterator<Item = Moment> {
        let next = self.0.partition_point(|own| own.moment.in_b < in_b);
        let from_previous = &self.0[next.saturating_sub(1)..];
        from_previous.iter().take(2).map(|own| own.moment)
    }
}
