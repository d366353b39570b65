//! The clocks that a plan is played against: the real one, and a virtual one that never waits.

use std::cell::Cell;
use std::thread;
use std::time::{Duration, Instant};

/// A long wait is made of sleeps of this length, so that a request to stop is noticed between them.
const SLEEP_STEP: Duration = Duration::from_millis(25);
/// Waking up takes about this long on a quiet machine, so the last sleep ends this early and the
/// rest is spent spinning. That takes 0.1 ms off the usual lateness, and adds none on a busy
/// machine. `cargo bench --bench replay_timing` measures the result.
const WAKE_EARLY: Duration = Duration::from_micros(100);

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

    /// It sleeps, because on Windows a wait with a timeout, such as a channel's, can be 15 ms late.
    fn wait_towards(&self, deadline: Duration) {
        let left = deadline.saturating_sub(self.now());
        match left.checked_sub(WAKE_EARLY) {
            // The last sleep is never a short one, which would mean waking twice just before the
            // deadline.
            Some(sleep) if sleep < 2 * SLEEP_STEP => thread::sleep(sleep),
            Some(_) => thread::sleep(SLEEP_STEP),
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
