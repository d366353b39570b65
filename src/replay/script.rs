//! One controller's outputs, as a capture or a sequence gives them.

use std::collections::BTreeMap;

use crate::identify::{Controller, DeviceId, Event};
use crate::model::{Channel, ChannelSet, Meaning, Model, PairOrder, Panel, Request, Setting, State};
use crate::time::Time;
use crate::usb::{Direction, Setup, Stamp, TransferKind};

/// One output, with its time and frame in the source. For a sequence, the frame is the line number.
#[derive(Clone, Debug)]
pub(crate) struct TimedRequest {
    pub stamp: Stamp,
    pub request: Request,
}

#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub model: &'static Model,
    pub outputs: Vec<TimedRequest>,
    /// The Type 2 byte order for requests that denshark composes itself, such as the closing reset.
    pub order: PairOrder,
    /// A sequence's last row can have a time and no value, and the last state then shows until that time.
    pub lasts_until: Time,
}

impl Script {
    /// Takes the byte order from the last output that shows one.
    pub fn recorded(model: &'static Model, outputs: Vec<TimedRequest>) -> Self {
        let order = outputs.iter().rev().find_map(|output| output.request.pair_order()).unwrap_or_default();
        Self { model, outputs, order, lasts_until: Time::ZERO }
    }

    /// Whether any output has its two bytes in this order.
    pub fn uses_order(&self, order: PairOrder) -> bool {
        self.outputs.iter().any(|output| output.request.pair_order() == Some(order))
    }

    /// The time at which a replay of all of it ends.
    pub fn end(&self) -> Time {
        self.outputs.last().map(|output| output.stamp.time).unwrap_or_default().max(self.lasts_until)
    }

    /// The output channels that another model has too, as pairs of this model's channel and the other's.
    pub fn shared_with(&self, other: &Model) -> Vec<(&'static Channel, &'static Channel)> {
        let theirs = |ours: &Channel| {
            other.channel(ours.name()).filter(|theirs| other.sendable().contains(theirs.index()))
        };
        self.model.each(self.model.sendable()).filter_map(|ours| Some((ours, theirs(ours)?))).collect()
    }

    /// The same outputs for another model. Channels and values that it lacks are left out.
    pub fn translated(&self, model: &'static Model, order: PairOrder) -> Self {
        let shared = self.shared_with(model);
        let mut panel = Panel::new(model, shared.iter().map(|(_, theirs)| theirs.index()).collect(), order);
        let mut state = State::default();
        let mut outputs = Vec::new();
        for TimedRequest { stamp, request } in &self.outputs {
            let changed = state.apply(&request.update());
            let carry = |&(ours, channel): &(&Channel, &'static Channel)| {
                Some(Setting { channel, level: channel.parse(&ours.value(state.raw(ours)).to_string())? })
            };
            let carried: Vec<_> =
                shared.iter().filter(|(ours, _)| changed.contains(ours.index())).filter_map(carry).collect();
            outputs.extend(
                panel.update(&carried).into_iter().map(|request| TimedRequest { stamp: *stamp, request }),
            );
        }
        Self { model, outputs, order, lasts_until: self.lasts_until }
    }

    /// The outputs that together give the state just before `time`, except for the `covered` channels.
    pub(super) fn state_before(&self, time: Time, mut covered: ChannelSet) -> Vec<&TimedRequest> {
        let mut setters = Vec::new();
        for output in self.outputs.iter().rev().filter(|output| output.stamp.time < time) {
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

impl TimedRequest {
    /// The model's own request for a recorded transfer, if that is an output that can be sent.
    pub fn recorded(stamp: Stamp, meaning: Meaning, setup: Option<Setup>, data: &[u8]) -> Option<Self> {
        let Meaning::Payload(stream) = meaning else { return None };
        Some(Self { stamp, request: stream.own_request(setup, data)? })
    }
}

#[derive(Default)]
struct RecordedOutputs {
    outputs: Vec<TimedRequest>,
    skipped: u64,
    rewritten: u64,
}

/// Collects each controller's outputs from a capture.
#[derive(Default)]
pub(crate) struct ScriptBuilder {
    by_device: BTreeMap<DeviceId, RecordedOutputs>,
}

impl ScriptBuilder {
    pub fn push(&mut self, event: &Event<'_>) {
        let (Some(controller), transfer) = (event.controller, &event.transfer) else { return };
        let is_report = transfer.kind == TransferKind::Interrupt && transfer.direction() == Direction::Input;
        if is_report || event.meaning == Meaning::Routine {
            return;
        }
        let recording = self.by_device.entry(controller.id).or_default();
        match TimedRequest::recorded(transfer.stamp, event.meaning, transfer.setup, &transfer.data) {
            Some(output) => {
                recording.rewritten += u64::from(transfer.setup != output.request.control_setup());
                recording.outputs.push(output);
            }
            None => recording.skipped += 1,
        }
    }

    pub fn has_outputs(&self, attachments: &[Controller]) -> bool {
        self.recordings(attachments).any(|recording| !recording.outputs.is_empty())
    }

    /// How many of the host's requests were neither standard ones nor whole outputs of the model.
    pub fn skipped(&self, attachments: &[Controller]) -> u64 {
        self.recordings(attachments).map(|recording| recording.skipped).sum()
    }

    /// How many outputs were recorded in another request than the model's own.
    pub fn rewritten(&self, attachments: &[Controller]) -> u64 {
        self.recordings(attachments).map(|recording| recording.rewritten).sum()
    }

    /// The script of one controller, over all the times that it was plugged in.
    pub fn finish(mut self, attachments: &[Controller]) -> Script {
        let recordings = attachments.iter().filter_map(|controller| self.by_device.remove(&controller.id));
        Script::recorded(attachments[0].model, recordings.flat_map(|recording| recording.outputs).collect())
    }

    fn recordings(&self, attachments: &[Controller]) -> impl Iterator<Item = &RecordedOutputs> {
        attachments.iter().filter_map(|controller| self.by_device.get(&controller.id))
    }
}
