//! Decides what is wrong with one channel, once B's clock is taken out.

use super::align::TrackPair;
use super::clock::{Clock, Moment, SHORTEST_STRETCH};
use super::delays::Delays;
use super::inversion;
use super::mismatch::{Gap, Mismatch};
use super::pulses::{self, Pulses};
use super::swap::Swap;
use super::track::{IndexPair, Track};
use crate::model::{Channel, SignedValue};
use crate::time::Time;

/// A channel keeps to a clock if this part of its paired changes is on it.
const NEARLY_ALL: f64 = 0.9;

/// With a smaller part of them on the clock, values that are paired are equal by chance.
pub(super) const MOST: f64 = 0.5;

/// A gap between numbers is told only if it lasts this long in all.
const MIN_STEADY_GAP: Time = Time::from_millis(1000);

/// A channel that has values on both sides.
pub(super) struct ChannelPair {
    /// Each side's own channel, since two models can code it differently.
    pub channels: [&'static Channel; 2],
    pub tracks: TrackPair,
    /// The clock that fits this channel alone.
    pub own_clock: Option<Clock>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    /// Nothing but the clock.
    Clock,
    /// The channel has the same values in the same order, at other times.
    Timing,
    /// B's number is this much higher, for this share of the run.
    Offset {
        by: i32,
        share: f64,
    },
    Inverted,
    Swapped(Swap),
    Other(Symptoms),
}

/// What can be said of a channel whose mistake has no name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Symptoms {
    /// Whether the channel follows a clock of its own. The other symptoms are then on that clock.
    pub has_own_clock: bool,
    pub pulses: Option<Pulses>,
    pub values: Option<WrongValues>,
}

/// How a channel's values differ, each with its share of the run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum WrongValues {
    /// B's number is this much higher.
    By(i32, f64),
    /// A's value and B's.
    Between([SignedValue; 2], f64),
    Various(f64),
}

/// What a channel says about a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stance {
    Keeps,
    Departs,
    /// The channel changes only where the clock has hardly any lag, and is nearer to none.
    Doubts,
    /// The channel changes, but the sides have no change in common.
    Unrelated,
    /// The channel never changes.
    Still,
}

pub(super) struct Judgement {
    pub cause: Cause,
    pub stance: Stance,
    pub pairs: Vec<IndexPair>,
    /// The delays of the changes, unless B's values are wrong throughout and on the clock.
    pub delays: Option<Delays>,
    /// B's usual delay, if it has one.
    pub lag: Option<Time>,
    /// What differs on the clock, unless the sides have the same values.
    pub mismatch: Option<Mismatch>,
}

impl Cause {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Clock => "clock",
            Self::Timing => "timing",
            Self::Offset { .. } => "offset",
            Self::Inverted => "inverted",
            Self::Swapped(_) => "swapped",
            Self::Other(_) => "other",
        }
    }

    /// Whether the cause leaves nothing about the channel unexplained.
    pub const fn is_complete(self) -> bool {
        matches!(self, Self::Clock) || self.explains_values()
    }

    /// Whether one mistake accounts for all of the channel's wrong values.
    pub const fn explains_values(self) -> bool {
        matches!(
            self,
            Self::Offset { .. } | Self::Inverted | Self::Swapped(_)
        )
    }
}

impl Judgement {
    fn has_strays(&self) -> bool {
        self.delays.is_some_and(|delays| delays.strays.is_some())
    }

    /// When the sides first differ in value or in time, on A's clock.
    pub fn first_difference(&self) -> Option<Time> {
        if let Some(mismatch) = self.mismatch {
            return Some(mismatch.start);
        }
        Some(self.delays?.strays?.first)
    }
}

impl ChannelPair {
    /// `all` holds the channels that this one may have been swapped with.
    pub fn judge(&self, clock: Clock, all: &[Self]) -> Judgement {
        let judgement = self.judge_by_values(clock, all);
        let may_be_mispaired = match judgement.cause {
            Cause::Timing => true,
            Cause::Other(_) => self.channels[0].is_switch(),
            _ => false,
        };
        if !may_be_mispaired || !judgement.has_strays() {
            return judgement;
        }
        match self.judge_by_times(clock) {
            // The lists go by the values, whatever the sentence makes of them.
            Some(by_time) => Judgement {
                pairs: judgement.pairs,
                ..by_time
            },
            None => judgement,
        }
    }

    fn judge_by_values(&self, clock: Clock, all: &[Self]) -> Judgement {
        let a = &self.tracks.a;
        let b = self.tracks.b.moved_back(clock);
        if a.is_like(&b) {
            return self.with_same_values(clock, clock);
        }
        if let Some(swap) = all
            .iter()
            .find_map(|other| Swap::between(self, other, clock))
        {
            return self.explained_by(Cause::Swapped(swap), clock);
        }
        if a.keys == b.keys {
            return self.with_same_values(clock, clock);
        }
        if inversion::is_inverted(self, clock) {
            return self.explained_by(Cause::Inverted, clock);
        }
        if let Some(delays) = inversion::delays_off(self, clock) {
            return Judgement {
                stance: Stance::Departs,
                delays: Some(delays),
                lag: delays.typical(),
                ..self.explained_by(Cause::Inverted, clock)
            };
        }
        if let Some(offset) = offset(a, &b) {
            return self.explained_by(offset, clock);
        }
        let judgement = self.with_other_values(clock, clock);
        match self.own_clock {
            Some(own) if judgement.stance != Stance::Keeps && self.differ(own, clock) => {
                if a.is_like(&self.tracks.b.moved_back(own)) {
                    self.with_same_values(clock, own)
                } else {
                    self.with_other_values(clock, own)
                }
            }
            _ => judgement,
        }
    }

    /// Whether two clocks are noticeably apart during this channel's run.
    fn differ(&self, one: Clock, other: Clock) -> bool {
        one.distance(other, Time::ZERO, self.tracks.a.end) >= SHORTEST_STRETCH
    }

    /// Whether one side has here what the other has in `other`, whenever that comes.
    pub fn has_crossed_values(&self, other: &Self) -> bool {
        self.tracks.a.keys == other.tracks.b.keys || other.tracks.a.keys == self.tracks.b.keys
    }

    /// Judges a channel that is on the clock while both sides run, perhaps but for whole pulses.
    /// By value, a change from outside that time can stand in for another.
    fn judge_by_times(&self, clock: Clock) -> Option<Judgement> {
        let TrackPair { a, b, .. } = &self.tracks;
        let channel = self.channels[0];
        let moved = b.moved_back(clock);
        let pairs = a.simultaneous(&moved);
        let delays = Delays::of(&self.tracks.moments(&pairs), clock)?;
        let cause = match Pulses::unpaired(channel, [a, b], clock, &pairs) {
            Some(pulses) => Cause::Other(Symptoms {
                has_own_clock: false,
                pulses: Some(pulses),
                values: None,
            }),
            None if a.is_like(&moved) => Cause::Clock,
            None => return None,
        };
        Some(Judgement {
            cause,
            stance: Stance::Keeps,
            delays: Some(delays),
            lag: delays.typical(),
            mismatch: Mismatch::between(a, &moved.snapped_to(a, &pairs)),
            pairs,
        })
    }

    fn explained_by(&self, cause: Cause, clock: Clock) -> Judgement {
        let TrackPair { a, b, .. } = &self.tracks;
        let middle = a.times[a.times.len() / 2];
        let is_still = a.change_count() + b.change_count() == 0;
        Judgement {
            cause,
            stance: if is_still {
                Stance::Still
            } else {
                Stance::Keeps
            },
            pairs: self.tracks.nearest_on(clock),
            delays: None,
            lag: (!is_still).then(|| clock.delay_at(middle)),
            mismatch: Mismatch::between(a, &b.moved_back(clock)),
        }
    }

    /// `clock` is that of the whole direction, and `own` the one that this channel is paired on.
    fn with_same_values(&self, clock: Clock, own: Clock) -> Judgement {
        let mut judgement = self.paired_on(clock, own);
        if !judgement.has_strays() && judgement.stance != Stance::Departs {
            judgement.cause = Cause::Clock;
        }
        if let Some(delays) = &mut judgement.delays {
            delays.lengthening = pulses::lengthening(self, clock);
        }
        judgement
    }

    fn with_other_values(&self, clock: Clock, own: Clock) -> Judgement {
        let a = &self.tracks.a;
        let b = self.tracks.b.moved_back(own);
        let mut judgement = self.paired_on(clock, own);
        let has_own_clock = own != clock;
        if has_own_clock {
            // The symptoms are told on the channel's own clock, and so are its strays.
            judgement.delays = Delays::of(&self.tracks.moments(&judgement.pairs), own);
        }
        let share_on_clock = judgement.delays.map_or(1.0, Delays::share_on_clock);
        let is_on_clock = share_on_clock >= MOST;
        let mismatch = Mismatch::between(a, &b.snapped_to(a, &judgement.pairs));
        let mut symptoms = Symptoms {
            has_own_clock,
            pulses: None,
            values: mismatch.map(|mismatch| self.wrong_values(mismatch)),
        };
        if is_on_clock {
            let tracks = [a, &self.tracks.b];
            symptoms.pulses = Pulses::unpaired(self.channels[0], tracks, own, &judgement.pairs);
        }
        if share_on_clock < NEARLY_ALL {
            judgement.lag = None;
        }
        judgement.cause = Cause::Other(symptoms);
        judgement.mismatch = mismatch;
        judgement
    }

    /// Pairs the values, and judges nothing but their timing.
    fn paired_on(&self, clock: Clock, own: Clock) -> Judgement {
        let pairs = self.tracks.nearest_on(own);
        let moments = self.tracks.moments(&pairs);
        let delays = Delays::of(&moments, clock);
        let changes = self.tracks.a.change_count() + self.tracks.b.change_count();
        let stance = match delays {
            None if changes == 0 => Stance::Still,
            None => Stance::Unrelated,
            Some(delays) if delays.share_on_clock() < NEARLY_ALL => Stance::Departs,
            Some(_) => stance_within_slack(clock, &moments),
        };
        Judgement {
            cause: Cause::Timing,
            stance,
            pairs,
            delays,
            lag: delays.and_then(Delays::typical),
            mismatch: None,
        }
    }

    fn wrong_values(&self, mismatch: Mismatch) -> WrongValues {
        let Some((gap, extent)) = mismatch.only_gap() else {
            return WrongValues::Various(mismatch.share());
        };
        let share = mismatch.share_of(extent.duration);
        match gap {
            // A skipped number is a gap of 1 for a moment, which says nothing of the others.
            Gap::By(_) if extent.duration < MIN_STEADY_GAP => {
                WrongValues::Various(mismatch.share())
            }
            Gap::By(by) => WrongValues::By(by, share),
            Gap::Between(a, b) => {
                let [in_a, in_b] = self.channels;
                WrongValues::Between([a.value_in(in_a), b.value_in(in_b)], share)
            }
        }
    }
}

/// A channel that is on time is near a clock with a small lag too, but does not keep to it.
fn stance_within_slack(clock: Clock, moments: &[Moment]) -> Stance {
    let is_nearer = |moment: &&Moment| Clock::SAME.error(**moment) < clock.error(**moment);
    // Where a drift has hardly begun, a change that is on time does not contradict it.
    let has_lag = |moment: &&Moment| clock.delay_at(moment.in_a).abs() >= SHORTEST_STRETCH;
    let nearer_without = moments.iter().filter(is_nearer);
    if 2 * nearer_without.clone().count() <= moments.len() {
        Stance::Keeps
    } else if 2 * nearer_without.filter(has_lag).count() <= moments.len() {
        Stance::Doubts
    } else {
        Stance::Departs
    }
}

/// The one amount by which B's numbers are off, if that holds for at least half of A's values.
fn offset(a: &Track, b: &Track) -> Option<Cause> {
    let by = Mismatch::between(a, b)?.offset?;
    // A change that comes a write later would otherwise look like another amount.
    let corrected = b.with_keys(|key| key.raised(-by));
    let snapped = b.snapped_to(a, &a.simultaneous(&corrected));
    let mismatch = Mismatch::between(a, &snapped)?;
    let (gap, extent) = mismatch.only_gap()?;
    let value_count = 1 + a.changes_in(&a.common_time(b)).len();
    let holds = gap == Gap::By(by) && 2 * extent.pieces >= value_count;
    holds.then(|| Cause::Offset {
        by,
        share: mismatch.share_of(extent.duration),
    })
}
