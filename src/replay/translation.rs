//! Plays one model's script on another, by the names of their channels.

use super::Script;
use crate::model::{Channel, Level, Model, PairOrder, Panel, Role, Setting, State, TimedRequest};

impl Script {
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
        Self::new(model, order, self.outputs().iter().flat_map(translate)).with_timing_of(self)
    }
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
