//! One controller's outputs, as a capture or a sequence gives them.

use std::collections::BTreeMap;

use crate::identify::{Controller, Event};
use crate::model::{ChannelSet, Direction, Level, Meaning, Model, PairOrder, Panel, Request, Setting, State};
use crate::time::Time;
use crate::usb::{DeviceId, Flow, Stamp, TransferKind};

/// One output, and where it stands in its source. A sequence's frame is its line.
#[derive(Clone, Debug)]
pub(crate) struct TimedRequest {
    pub stamp: Stamp,
    pub request: Request,
}

#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub model: &'static Model,
    pub outputs: Vec<TimedRequest>,
    /// For the requests that are made here and not recorded: the reset, for one.
    pub order: PairOrder,
}

impl Script {
    /// Takes the byte order from the last output that shows one.
    pub fn recorded(model: &'static Model, outputs: Vec<TimedRequest>) -> Self {
        let order = outputs
            .iter()
            .rev()
            .find_map(|output| model.pair_order(output.request.data()))
            .unwrap_or_default();
        Self { model, outputs, order }
    }

    /// The last output's time.
    pub fn end(&self) -> Time {
        self.outputs.last().map(|output| output.stamp.time).unwrap_or_default()
    }

    /// The outputs that another model has too, by their indices in this one and in that one.
    pub fn shared_with(&self, other: &Model) -> Vec<(usize, usize)> {
        let outputs = self.model.going(Direction::Output).iter();
        outputs
            .filter_map(|index| Some((index, other.index_of(self.model.channels()[index].name())?)))
            .collect()
    }

    /// The same performance on another model, as far as that has the channels.
    pub fn translated(&self, model: &'static Model, order: PairOrder) -> Self {
        let shared = self.shared_with(model);
        let mut panel = Panel::new(model, shared.iter().map(|(_, theirs)| *theirs).collect(), order);
        let mut state = State::default();
        let mut outputs = Vec::new();
        for TimedRequest { stamp, request } in &self.outputs {
            let changed = state.apply(self.model, self.model.read_request(request));
            let carried =
                shared.iter().filter(|(ours, _)| changed.contains(*ours)).filter_map(|&(ours, index)| {
                    // Channels of one name have the same levels in every model.
                    state
                        .level(self.model, ours)
                        .filter(|level| *level != Level::Unknown)
                        .map(|level| Setting { index, level })
                });
            let requests = panel.update(&carried.collect::<Vec<_>>());
            outputs.extend(requests.into_iter().map(|request| TimedRequest { stamp: *stamp, request }));
        }
        Self { model, outputs, order }
    }

    /// The cues that together give the state just before `time`, but for the `covered` channels.
    pub(super) fn state_before(&self, time: Time, mut covered: ChannelSet) -> Vec<&TimedRequest> {
        let mut setters = Vec::new();
        let outputs = self.model.going(Direction::Output);
        for output in self.outputs.iter().rev().filter(|output| output.stamp.time < time) {
            let channels =
                self.model.read_output(outputs, output.request.setup(), output.request.data()).channels;
            if !(channels & !covered).is_empty() {
                covered = covered | channels;
                setters.push(output);
            }
        }
        setters.reverse();
        setters
    }
}

#[derive(Default)]
struct Recording {
    outputs: Vec<TimedRequest>,
    skipped: u64,
}

/// Collects each controller's outputs from a capture.
#[derive(Default)]
pub(crate) struct ScriptBuilder {
    by_device: BTreeMap<DeviceId, Recording>,
}

impl ScriptBuilder {
    pub fn push(&mut self, event: &Event<'_>) {
        let (Some(controller), transfer) = (event.controller, event.transfer) else { return };
        let is_report = transfer.head.kind == TransferKind::Interrupt && transfer.flow() == Flow::In;
        if is_report || event.meaning == Meaning::Routine {
            return;
        }
        let recording = self.by_device.entry(controller.id).or_default();
        let setup = transfer.head.setup.filter(|_| event.meaning.output().is_some());
        match setup.and_then(|setup| controller.model.own_request(setup, transfer.data)) {
            Some(request) => recording.outputs.push(TimedRequest { stamp: transfer.head.stamp, request }),
            None => recording.skipped += 1,
        }
    }

    pub fn has_outputs(&self, plug_ins: &[Controller]) -> bool {
        self.recordings(plug_ins).any(|recording| !recording.outputs.is_empty())
    }

    /// How many of the host's requests were neither standard ones nor whole outputs of the model.
    pub fn skipped(&self, plug_ins: &[Controller]) -> u64 {
        self.recordings(plug_ins).map(|recording| recording.skipped).sum()
    }

    /// The script of a performance, which has at least one controller.
    pub fn finish(mut self, plug_ins: &[Controller]) -> Script {
        let recordings = plug_ins.iter().filter_map(|controller| self.by_device.remove(&controller.id));
        Script::recorded(plug_ins[0].model, recordings.flat_map(|recording| recording.outputs).collect())
    }

    fn recordings(&self, plug_ins: &[Controller]) -> impl Iterator<Item = &Recording> {
        plug_ins.iter().filter_map(|controller| self.by_device.get(&controller.id))
    }
}
