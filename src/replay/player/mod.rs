//! Plays a plan, and leaves the controller quiet however that ends.

mod sender;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use self::sender::Sender;
use super::plan::Step;
use super::{Clock, Ending, Outcome, Plan, Timing};
use crate::model::{Request, State};
use crate::time::Time;

/// The observer is called only with this much time to spare, so that drawing delays nothing.
const TIME_TO_OBSERVE: Duration = Duration::from_millis(8);
const LONGEST_FIRST_LEG: Duration = Duration::from_millis(5);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SendError {
    #[error("the controller refused an output twice (stall)")]
    Stall,
    #[error("an output timed out twice")]
    Timeout,
    #[error("the controller twice took only part of an output (short write)")]
    Short,
    #[error("the controller was unplugged")]
    Gone,
    #[error("an output failed twice ({0})")]
    Other(String),
}

/// Something that takes output requests.
pub(crate) trait Port {
    fn send(&self, request: &Request) -> Result<(), SendError>;

    /// Whether an error was really an unplug. Finding out can take a while, so it is asked last.
    fn was_unplugged(&self, _error: &SendError) -> bool {
        false
    }
}

/// What the user can do to a replay that is under way.
pub(crate) trait Interruptions {
    fn should_stop(&self) -> bool;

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
pub(crate) struct Moment<'a> {
    /// From 0.
    pub pass: u64,
    /// On the clock, from the start of the pass.
    pub offset: Time,
    pub source_time: Time,
    pub panel: &'a State,
}

/// Sends each step at its own deadline, counted from the start, so that delays do not add up.
pub(crate) fn play(
    plan: &Plan,
    clock: &impl Clock,
    port: &impl Port,
    interruptions: &dyn Interruptions,
    observe: impl FnMut(Moment<'_>),
) -> Outcome {
    let sender = Sender::new(plan, port);
    let mut player = Player {
        plan,
        clock,
        sender,
        interruptions,
        observe,
        pass: 0,
        start: clock.now(),
        sent: 0,
        timing: Timing::default(),
    };
    let mut ending = player.all_passes().err().unwrap_or(Ending::Finished);
    let mut reset = player.sender.close();
    let failure = if let Ending::Failed(error, _) = &mut ending { Some(error) } else { reset.as_mut().err() };
    if let Some(error) = failure.filter(|error| port.was_unplugged(error)) {
        *error = SendError::Gone;
    }
    Outcome { ending, sent: player.sent, retries: player.sender.retries, timing: player.timing, reset }
}

struct Player<'a, C, P: Port, O> {
    plan: &'a Plan,
    clock: &'a C,
    sender: Sender<'a, P>,
    interruptions: &'a dyn Interruptions,
    observe: O,
    pass: u64,
    /// When this pass began.
    start: Duration,
    sent: u64,
    timing: Timing,
}

impl<C: Clock, P: Port, O: FnMut(Moment<'_>)> Player<'_, C, P, O> {
    fn all_passes(&mut self) -> Result<(), Ending> {
        let plan = self.plan;
        while plan.options.passes.includes(self.pass) {
            plan.steps.iter().try_for_each(|step| self.step(step))?;
            self.wait(plan.length, plan.source_time(plan.length))?;
            self.start = self.start.saturating_add(plan.period().to_duration());
            self.pass += 1;
            if plan.options.passes.includes(self.pass) && !plan.starts_by_setting_all() {
                self.sender.clear().map_err(|error| Ending::Failed(error, plan.source_time(Time::ZERO)))?;
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Result<(), Ending> {
        let lateness = self.wait(step.offset, step.source_time)?;
        self.sender.send(&step.request).map_err(|error| Ending::Failed(error, step.source_time))?;
        // Offsets count from the first output's arrival, which is slow while everything is cold.
        // Measured against a real kernel, it lies about a quarter into that round trip.
        if self.sent == 0 {
            self.start += (self.clock.now().saturating_sub(self.start + step.offset.to_duration()) / 4)
                .min(LONGEST_FIRST_LEG);
        }
        self.timing.add(lateness);
        self.sent += 1;
        Ok(())
    }

    /// The schedule stands still meanwhile, so that nothing is sent in a rush afterwards.
    fn suspend(&mut self) -> Result<(), SendError> {
        let (since, panel) = (self.clock.now(), self.sender.panel);
        self.sender.stop_motors()?;
        self.interruptions.suspend();
        if !self.interruptions.should_stop() {
            self.sender.restart_motors(&panel)?;
        }
        self.start = self.start.saturating_add(self.clock.now().saturating_sub(since));
        Ok(())
    }

    /// Returns by how much the moment was missed.
    fn wait(&mut self, until: Time, resume_at: Time) -> Result<Duration, Ending> {
        loop {
            let (now, deadline) = (self.clock.now(), self.start.saturating_add(until.to_duration()));
            if self.interruptions.should_stop() {
                return Err(Ending::Stopped(resume_at));
            } else if self.interruptions.should_suspend() {
                self.suspend().map_err(|error| Ending::Failed(error, resume_at))?;
                continue;
            } else if now >= deadline {
                return Ok(now - deadline);
            } else if deadline - now >= TIME_TO_OBSERVE {
                let offset = Time::from_secs_f64(now.saturating_sub(self.start).as_secs_f64());
                (self.observe)(Moment {
                    pass: self.pass,
                    offset,
                    source_time: self.plan.source_time(offset),
                    panel: &self.sender.panel,
                });
            }
            self.clock.wait_towards(deadline);
        }
    }
}
