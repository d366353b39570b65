//! Finds a lamp, motor or button that is on in B whenever it is off in A.

use super::align::TrackPair;
use super::cause::ChannelPair;
use super::clock::{Clock, Moment, SLACK};
use super::delays::Delays;
use super::key::Key;
use crate::model::Level;

/// Fewer changes than this can agree on a lag of their own by chance.
const MIN_CHANGES: usize = 3;

pub(super) fn is_inverted(pair: &ChannelPair, clock: Clock) -> bool {
    let a = &pair.tracks.a;
    let channel = pair.channels[0];
    if !channel.is_switch() || a.change_count() == 0 {
        return false;
    }
    let [off, on] = [0, 1].map(|height| Key::of_value(channel.value_at(Level::At(height))));
    let b = pair.tracks.b.moved_back(clock);
    let inverted = b.with_keys(|key| match key {
        _ if key == off => on,
        _ if key == on => off,
        _ => key,
    });
    // A Type 2's lamp is off on both sides until it is first set.
    let Some((set_in_a, set_in_b)) = a.first_set.zip(b.first_set) else {
        return false;
    };
    let span = set_in_a.max(set_in_b)..a.end.min(b.end);
    !a.changes_in(&span).is_empty() && a.is_like_during(&inverted, span)
}

/// The delays of a channel that is inverted, and has a lag of its own on top of this clock.
pub(super) fn delays_off(pair: &ChannelPair, clock: Clock) -> Option<Delays> {
    if !pair.channels[0].is_switch() {
        return None;
    }
    let TrackPair { a, b, .. } = &pair.tracks;
    let in_a = a.times.iter().copied().skip(a.first_row + 1);
    let in_b = b.times.iter().copied().skip(b.first_row + 1);
    let times = in_a.zip(in_b);
    let moments: Vec<_> = times.map(|(in_a, in_b)| Moment { in_a, in_b }).collect();
    if moments.len() < MIN_CHANGES {
        return None;
    }
    let middle = moments[moments.len() / 2];
    let extra_lag = middle.delay() - clock.delay_at(middle.in_a);
    let own = Clock {
        lag: clock.lag + extra_lag,
        ..clock
    };
    let has_one_lag = moments.iter().all(|moment| own.is_near(*moment));
    if extra_lag.abs() <= SLACK || !has_one_lag || !is_inverted(pair, own) {
        return None;
    }
    Delays::of(&moments, clock)
}
