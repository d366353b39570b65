//! Time, real or imagined.

use std::cell::Cell;
use std::thread;
use std::time::{Duration, Instant};

/// The longest that a real wait goes without a look at the stop flag.
const LONGEST_SLEEP: Duration = Duration::from_millis(25);
/// Waking up takes a while, so the last stretch is spent awake.
const WAKE_EARLY: Duration = Duration::from_millis(1);

pub(crate) trait Clock {
    /// The time since any fixed moment.
    fn now(&self) -> Duration;

    /// Waits until `deadline`, or for part of the way.
    fn wait_towards(&self, deadline: Duration);
}

pub(crate) struct SystemClock(Instant);

impl SystemClock {
    pub fn start() -> Self {
        Self(Instant::now())
    }
}

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    /// A plain sleep is the one wait that is precise on every system, Windows included.
    fn wait_towards(&self, deadline: Duration) {
        match deadline.saturating_sub(self.now()).checked_sub(WAKE_EARLY) {
            Some(sleep) => thread::sleep(sleep.min(LONGEST_SLEEP)),
            None => std::hint::spin_loop(),
        }
    }
}

/// Jumps to each deadline. A dry run is a real run on this clock.
#[derive(Default)]
pub(crate) struct VirtualClock(Cell<Duration>);

impl Clock for VirtualClock {
    fn now(&self) -> Duration {
        self.0.get()
    }

    fn wait_towards(&self, deadline: Duration) {
        self.0.set(deadline.max(self.now()));
    }
}
