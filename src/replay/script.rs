//! One controller's outputs, as a capture or a sequence gives them.

use crate::model::{
    Channel, ChannelSet, Level, Model, PairOrder, Panel, Role, Setting, State, TimedRequest,
};
use crate::sequence::{Sequence, SequenceError};
use crate::time::Time;

#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub model: &'static Model,
    pub outputs: Vec<TimedRequest>,
    /// The Type 2 byte order for requests that denshark composes itself, such as the closing reset.
    pub order: PairOrder,
    /// A sequence's last row can have a time and no value, and the last state then shows until that time.
    pub lasts_until: Time,
    /// A recording is sent as it is. Any other script has requests that denshark composed.
    pub is_recording: bool,
}

impl Script {
    /// Takes the byte order from the last output that shows one.
    pub fn recorded(model: &'static Model, outputs: Vec<TimedRequest>) -> Self {
        let order = outputs
            .iter()
            .rev()
            .find_map(|output| output.request.pair_order())
            .unwrap_or_default();
        Self {
            model,
            outputs,
            order,
            lasts_until: Time::ZERO,
            is_recording: true,
        }
    }

    /// The outputs that a sequence means on one model.
    pub fn written(
        sequence: &Sequence,
        model: &'static Model,
        order: PairOrder,
    ) -> Result<Self, SequenceError> {
        Ok(Self {
            model,
            outputs: sequence.outputs(model, order)?,
            order,
            lasts_until: sequence.lasts_until,
            is_recording: false,
        })
    }

    /// The time at which a replay of all of it ends.
    pub fn end(&self) -> Time {
        self.outputs
            .last()
            .map(|output| output.stamp.time)
            .unwrap_or_default()
            .max(self.lasts_until)
    }

    /// The output channels that another model has too, as pairs of this model's channel and the other's.
    pub fn shared_with(&self, other: &Model) -> Vec<(&'static Channel, &'static Channel)> {
        let theirs = |ours: &Channel| {
            other
                .channel(ours.name())
                .filter(|theirs| other.sendable().contains(theirs.index()))
        };
        self.model
            .each(self.model.sendable())
            .filter_map(|ours| Some((ours, theirs(ours)?)))
            .collect()
    }

    /// The same outputs for another model. Channels and values that it lacks are left out.
    pub fn translated(&self, model: &'static Model, order: PairOrder) -> Self {
        let shared = self.shared_with(model);
        let mut panel = Panel::new(
            model,
            shared.iter().map(|(_, theirs)| theirs.index()).collect(),
            order,
        );
        let mut state = State::default();
        let mut outputs = Vec::new();
        for TimedRequest { stamp, request } in &self.outputs {
            let changed = state.apply(&request.update());
            let carry = |&(ours, channel): &(&Channel, &'static Channel)| {
                Some(Setting::at(
                    channel,
                    translated_level(ours, state.raw(ours), channel)?,
                ))
            };
            let carried: Vec<_> = shared
                .iter()
                .filter(|(ours, _)| changed.contains(ours.index()))
                .filter_map(carry)
                .collect();
            outputs.extend(
                panel
                    .update(&carried)
                    .into_iter()
                    .map(|request| TimedRequest {
                        stamp: *stamp,
                        request,
                    }),
            );
        }
        Self {
            model,
            outputs,
            order,
            lasts_until: self.lasts_until,
            is_recording: false,
        }
    }

    /// The outputs that together give the state just before `time`, except for the `covered` channels.
    pub(super) fn state_before(&self, time: Time, mut covered: ChannelSet) -> Vec<&TimedRequest> {
        let mut setters = Vec::new();
        for output in self
            .outputs
            .iter()
            .rev()
            .filter(|output| output.stamp.time < time)
        {
            let channels = output.request.update().channels();
            if !(channels & !covered).is_empty() {
                covered = covered | channels;
                setters.push(output);
            }
        }
        setters.reverse();
        setters
    }
}

/// The level of another model's channel that has the same value as these bits. A motor starts and stops even
/// if the two models name its strengths differently.
fn translated_level(ours: &Channel, raw: u16, theirs: &Channel) -> Option<Level> {
    let same = theirs.parse(&ours.value(raw).to_string());
    match theirs.role() {
        Role::Motor if ours.is_off(raw) => Some(theirs.rest()),
        Role::Motor => same.or(Some(Level::At(theirs.top()))),
        _ => same,
    }
}
