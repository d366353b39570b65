//! Plays a plan, and leaves the controller quiet however that ends.

#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::plan::Step;
use super::{Clock, Ending, Outcome, Passes, Plan, Timing};
use crate::model::{ChannelSet, Direction, Request, Role, State};
use crate::time::Time;

/// The observer is called only with this much time to spare, so that drawing delays nothing.
const TIME_TO_OBSERVE: Duration = Duration::from_millis(5);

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
    fn send(&mut self, request: &Request) -> Result<(), SendError>;
}

/// Where a replay stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    /// From 0.
    pub pass: u64,
    /// On the clock, from the start of the pass.
    pub offset: Time,
    pub source_time: Time,
    pub panel: State,
}

/// Sends each step at its own deadline, counted from the start, so that delays do not add up.
pub(crate) fn play(
    plan: &Plan,
    clock: &impl Clock,
    port: &mut impl Port,
    stop: &AtomicBool,
    mut observe: impl FnMut(Moment),
) -> Outcome {
    let mut line = Line {
        plan,
        port,
        panel: State::default(),
        motors: ChannelSet::EMPTY,
        retries: 0,
        needs_reset: true,
    };
    let (mut sent, mut timing) = (0, Timing::default());
    let passes = if let Passes::Count(count) = plan.options.passes { count.get() } else { u64::MAX };
    let mut start = clock.now();

    let mut perform = || {
        for pass in 0..passes {
            let mut wait = |offset: Time, resume_at: Time, panel: State| {
                let deadline = start.saturating_add(offset.to_duration());
                loop {
                    let now = clock.now();
                    if stop.load(Ordering::Relaxed) {
                        return Err(Ending::Stopped(resume_at));
                    } else if now >= deadline {
                        return Ok(now - deadline);
                    } else if deadline - now >= TIME_TO_OBSERVE {
                        let offset = Time::from_secs_f64(now.saturating_sub(start).as_secs_f64());
                        observe(Moment { pass, offset, source_time: plan.source_time(offset), panel });
                    }
                    clock.wait_towards(deadline);
                }
            };
            for Step { offset, source_time, request } in &plan.steps {
                let lateness = wait(*offset, *source_time, line.panel)?;
                line.send(request).map_err(|error| Ending::Failed(error, *source_time))?;
                timing.add(lateness);
                sent += 1;
            }
            wait(plan.length, plan.source_time(plan.length), line.panel)?;
            start = start.saturating_add(plan.period().to_duration());
        }
        Ok(())
    };
    let ending = perform().err().unwrap_or(Ending::Finished);
    let reset = line.reset();
    Outcome { ending, sent, retries: line.retries, timing, reset }
}

/// The way to the device, and what the device has been told.
struct Line<'a, P: Port> {
    plan: &'a Plan,
    port: &'a mut P,
    panel: State,
    /// Those that may be running. A transfer that failed may still have arrived.
    motors: ChannelSet,
    retries: u64,
    needs_reset: bool,
}

impl<P: Port> Line<'_, P> {
    fn send(&mut self, request: &Request) -> Result<(), SendError> {
        let result = match self.port.send(request) {
            Err(error) if error != SendError::Gone => {
                self.retries += 1;
                self.port.send(request)
            }
            result => result,
        };
        let model = self.plan.model;
        let update = model.read_request(request);
        if result.is_ok() {
            self.panel.apply(model, update);
            self.motors = self.motors & !update.channels;
        }
        let started = model.select(|channel| channel.role() == Role::Motor && channel.raw(update.word) != 0);
        self.motors = self.motors | (started & update.channels);
        result
    }

    /// Tries every part of the reset, even after one has failed.
    fn reset(&mut self) -> Result<(), SendError> {
        self.needs_reset = false;
        let model = self.plan.model;
        let rest = model.rest_word(Direction::Output);
        let (channels, word) = if self.plan.options.hold {
            let shown = model.bits(self.panel.known() & !model.with_role(Role::Motor));
            (self.motors, self.panel.word(Direction::Output) & shown | rest & !shown)
        } else {
            (model.going(Direction::Output), rest)
        };
        let results: Vec<_> = model
            .requests(channels, word, self.plan.order)
            .iter()
            .map(|request| self.send(request))
            .collect();
        results.into_iter().collect()
    }
}

impl<P: Port> Drop for Line<'_, P> {
    /// Reached only by a panic, which must not leave a motor running either.
    fn drop(&mut self) {
        if self.needs_reset {
            let _ = self.reset();
        }
    }
}
