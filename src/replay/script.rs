//! One controller's outputs, as a capture or a sequence gives them.
//!
//! A script owns the promise that a motor runs no longer than in its source. Every script is made
//! by [`Script::new`], which puts the times on one steady clock. The source's own times are not
//! kept, so nothing that uses a script can mix the two.

use std::sync::Arc;

use crate::model::{
    Channel, Level, Model, PairOrder, Panel, Role, Setting, State, TimedRequest, TimedRequests,
};
use crate::sequence::{Sequence, SequenceError};
use crate::time::Time;
use crate::timeline::SteadyTime;
use crate::usb::Stamp;

#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub model: &'static Model,
    /// The Type 2 byte order for requests that denshark composes itself, such as the closing reset.
    pub order: PairOrder,
    /// A recording is sent as it is. Any other script has requests that denshark composed.
    pub is_recording: bool,
    outputs: Arc<TimedRequests>,
    /// The last state shows until this time, if that is later than the last output.
    lasts_until: Option<Time>,
    /// The first output after the source's clock jumped back.
    first_after_jump: Option<Stamp>,
}

impl Script {
    /// A script of requests that denshark composed, which are given in the order of sending.
    pub fn new(
        model: &'static Model,
        order: PairOrder,
        outputs: impl IntoIterator<Item = TimedRequest>,
    ) -> Self {
        let mut clock = SteadyTime::default();
        let mut steady_outputs = TimedRequests::default();
        let mut first_after_jump = None;
        for mut output in outputs {
            output.stamp.time = clock.advance(output.stamp.time);
            if clock.has_jumped() {
                first_after_jump.get_or_insert(output.stamp);
            }
            steady_outputs.push(output);
        }
        Self {
            model,
            order,
            is_recording: false,
            outputs: Arc::new(steady_outputs),
            lasts_until: None,
            first_after_jump,
        }
    }

    /// A script of a capture's outputs. Its byte order is that of the last output that shows one.
    pub fn recorded(
        model: &'static Model,
        outputs: impl IntoIterator<Item = TimedRequest>,
    ) -> Self {
        let script = Self::new(model, PairOrder::default(), outputs);
        let order = last_order(script.outputs.iter());
        Self {
            order,
            is_recording: true,
            ..script
        }
    }

    /// The outputs that a sequence means on one model.
    pub fn written(
        sequence: &Sequence,
        model: &'static Model,
        order: PairOrder,
    ) -> Result<Self, SequenceError> {
        let script = Self::new(model, order, sequence.outputs(model, order)?);
        Ok(script.lasting_until(sequence.lasts_until()))
    }

    /// Lets the last state show until `end`, which is a time on the script's own clock.
    pub fn lasting_until(self, end: Time) -> Self {
        Self {
            lasts_until: Some(end),
            ..self
        }
    }

    /// For a script of one moment, at 0. It lasts this long if it starts a motor.
    pub fn with_motors_running_for(self, duration: Time) -> Self {
        if self.starts_motor() {
            self.lasting_until(duration)
        } else {
            self
        }
    }

    /// The outputs, whose times never go back.
    pub fn outputs(&self) -> &TimedRequests {
        &self.outputs
    }

    pub fn last_output_time(&self) -> Option<Time> {
        let last = self.outputs.iter().next_back()?;
        Some(last.stamp.time)
    }

    /// The time at which a replay of all of it ends.
    pub fn end(&self) -> Time {
        self.last_output_time()
            .max(self.lasts_until)
            .unwrap_or_default()
    }

    pub fn first_after_jump(&self) -> Option<Stamp> {
        self.first_after_jump
    }

    fn starts_motor(&self) -> bool {
        let mut outputs = self.outputs.iter();
        outputs.any(|output| !output.request.update().started_motors().is_empty())
    }

    /// The output channels that another model has too, each as this model's and as the other's.
    pub fn shared_with(&self, other: &Model) -> Vec<(&'static Channel, &'static Channel)> {
        let mut shared = Vec::new();
        for ours in self.model.each(self.model.sendable()) {
            if let Some(theirs) = other.channel(ours.name())
                && other.sendable().contains(theirs.index())
            {
                shared.push((ours, theirs));
            }
        }
        shared
    }

    /// The same outputs for another model. Channels and values that it lacks are left out.
    pub fn translated(&self, model: &'static Model, order: PairOrder) -> Self {
        let shared = self.shared_with(model);
        let ever_set = shared.iter().map(|(_, theirs)| theirs.index()).collect();
        let mut panel = Panel::new(model, ever_set, order);
        let mut state = State::default();
        let translate = |TimedRequest { stamp, request }| {
            let changed = state.apply(&request.update());
            let mut settings = Vec::new();
            for &(ours, theirs) in &shared {
                if changed.contains(ours.index())
                    && let Some(level) = translated_level(ours, state.raw(ours), theirs)
                {
                    settings.push(Setting::at(theirs, level));
                }
            }
            let requests = panel.update(&settings).into_iter();
            requests.map(move |request| TimedRequest { stamp, request })
        };
        Self {
            lasts_until: self.lasts_until,
            first_after_jump: self.first_after_jump,
            ..Self::new(model, order, self.outputs.iter().flat_map(translate))
        }
    }
}

/// The byte order of the last of these outputs that shows one.
pub(super) fn last_order(outputs: impl DoubleEndedIterator<Item = TimedRequest>) -> PairOrder {
    let mut orders = outputs.filter_map(|output| output.request.pair_order());
    orders.next_back().unwrap_or_default()
}

/// The level of another model's channel that has the same value as these bits. A motor starts and
/// stops even if the two models name its strengths differently.
fn translated_level(ours: &Channel, raw: u16, theirs: &Channel) -> Option<Level> {
    let same = theirs.parse(&ours.value(raw).to_string());
    match theirs.role() {
        Role::Motor if ours.is_off(raw) => Some(theirs.rest()),
        Role::Motor => same.or(Some(Level::At(theirs.top()))),
        _ => same,
    }
}
