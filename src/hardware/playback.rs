//! Plays a plan on a device, in real time.
//!
//! The thread that drives the device waits for nothing but the clock and the device, so that a
//! motor stops on time whatever else is stuck. A terminal can block every write for as long as its
//! user likes, after Ctrl-S or a click in a Windows console, and listing the USB devices can be
//! slow. Those two jobs therefore run on other threads, which the driving thread never waits for.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, TrySendError};
use std::thread;
use std::time::{Duration, Instant};

use crate::replay::{Interruptions, Moment, Outcome, OutputTarget, Plan, SystemClock, play};
use crate::signals::{self, DeferredSuspension};

/// In a pause, no output shows that the device has gone, so the system's list is checked this
/// often.
const UNPLUG_CHECK_INTERVAL: Duration = Duration::from_millis(250);

/// The observer looks for a new moment this often. If the driving thread woke it instead, twice as
/// many outputs would be late on a busy machine.
const OBSERVE_INTERVAL: Duration = Duration::from_millis(40);
/// There is room for the moments of one such interval.
const WAITING_MOMENTS: usize = 8;

/// Plays until the end, a signal or `stop`. No signal ends or suspends it with a motor running.
///
/// `observe` runs on the calling thread. It may block, and then only misses some moments.
pub(crate) fn play_on_device(
    plan: &Plan,
    target: &(impl OutputTarget + Sync),
    stop: &AtomicBool,
    mut observe: impl FnMut(Moment),
) -> Outcome {
    let is_unplugged = &AtomicBool::new(false);
    let observer_panicked = &AtomicBool::new(false);
    thread::scope(|scope| {
        let (check_sender, checks) = mpsc::sync_channel(1);
        scope.spawn(move || {
            for () in checks {
                if target.is_unplugged() {
                    return is_unplugged.store(true, Ordering::Relaxed);
                }
            }
        });

        let (moment_sender, moments) = mpsc::sync_channel(WAITING_MOMENTS);
        let mut last_check = Instant::now();
        let publish = move |moment: Moment| {
            if moment.since_last_output.min(last_check.elapsed()) >= UNPLUG_CHECK_INTERVAL {
                last_check = Instant::now();
                let _ = check_sender.try_send(());
            }
            if let Err(TrySendError::Disconnected(_)) = moment_sender.try_send(moment) {
                observer_panicked.store(true, Ordering::Relaxed);
            }
        };
        let (end_sender, end) = mpsc::channel::<()>();
        let drive = move || {
            let _dropped_at_the_end = end_sender;
            signals::deferred(|| {
                let suspension = DeferredSuspension::start();
                let flags = Flags {
                    stop,
                    observer_panicked,
                    is_unplugged,
                    suspension,
                };
                play(plan, &SystemClock::start(), target, &flags, publish)
            })
        };
        let driver = thread::Builder::new()
            .name("player".to_owned())
            .spawn_scoped(scope, drive);
        let driver = driver.expect("the system should be able to start a thread");
        while end.recv_timeout(OBSERVE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(moment) = moments.try_iter().last() {
                observe(moment);
            }
        }
        driver.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}

/// What the other threads and the signal handlers have to tell the driving thread.
struct Flags<'a> {
    stop: &'a AtomicBool,
    observer_panicked: &'a AtomicBool,
    is_unplugged: &'a AtomicBool,
    suspension: DeferredSuspension,
}

impl Interruptions for Flags<'_> {
    fn should_stop(&self) -> bool {
        self.stop.should_stop() || self.observer_panicked.should_stop() || signals::check().is_err()
    }

    fn is_unplugged(&self) -> bool {
        self.is_unplugged.load(Ordering::Relaxed)
    }

    fn should_suspend(&self) -> bool {
        self.suspension.is_wanted()
    }

    fn suspend(&self) {
        self.suspension.suspend();
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::mpsc::{Receiver, Sender};

    use super::*;
    use crate::model::{Level, Model, PairOrder, Panel, Request, Setting, TimedRequest};
    use crate::replay::{Ending, PlanOptions, Script, SendError};
    use crate::time::Time;
    use crate::usb::Stamp;

    const PATIENCE: Duration = Duration::from_secs(60);

    /// A Shinkansen that passes on the byte of its left motor.
    struct Motor {
        states: Sender<u8>,
        is_unplugged: bool,
    }

    impl OutputTarget for Motor {
        fn send(&self, request: &Request) -> Result<(), SendError> {
            self.states
                .send(request.data()[0])
                .map_err(|_| SendError::Unplugged)
        }

        fn is_unplugged(&self) -> bool {
            self.is_unplugged
        }
    }

    fn rumble_for(millis: i64, is_unplugged: bool) -> (Plan, Motor, Receiver<u8>) {
        let model = Model::by_name("shinkansen").unwrap();
        let setting = Setting::at(model.channel("rumble_left").unwrap(), Level::At(1));
        let order = PairOrder::default();
        let request = Panel::new(model, model.sendable(), order)
            .update(&[setting])
            .remove(0);
        let start = TimedRequest {
            stamp: Stamp::default(),
            request,
        };
        let script = Script::new(model, order, [start]).lasting_until(Time::from_millis(millis));
        let plan = Plan::new(&script, PlanOptions::default()).unwrap();
        let (states, received) = mpsc::channel();
        (
            plan,
            Motor {
                states,
                is_unplugged,
            },
            received,
        )
    }

    #[test]
    fn a_motor_stops_while_the_observer_is_blocked() {
        let (plan, motor, states) = rumble_for(3_600_000, false);
        let (stop, mut seen) = (AtomicBool::new(false), Vec::new());
        // Only the observer can end this replay, and it returns only once the motor has stopped.
        let _ = play_on_device(&plan, &motor, &stop, |_| {
            stop.store(true, Ordering::Relaxed);
            while seen.len() < 2 {
                seen.push(states.recv_timeout(PATIENCE).unwrap());
            }
        });
        assert_eq!(seen, [1, 0]);
    }

    #[test]
    fn a_panic_in_the_observer_ends_the_replay_and_stops_the_motor() {
        let (plan, motor, states) = rumble_for(3_600_000, false);
        let replay = || {
            play_on_device(&plan, &motor, &AtomicBool::new(false), |_| {
                panic!("in the observer")
            })
        };
        assert!(catch_unwind(AssertUnwindSafe(replay)).is_err());
        assert_eq!(states.try_iter().collect::<Vec<_>>(), [1, 0]);
    }

    #[test]
    fn an_unplug_ends_a_long_pause() {
        let (plan, motor, _states) = rumble_for(3_600_000, true);
        let outcome = play_on_device(&plan, &motor, &AtomicBool::new(false), |_| {});
        assert!(matches!(
            outcome.ending,
            Ending::Failed(SendError::Unplugged, _)
        ));
    }
}
