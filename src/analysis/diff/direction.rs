//! Settles on one clock for the inputs or for the outputs, and judges their channels on it.

use super::align::TrackPair;
use super::cause::{Cause, ChannelPair, Judgement, Stance};
use super::clock::{Clock, SLACK};
use super::fit::fit;
use super::landmarks::Landmarks;
use crate::model::Role;
use crate::time::Time;

pub(super) struct Ruling {
    pub clock: Clock,
    /// Whether the channels bear the clock out. Otherwise it is only assumed.
    pub is_fitted: bool,
    /// One for each channel, in their order.
    pub judgements: Vec<Judgement>,
}

impl Ruling {
    /// `assumed` is the clock to go by if none fits, and `hint` is the other direction's.
    pub fn new(channels: &[ChannelPair], assumed: Clock, hint: Clock) -> Self {
        let mut hints = vec![assumed, hint];
        hints.extend(channels.iter().filter_map(|channel| channel.own_clock));
        let crossed = crossed_motors(channels);
        let straight = channels.iter().map(|channel| &channel.tracks);
        let evidence: Vec<_> = straight.chain(&crossed).collect();
        let fitted = fit(&evidence, &hints);
        if let Some(landmarks) = Landmarks::against(fitted.unwrap_or(assumed), channels) {
            return Self::along(&landmarks, assumed, channels);
        }
        let Some(clock) = fitted else {
            return Self::on(assumed, channels);
        };
        let is_no_better = |tracks: &&TrackPair| gains_nothing(tracks, clock, assumed);
        if evidence.iter().all(is_no_better) {
            return Self::on(assumed, channels);
        }
        let mut ruling = Self::on(clock, channels);
        if let Some(clock) = ruling.clock_without_offsets(channels) {
            ruling = Self::on(clock, channels);
        }
        ruling.is_fitted = ruling.is_borne_out();
        let starts_alike = channels.iter().all(starts_with_same_number);
        let is_clear = ruling.explains_all() && !ruling.is_doubted() && starts_alike;
        if ruling.clock == assumed || is_clear {
            return ruling;
        }
        // On a steady climb, a number that is too high looks like one that is early.
        let plain = Self::on(assumed, channels);
        if ruling.is_fitted && !plain.explains_all() {
            ruling
        } else {
            plain
        }
    }

    fn on(clock: Clock, channels: &[ChannelPair]) -> Self {
        let judge = |channel: &ChannelPair| channel.judge(clock, channels);
        Self {
            clock,
            is_fitted: false,
            judgements: channels.iter().map(judge).collect(),
        }
    }

    /// A clock that holds for only part of the run is not claimed.
    fn along(landmarks: &Landmarks, assumed: Clock, channels: &[ChannelPair]) -> Self {
        let judge = |channel: &ChannelPair| landmarks.judge(channel, assumed, channels);
        Self {
            clock: assumed,
            is_fitted: false,
            judgements: channels.iter().map(judge).collect(),
        }
    }

    /// A number that is 1 too low reaches each value a little late, which pulls the clock its way.
    /// So if a channel has an offset, this is the clock of the others.
    fn clock_without_offsets(&self, channels: &[ChannelPair]) -> Option<Clock> {
        let mut others = Vec::new();
        for (channel, judgement) in channels.iter().zip(&self.judgements) {
            if !matches!(judgement.cause, Cause::Offset { .. }) {
                others.push(&channel.tracks);
            }
        }
        if others.len() == channels.len() {
            return None;
        }
        fit(&others, &[self.clock])
    }

    /// Whether the clock is B's own, and is worth telling.
    pub fn is_claimed(&self) -> bool {
        self.is_fitted && self.clock != Clock::SAME
    }

    fn explains_all(&self) -> bool {
        self.judgements.iter().all(|own| own.cause.is_complete())
    }

    fn is_doubted(&self) -> bool {
        self.judgements
            .iter()
            .any(|own| own.stance == Stance::Doubts)
    }

    /// Whether more channels keep to the clock than not. In a tie, their changes decide.
    fn is_borne_out(&self) -> bool {
        let weight = |stances: &[Stance]| {
            let judgements = self.judgements.iter();
            let holders = judgements.filter(|own| stances.contains(&own.stance));
            let changes = holders.clone().map(|own| own.pairs.len()).sum::<usize>();
            (holders.count(), changes)
        };
        weight(&[Stance::Keeps]) > weight(&[Stance::Departs, Stance::Doubts, Stance::Unrelated])
    }
}

/// Whether a clock that is far from the assumed one brings no more changes together. A drive that
/// repeats itself fits such a clock by chance.
fn gains_nothing(tracks: &TrackPair, clock: Clock, assumed: Clock) -> bool {
    let TrackPair { a, b, .. } = tracks;
    let count_on = |clock| a.simultaneous(&b.moved_back(clock)).len();
    let is_far = clock.distance(assumed, Time::ZERO, a.end) > SLACK + SLACK;
    is_far && count_on(clock) <= count_on(assumed)
}

fn starts_with_same_number(channel: &ChannelPair) -> bool {
    let TrackPair { a, b, .. } = &channel.tracks;
    a.keys[0].number() == b.keys[0].number()
}

/// Each motor of A with the other motor of B, if their values suggest a swap. A controller with
/// little more than two motors would show no clock without these.
fn crossed_motors(channels: &[ChannelPair]) -> Vec<TrackPair> {
    let is_motor = |channel: &&ChannelPair| channel.channels[0].role() == Role::Motor;
    let motors: Vec<_> = channels.iter().filter(is_motor).collect();
    let [left, right] = motors[..] else {
        return Vec::new();
    };
    if !left.has_crossed_values(right) {
        return Vec::new();
    }
    let crossed = |in_a: &ChannelPair, in_b: &ChannelPair| {
        TrackPair::new(in_a.tracks.a.clone(), in_b.tracks.b.clone())
    };
    vec![crossed(left, right), crossed(right, left)]
}
