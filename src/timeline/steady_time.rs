//! The one rule for a capture whose time runs backwards, which all who measure it share.

use crate::time::Time;
use crate::usb::JUMP_BACK;

/// Turns a capture's times, taken in the order of the file, into times that never go back.
///
/// Where the capture's time steps back a little, this time stands still. After a large jump back,
/// it carries on at the pace of the new times. So no gap becomes longer than it is in the capture.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SteadyTime {
    /// The latest of the capture's times since the last jump.
    latest: Option<Time>,
    /// The sum of the jumps so far.
    jumped: Time,
}

impl SteadyTime {
    pub fn advance(&mut self, time: Time) -> Time {
        let before = self.latest.unwrap_or(time);
        let step_back = before - time;
        let latest = if step_back > JUMP_BACK {
            self.jumped = self.jumped + step_back;
            time
        } else {
            time.max(before)
        };
        self.latest = Some(latest);
        latest + self.jumped
    }

    /// The time that the clock has reached.
    pub fn now(&self) -> Time {
        self.latest.unwrap_or_default() + self.jumped
    }

    pub fn has_jumped(&self) -> bool {
        self.jumped > Time::ZERO
    }
}
