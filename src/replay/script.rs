//! One controller's outputs, as a capture or a sequence gives them.

use std::collections::BTreeMap;

use crate::model::{ChannelSet, Direction, Level, Model, PairOrder, Panel, Request, Setting, State};
use crate::time::Time;
use crate::timeline::{Controller, Event, Meaning};
use crate::usb::{DeviceId, Flow, Stamp, TransferKind};

/// One output, and where it stands in its source. A sequence's frame is its line.
#[derive(Clone, Debug)]
pub(crate) struct Cue {
    pub stamp: Stamp,
    pub request: Request,
}

#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub model: &'static Model,
    pub cues: Vec<Cue>,
    /// For the requests that are made here and not recorded: the reset, for one.
    pub order: PairOrder,
}

impl Script {
    /// Takes the byte order from the last output that shows one.
    pub fn recorded(model: &'static Model, cues: Vec<Cue>) -> Self {
        let order =
            cues.iter().rev().find_map(|cue| model.pair_order(cue.request.data())).unwrap_or_default();
        Self { model, cues, order }
    }

    /// The last output's time.
    pub fn end(&self) -> Time {
        self.cues.last().map(|cue| cue.stamp.time).unwrap_or_default()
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
        let mut cues = Vec::new();
        for Cue { stamp, request } in &self.cues {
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
            cues.extend(requests.into_iter().map(|request| Cue { stamp: *stamp, request }));
        }
        Self { model, cues, order }
    }

    /// The cues that together give the state just before `time`, but for the `covered` channels.
    pub(super) fn state_before(&self, time: Time, mut covered: ChannelSet) -> Vec<&Cue> {
        let mut cues = Vec::new();
        let outputs = self.model.going(Direction::Output);
        for cue in self.cues.iter().rev().filter(|cue| cue.stamp.time < time) {
            let channels = self.model.read_output(outputs, cue.request.setup(), cue.request.data()).channels;
            if !(channels & !covered).is_empty() {
                covered = covered | channels;
                cues.push(cue);
            }
        }
        cues.reverse();
        cues
    }
}

#[derive(Default)]
struct Recording {
    cues: Vec<Cue>,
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
            Some(request) => recording.cues.push(Cue { stamp: transfer.head.stamp, request }),
            None => recording.skipped += 1,
        }
    }

    pub fn has_outputs(&self, performance: &[Controller]) -> bool {
        self.recordings(performance).any(|recording| !recording.cues.is_empty())
    }

    /// How many of the host's requests were neither standard ones nor whole outputs of the model.
    pub fn skipped(&self, performance: &[Controller]) -> u64 {
        self.recordings(performance).map(|recording| recording.skipped).sum()
    }

    /// The script of a performance, which has at least one controller.
    pub fn finish(mut self, performance: &[Controller]) -> Script {
        let recordings = performance.iter().filter_map(|controller| self.by_device.remove(&controller.id));
        Script::recorded(performance[0].model, recordings.flat_map(|recording| recording.cues).collect())
    }

    fn recordings(&self, performance: &[Controller]) -> impl Iterator<Item = &Recording> {
        performance.iter().filter_map(|controller| self.by_device.get(&controller.id))
    }
}
