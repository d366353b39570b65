//! The direction of a step through time or through a list.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Back,
    Forward,
}

impl Way {
    /// The next index in a list of `count` items. It stops at either end.
    pub fn step_from(self, place: usize, count: usize) -> usize {
        let next = match self {
            Self::Back => place.saturating_sub(1),
            Self::Forward => place + 1,
        };
        next.min(count.saturating_sub(1))
    }

    /// The next index in a list of `count` items. Past one end, it goes on from the other.
    pub fn step_around(self, place: usize, count: usize) -> usize {
        match self {
            Self::Back => (place + count - 1) % count,
            Self::Forward => (place + 1) % count,
        }
    }
}
