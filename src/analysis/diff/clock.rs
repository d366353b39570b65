//! B's clock as a straight line against A's.

use crate::time::Time;

/// Two hosts never write at quite the same moments, so a smaller difference in time is none.
pub(crate) const SHORTEST_STRETCH: Time = Time::from_millis(50);

/// A change this near to its time is on the clock. Games write about ten times a second, so two
/// that agree can still be a write apart.
pub(crate) const SLACK: Time = Time::from_millis(150);

/// A change at `t` in A comes at `lag + rate × t` in B.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clock {
    pub lag: Time,
    pub rate: f64,
}

/// The times of one change on the two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Moment {
    pub in_a: Time,
    pub in_b: Time,
}

impl Clock {
    pub const SAME: Self = Self::lagging(Time::ZERO);

    pub const fn lagging(lag: Time) -> Self {
        Self { lag, rate: 1.0 }
    }

    pub fn has_same_rate(self) -> bool {
        self.rate == Self::SAME.rate
    }

    /// How much later B is at this time of A's.
    pub fn delay_at(self, in_a: Time) -> Time {
        self.lag + in_a.scaled(self.rate - 1.0)
    }

    /// A time of B's on A's clock.
    pub(super) fn moved_back(self, in_b: Time) -> Time {
        (in_b - self.lag).scaled(self.rate.recip())
    }

    /// How far a change is from its time on this clock.
    pub(super) fn error(self, moment: Moment) -> Time {
        (self.moved_back(moment.in_b) - moment.in_a).abs()
    }

    pub(super) fn is_near(self, moment: Moment) -> bool {
        self.error(moment) <= SLACK
    }

    /// How far two clocks are apart at most, between two of A's times.
    pub fn distance(self, other: Self, from: Time, to: Time) -> Time {
        let at = |time| (self.delay_at(time) - other.delay_at(time)).abs();
        at(from).max(at(to))
    }
}

impl Moment {
    pub fn delay(self) -> Time {
        self.in_b - self.in_a
    }
}
