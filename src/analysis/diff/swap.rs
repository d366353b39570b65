//! Finds two channels that B has in each other's place.

use super::cause::ChannelPair;
use super::clock::Clock;
use super::pulses::Pulses;
use super::track::Track;
use crate::model::{Channel, Role};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Swap {
    /// B has this channel's values in that one, and the other way round.
    pub other: &'static Channel,
    /// The pulses of this channel that are lost or extra in that one.
    pub pulses: Option<Pulses>,
}

impl Swap {
    pub(super) fn between(own: &ChannelPair, other: &ChannelPair, clock: Clock) -> Option<Self> {
        let are_motors = [own, other].map(|pair| pair.channels[0].role()) == [Role::Motor; 2];
        let is_own_there = is_like(&own.tracks.a, &other.tracks.b, clock);
        if !is_own_there && !are_motors {
            return None;
        }
        let is_other_here = is_like(&other.tracks.a, &own.tracks.b, clock);
        // One motor that matches in full shows the swap, though the other has lost a pulse.
        let pulses = match (is_own_there, is_other_here) {
            (true, true) => None,
            (false, true) => Some(few_pulses(own, other, clock)?),
            (true, false) if are_motors && few_pulses(other, own, clock).is_some() => None,
            _ => return None,
        };
        Some(Self {
            other: other.channels[0],
            pulses,
        })
    }
}

fn is_like(a: &Track, b: &Track, clock: Clock) -> bool {
    // The first values rule out most channels at little cost.
    a.keys.first() == b.keys.first() && a.is_like(&b.moved_back(clock))
}

/// The pulses in which A's side of one channel differs from B's side of another, if most agree.
fn few_pulses(in_a: &ChannelPair, in_b: &ChannelPair, clock: Clock) -> Option<Pulses> {
    // A channel that is right in its own place has been copied, and not swapped.
    let is_right = |pair: &ChannelPair| is_like(&pair.tracks.a, &pair.tracks.b, clock);
    if is_right(in_a) || is_right(in_b) {
        return None;
    }
    let a = &in_a.tracks.a;
    let b = &in_b.tracks.b;
    let pairs = a.simultaneous(&b.moved_back(clock));
    if 2 * pairs.len() <= a.change_count().max(b.change_count()) {
        return None;
    }
    Pulses::unpaired(in_a.channels[0], [a, b], clock, &pairs)
}
