//! Plays a plan, and leaves the controller quiet however that ends.
//!
//! The player in this file keeps the schedule, and watches for [`Interruptions`] while it waits.
//!
//! - [`sender`]: does the retries, and knows which motors have to be stopped.

mod sender;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use self::sender::Sender;
use super::plan::Step;
use super::{Clock, Ending, Outcome, OutputTarget, Plan, SendError, Timing};
use crate::model::{Role, State};
use crate::time::Time;

/// The observer is called only with this much time to spare, so that the work it starts on other
/// threads does not compete with an output.
const TIME_TO_OBSERVE: Duration = Duration::from_millis(8);

/// What can happen to a replay that is under way. The player asks often, so no question may wait.
pub(crate) trait Interruptions {
    fn should_stop(&self) -> bool;

    fn is_unplugged(&self) -> bool {
        false
    }

    fn should_suspend(&self) -> bool {
        false
    }

    /// Returns once the replay is to carry on.
    fn suspend(&self) {}
}

impl Interruptions for AtomicBool {
    fn should_stop(&self) -> bool {
        self.load(Ordering::Relaxed)
    }
}

/// Where a replay stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    /// The first pass is 0.
    pub pass: u64,
    /// The time on the clock since the start of the pass.
    pub offset: Time,
    pub source_time: Time,
    pub since_last_output: Duration,
    pub panel: State,
}

/// Sends each step at its own deadline, counted from the start, so that delays do not add up.
/// `observe` is called during the waits, and must not block.
pub(crate) fn play(
    plan: &Plan,
    clock: &impl Clock,
    target: &impl OutputTarget,
    interruptions: &dyn Interruptions,
    observe: impl FnMut(Moment),
) -> Outcome {
    let sender = Sender::new(plan, target);
    let mut player = Player {
        plan,
        clock,
        sender,
        interruptions,
        observe,
        pass: 0,
        start: clock.now(),
        last_output: clock.now(),
        sent: 0,
        timing: Timing::default(),
    };
    let mut ending = player.all_passes().err().unwrap_or(Ending::Finished);
    let mut reset = player.sender.close();
    let failure = if let Ending::Failed(error, _) = &mut ending {
        Some(error)
    } else {
        reset.as_mut().err()
    };
    // A transfer that an unplug cuts off fails with a plain I/O error, or on Windows with a stall.
    if let Some(error @ (SendError::Stall | SendError::Other(_))) = failure
        && target.was_just_unplugged()
    {
        *error = SendError::Unplugged;
    }
    let has_motors = !plan.model.with_role(Role::Motor).is_empty();
    Outcome {
        ending,
        has_motors,
        sent: player.sent,
        retries: player.sender.retries,
        timing: player.timing,
        reset,
    }
}

struct Player<'a, C, P: OutputTarget, O> {
    plan: &'a Plan,
    clock: &'a C,
    sender: Sender<'a, P>,
    interruptions: &'a dyn Interruptions,
    observe: O,
    pass: u64,
    /// When this pass began.
    start: Duration,
    last_output: Duration,
    sent: u64,
    timing: Timing,
}

impl<C: Clock, P: OutputTarget, O: FnMut(Moment)> Player<'_, C, P, O> {
    fn all_passes(&mut self) -> Result<(), Ending> {
        let plan = self.plan;
        while plan.options.passes.includes(self.pass) {
            for step in plan.steps() {
                self.step(&step)?;
            }
            self.wait(plan.length(), plan.source_time(plan.length()))?;
            self.start = self.start.saturating_add(plan.period().to_duration());
            self.pass += 1;
            if plan.options.passes.includes(self.pass) {
                self.end_pass()
                    .map_err(|error| Ending::Failed(error, plan.start()))?;
            }
        }
        Ok(())
    }

    /// No motor runs on through the pause, and the next pass inherits nothing from this one.
    fn end_pass(&mut self) -> Result<(), SendError> {
        if self.plan.starts_by_setting_all() {
            self.sender.stop_motors()
        } else {
            self.sender.clear()
        }
    }

    fn step(&mut self, step: &Step) -> Result<(), Ending> {
        let lateness = self.wait(step.offset, step.source_time)?;
        let failed = |error| Ending::Failed(error, step.source_time);
        self.sender.send(&step.request).map_err(failed)?;
        self.last_output = self.clock.now();
        self.timing.add(lateness);
        self.sent += 1;
        self.sender.stop_stray_motors().map_err(failed)
    }

    /// The schedule stands still during a suspension, so that nothing is sent in a rush afterwards.
    fn suspend(&mut self) -> Result<(), SendError> {
        let since = self.clock.now();
        let panel = self.sender.panel;
        self.sender.stop_motors()?;
        self.interruptions.suspend();
        if !self.interruptions.should_stop() {
            self.sender.restart_motors(&panel)?;
        }
        let suspended = self.clock.now().saturating_sub(since);
        self.start = self.start.saturating_add(suspended);
        Ok(())
    }

    /// Waits until an offset in the pass, and returns by how much it was missed. `next` is the
    /// source's time of the output that is due at that offset. A late replay resumes there, since
    /// that output is still unsent.
    fn wait(&mut self, until: Time, next: Time) -> Result<Duration, Ending> {
        loop {
            let now = self.clock.now();
            let deadline = self.start.saturating_add(until.to_duration());
            let offset = Time::from_secs_f64(now.saturating_sub(self.start).as_secs_f64());
            let reached = if now < deadline {
                self.plan.source_time(offset).min(next)
            } else {
                next
            };
            if self.interruptions.should_stop() {
                return Err(Ending::Stopped(reached));
            } else if self.interruptions.is_unplugged() {
                return Err(Ending::Failed(SendError::Unplugged, reached));
            } else if self.interruptions.should_suspend() {
                self.suspend()
                    .map_err(|error| Ending::Failed(error, reached))?;
                continue;
            } else if now >= deadline {
                return Ok(now - deadline);
            } else if deadline - now >= TIME_TO_OBSERVE {
                (self.observe)(Moment {
                    pass: self.pass,
                    offset,
                    source_time: reached,
                    since_last_output: now.saturating_sub(self.last_output),
                    panel: self.sender.panel,
                });
            }
            self.clock.wait_towards(deadline);
        }
    }
}
