//! Keeps track of which notches and buttons a controller has reported during `selftest`.

use std::collections::BTreeSet;

use super::{Exchange, judge};
use crate::identify::Event;
use crate::model::{Channel, Level, Model, Role, State};
use crate::usb::Direction;

/// This many surprises are enough to diagnose a controller, and few enough to paste into a message.
const MAX_SURPRISES: usize = 24;

#[derive(Clone, Debug)]
pub(crate) struct Checklist {
    pub model: &'static Model,
    pub state: State,
    /// Every pair of a channel's index and a level that the channel has had.
    seen: BTreeSet<(usize, u16)>,
    /// The ways in which the reports departed from the model's tables, each listed once.
    pub surprises: Vec<String>,
}

impl Checklist {
    pub fn new(model: &'static Model) -> Self {
        Self { model, state: State::default(), seen: BTreeSet::new(), surprises: Vec::new() }
    }

    pub fn push(&mut self, event: &Event<'_>) {
        let exchange = Exchange::of(event);
        if exchange.direction() == Direction::Output {
            return;
        }
        judge(self.model, &exchange, &mut |departure| {
            let surprise = departure.found(self.model, &exchange);
            if self.surprises.len() < MAX_SURPRISES && !self.surprises.contains(&surprise) {
                self.surprises.push(surprise);
            }
        });
        if let Some(update) = exchange.update() {
            self.state.apply(&update);
            for (channel, raw) in update.readings() {
                if let Level::At(height) = channel.level(raw) {
                    self.seen.insert((channel.index(), height));
                }
            }
        }
    }

    /// The inputs that have named values.
    pub fn channels(&self) -> impl Iterator<Item = &'static Channel> + use<> {
        self.model.each(
            self.model.select(|channel| channel.direction() == Direction::Input && !channel.is_numeric()),
        )
    }

    /// A channel's levels, and whether each has been seen. A button has to go down and up, so that
    /// a stuck button does not pass.
    pub fn items(&self, channel: &Channel) -> Vec<(Level, bool)> {
        let has_seen = |height: u16| self.seen.contains(&(channel.index(), height));
        match channel.role() {
            Role::Button | Role::Pedal => vec![(Level::At(1), has_seen(0) && has_seen(1))],
            _ => (0..=channel.top()).map(|height| (Level::At(height), has_seen(height))).collect(),
        }
    }
}
