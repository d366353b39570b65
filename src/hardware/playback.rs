//! Plays a plan in real time, under the process's signals.

use std::sync::atomic::AtomicBool;

use crate::replay::{Interruptions, Moment, Outcome, Plan, Port, SystemClock, play};
use crate::signals::{self, DeferredSuspension};

struct Signals<'a> {
    stop: &'a AtomicBool,
    suspension: DeferredSuspension,
}

/// Plays until the end, a signal or `stop`. No signal ends or suspends it with a motor running.
pub(crate) fn play_on_device(
    plan: &Plan,
    port: &impl Port,
    stop: &AtomicBool,
    observe: impl FnMut(Moment<'_>),
) -> Outcome {
    signals::deferred(|_| {
        let interruptions = Signals { stop, suspension: DeferredSuspension::start() };
        play(plan, &SystemClock::start(), port, &interruptions, observe)
    })
}

impl Interruptions for Signals<'_> {
    fn should_stop(&self) -> bool {
        self.stop.should_stop() || signals::check().is_err()
    }

    fn should_suspend(&self) -> bool {
        self.suspension.is_wanted()
    }

    fn suspend(&self) {
        self.suspension.suspend();
    }
}
