//! Retries, and the resets that keep a motor from being left running.

use super::{OutputPort, SendError};
use crate::model::{ChannelSet, Model, PairOrder, Request, Role, State};
use crate::replay::Plan;

/// Sends a plan's requests, and remembers what the device has been told.
pub(super) struct Sender<'a, P: OutputPort> {
    plan: &'a Plan,
    port: &'a P,
    pub panel: State,
    /// The motors that may be running. A transfer that failed may still have reached the device.
    running_motors: ChannelSet,
    pub retries: u64,
    needs_reset: bool,
}

impl<'a, P: OutputPort> Sender<'a, P> {
    pub fn new(plan: &'a Plan, port: &'a P) -> Self {
        Self {
            plan,
            port,
            panel: State::default(),
            running_motors: ChannelSet::EMPTY,
            retries: 0,
            needs_reset: true,
        }
    }

    /// Tries a second time if the first fails.
    pub fn send(&mut self, request: &Request) -> Result<(), SendError> {
        let result = match self.port.send(request) {
            Err(error) if error != SendError::Unplugged => {
                self.retries += 1;
                self.port.send(request)
            }
            result => result,
        };
        let update = request.update();
        if result.is_ok() {
            self.panel.apply(&update);
            self.running_motors = self.running_motors & !update.channels();
        }
        self.running_motors = self.running_motors | request.started_motors();
        result
    }

    /// The last thing that is sent, however the plan ends.
    pub fn close(&mut self) -> Result<(), SendError> {
        self.needs_reset = false;
        if self.plan.options.hold { self.stop_motors() } else { self.clear() }
    }

    /// Switches everything off.
    pub fn clear(&mut self) -> Result<(), SendError> {
        self.switch_off(self.plan.model.sendable(), State::default())
    }

    /// Stops the motors, and leaves the rest of the panel showing.
    pub fn stop_motors(&mut self) -> Result<(), SendError> {
        let model = self.plan.model;
        let motors = model.with_role(Role::Motor);
        let mut quiet = self.panel;
        for motor in model.each(motors) {
            quiet.set(motor, motor.rest());
        }
        // If the device reads pairs in the other order, any output may have started a motor.
        self.switch_off(if model.takes_pairs() { motors } else { self.running_motors }, quiet)
    }

    /// Starts the motors that run in an earlier state of the panel.
    pub fn restart_motors(&mut self, earlier: &State) -> Result<(), SendError> {
        let model = self.plan.model;
        let running = model.select(|channel| channel.runs_motor(earlier.raw(channel)));
        model.requests(running, earlier, self.plan.order).iter().try_for_each(|request| self.send(request))
    }

    /// Tries every request, even after one has failed, unless the device has gone.
    fn switch_off(&mut self, channels: ChannelSet, state: State) -> Result<(), SendError> {
        let mut result = Ok(());
        for request in requests_in_both_orders(self.plan.model, channels, &state, self.plan.order) {
            match self.send(&request) {
                Err(SendError::Unplugged) => return Err(SendError::Unplugged),
                sent => result = result.and(sent),
            }
        }
        result
    }
}

/// Nobody knows for certain which byte order a real Type 2 obeys. In the wrong order, an "off" names
/// function 0 and does nothing, so it is sent in both. The motors are switched off before the lamp.
fn requests_in_both_orders(
    model: &Model,
    channels: ChannelSet,
    state: &State,
    order: PairOrder,
) -> Vec<Request> {
    if !model.takes_pairs() {
        return model.requests(channels, state, order);
    }
    let motors = model.with_role(Role::Motor);
    let in_both =
        |channels| [order, order.reversed()].map(|order| model.requests(channels, state, order)).concat();
    [channels & motors, channels & !motors].map(in_both).concat()
}

impl<P: OutputPort> Drop for Sender<'_, P> {
    /// The reset is still due here only after a panic, which must not leave a motor running either.
    fn drop(&mut self) {
        if self.needs_reset {
            let _ = self.close();
        }
    }
}
