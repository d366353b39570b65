//! How much later than in A a channel's changes come in B.

use super::clock::{Clock, Moment, SHORTEST_STRETCH};
use crate::time::Time;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Delays {
    /// How many changes both sides have.
    pub count: usize,
    pub least: Time,
    pub median: Time,
    pub most: Time,
    /// Whether at least three in four are late, or three in four early.
    is_one_way: bool,
    pub strays: Option<Strays>,
    /// How much longer each pulse is, if that is all that is wrong with them.
    pub lengthening: Option<Time>,
}

/// The changes that are not on a clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strays {
    pub count: usize,
    /// The first one's time in A, from A's origin, and how far it is off the clock.
    pub first: Time,
    pub first_error: Time,
}

impl Delays {
    pub(super) fn of(moments: &[Moment], clock: Clock) -> Option<Self> {
        let mut delays: Vec<_> = moments.iter().map(|moment| moment.delay()).collect();
        delays.sort_unstable();
        let last = delays.len().checked_sub(1)?;
        let quarter = delays.len() / 4;
        Some(Self {
            count: delays.len(),
            least: delays[0],
            median: delays[last / 2],
            most: delays[last],
            is_one_way: delays[quarter] > Time::ZERO || delays[last - quarter] < Time::ZERO,
            strays: Strays::among(moments, clock),
            lengthening: None,
        })
    }

    /// The delay that stands for them all, if they agree on a direction.
    pub(super) fn typical(self) -> Option<Time> {
        self.is_one_way.then_some(self.median)
    }

    pub fn is_steady(self) -> bool {
        self.most - self.least < SHORTEST_STRETCH
    }

    /// The part of the changes that is on the clock.
    pub fn share_on_clock(self) -> f64 {
        let strays = self.strays.map_or(0, |strays| strays.count);
        (self.count - strays) as f64 / self.count as f64
    }
}

impl Strays {
    fn among(moments: &[Moment], clock: Clock) -> Option<Self> {
        let mut strays = moments.iter().filter(|moment| !clock.is_near(**moment));
        let first = strays.next()?;
        Some(Self {
            count: 1 + strays.count(),
            first: first.in_a,
            first_error: clock.error(*first),
        })
    }
}
