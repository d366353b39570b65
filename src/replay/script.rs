//! One controller's outputs, as a capture or a sequence gives them.
//!
//! A script owns the promise that a motor runs no longer than in its source. Every script is made
//! by [`Script::new`], which puts the times on one steady clock. The source's own times are not
//! kept, so nothing that uses a script can mix the two.

use std::sync::Arc;

use crate::model::{Model, PairOrder, TimedRequest, TimedRequests};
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

    /// Gives a script that was made from another's outputs that one's end and jump.
    pub(super) fn with_timing_of(self, original: &Self) -> Self {
        Self {
            lasts_until: original.lasts_until,
            first_after_jump: original.first_after_jump,
            ..self
        }
    }

    /// Makes a script whose outputs are all at time 0 last this long, if it starts a motor.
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
}

/// The byte order of the last of these outputs that shows one.
pub(super) fn last_order(outputs: impl DoubleEndedIterator<Item = TimedRequest>) -> PairOrder {
    let mut orders = outputs.filter_map(|output| output.request.pair_order());
    orders.next_back().unwrap_or_default()
}
