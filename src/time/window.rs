//! The part of a capture that a command looks at.

use super::Time;

/// The part of a capture between `--from` and `--to`, both included.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub from: Option<Time>,
    pub to: Option<Time>,
}

impl Window {
    pub fn contains(self, time: Time) -> bool {
        self.from.is_none_or(|from| time >= from) && !self.ends_before(time)
    }

    pub fn is_everything(self) -> bool {
        self.from.is_none() && self.to.is_none()
    }

    pub fn ends_before(self, time: Time) -> bool {
        self.to.is_some_and(|to| time > to)
    }
}
