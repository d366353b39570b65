//! The one rule for a capture whose time runs backwards, which `replay` and the browser share.

use crate::time::Time;
use crate::usb::JUMP_BACK;

/// Turns a capture's times, taken in the order of the file, into times that never go back. Where the capture's
/// time steps back a little, this time stands still. After a large jump back, it carries on at the pace of the
/// new times.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SteadyTime {
    /// The latest of the capture's times since the last jump.
    latest: Option<Time>,
    /// The sum of the jumps so far.
    pub(super) jumped: Time,
}

impl SteadyTime {
    pub fn advance(&mut self, time: Time) -> Time {
        let latest = self.latest.get_or_insert(time);
        if *latest - time > JUMP_BACK {
            (*latest, self.jumped) = (time, self.jumped + (*latest - time));
        }
        *latest = time.max(*latest);
        *latest + self.jumped
    }
}
