//! Retries, and the resets that keep a motor from being left running.

use super::{OutputTarget, SendError};
use crate::model::{ChannelSet, Model, PairOrder, Request, Role, State};
use crate::replay::Plan;

/// Sends a plan's requests, and remembers what the device has been told.
pub(super) struct Sender<'a, P: OutputTarget> {
    plan: &'a Plan,
    target: &'a P,
    pub panel: State,
    /// The motors that may be running on a unit of each byte order. A transfer that failed may
    /// still have reached the device.
    running_motors: [(PairOrder, ChannelSet); 2],
    pub retries: u64,
    needs_reset: bool,
}

impl<'a, P: OutputTarget> Sender<'a, P> {
    pub fn new(plan: &'a Plan, target: &'a P) -> Self {
        Self {
            plan,
            target,
            panel: State::default(),
            running_motors: PairOrder::BOTH.map(|unit| (unit, ChannelSet::EMPTY)),
            retries: 0,
            needs_reset: true,
        }
    }

    /// Tries a second time if the first fails.
    pub fn send(&mut self, request: &Request) -> Result<(), SendError> {
        let result = match self.target.send(request) {
            Err(error) if error != SendError::Unplugged => {
                self.retries += 1;
                self.target.send(request)
            }
            result => result,
        };
        if result.is_ok() {
            self.panel.apply(&request.update());
        }
        for (unit, running) in &mut self.running_motors {
            let update = request.update_on(*unit);
            let still_running = if result.is_ok() {
                *running & !update.channels()
            } else {
                *running
            };
            *running = still_running | update.started_motors();
        }
        result
    }

    /// A Type 2 of the other byte order takes every "on" for its left motor's, and ignores every
    /// "off". This stops whichever motor would run on such a unit and is not meant to.
    pub fn stop_stray_motors(&mut self) -> Result<(), SendError> {
        if !self.plan.guards_both_orders() {
            return Ok(());
        }
        let model = self.plan.model;
        for (unit, running) in self.running_motors {
            let stray = running & !self.panel.running_motors(model);
            for stop in model.requests(stray, &self.panel, unit) {
                self.send(&stop)?;
            }
        }
        Ok(())
    }

    /// The last thing that is sent, however the plan ends.
    pub fn close(&mut self) -> Result<(), SendError> {
        self.needs_reset = false;
        if self.plan.options.hold {
            self.stop_motors()
        } else {
            self.clear()
        }
    }

    /// Switches everything off.
    pub fn clear(&mut self) -> Result<(), SendError> {
        self.switch_off(self.plan.model.sendable(), State::default())
    }

    /// Stops the motors, and leaves the rest of the panel showing.
    pub fn stop_motors(&mut self) -> Result<(), SendError> {
        let model = self.plan.model;
        let motors = model.with_role(Role::Motor);
        let quiet = self.panel.with_motors_off(model);
        // Only pairs can be read in two ways. In the wrong way, any output may have started a
        // motor.
        let [(_, running), _] = self.running_motors;
        let to_stop = if model.takes_pairs() { motors } else { running };
        self.switch_off(to_stop, quiet)
    }

    /// Starts the motors that run in an earlier state of the panel.
    pub fn restart_motors(&mut self, earlier: &State) -> Result<(), SendError> {
        let model = self.plan.model;
        for start in model.requests(earlier.running_motors(model), earlier, self.plan.order) {
            self.send(&start)?;
        }
        self.stop_stray_motors()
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

/// Nobody knows for certain which byte order a real Type 2 obeys. In the wrong order, an "off"
/// names function 0 and does nothing, so it is sent in both. The motors are switched off before the
/// lamp.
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
    let mut requests = Vec::new();
    for group in [channels & motors, channels & !motors] {
        requests.extend(model.requests(group, state, order));
        requests.extend(model.requests(group, state, order.reversed()));
    }
    requests
}

impl<P: OutputTarget> Drop for Sender<'_, P> {
    /// The reset is still due here only after a panic, which must not leave a motor running either.
    fn drop(&mut self) {
        if self.needs_reset {
            let _ = self.close();
        }
    }
}
