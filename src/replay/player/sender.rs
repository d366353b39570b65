//! Retries, and the reset that every replay ends with.

use super::{Port, SendError};
use crate::model::{ChannelSet, Direction, Request, Role, State};
use crate::replay::Plan;

/// The way to the device, and what the device has been told.
pub(super) struct Sender<'a, P: Port> {
    plan: &'a Plan,
    port: &'a mut P,
    pub panel: State,
    /// Those that may be running. A transfer that failed may still have arrived.
    motors: ChannelSet,
    pub retries: u64,
    needs_reset: bool,
}

impl<'a, P: Port> Sender<'a, P> {
    pub fn new(plan: &'a Plan, port: &'a mut P) -> Self {
        Self { plan, port, panel: State::default(), motors: ChannelSet::EMPTY, retries: 0, needs_reset: true }
    }

    pub fn send(&mut self, request: &Request) -> Result<(), SendError> {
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
    pub fn reset(&mut self) -> Result<(), SendError> {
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

impl<P: Port> Drop for Sender<'_, P> {
    /// Reached only by a panic, which must not leave a motor running either.
    fn drop(&mut self) {
        if self.needs_reset {
            let _ = self.reset();
        }
    }
}
