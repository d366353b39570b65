//! Keeps track of which notches and buttons a controller has reported.

use std::collections::BTreeSet;
use std::fmt;

use crate::analysis::{Exchange, judge};
use crate::identify::Event;
use crate::model::{Channel, Level, Model, Role, State};
use crate::text::listed;
use crate::usb::Direction;

/// This many surprises are enough to diagnose a controller, and few enough to paste into a message.
const MAX_SURPRISES: usize = 24;

#[derive(Clone, Debug)]
pub(super) struct Checklist {
    model: &'static Model,
    state: State,
    /// Every pair of a channel's index and a level that the channel has had.
    seen: BTreeSet<(usize, u16)>,
    /// The ways in which the reports departed from the model's tables, each listed once.
    pub surprises: Vec<Surprise>,
    /// The last value of each channel that is in its table.
    notches: State,
}

/// One way in which the reports departed from the tables. For bits that are in no table, the
/// notches that came just before and after them tell what they stand for.
#[derive(Clone, Debug)]
pub(super) struct Surprise {
    found: String,
    channel: Option<&'static Channel>,
    previous_notch: Option<Level>,
    next_notch: Option<Level>,
}

/// The notches of one handle, the directions of one pad, or all of the buttons.
pub(super) struct Group {
    pub label: &'static str,
    pub items: Vec<TickBox>,
}

pub(super) struct TickBox {
    pub name: String,
    pub is_seen: bool,
    pub is_current: bool,
    /// Whether the item is a button that is pressed now.
    pub is_held_down: bool,
    /// A pedal is an accessory, which many owners lack.
    pub is_optional: bool,
}

impl Checklist {
    pub fn new(model: &'static Model) -> Self {
        Self {
            model,
            state: State::default(),
            seen: BTreeSet::new(),
            surprises: Vec::new(),
            notches: State::default(),
        }
    }

    pub fn push(&mut self, event: &Event<'_>) {
        let exchange = Exchange::of(event);
        if exchange.direction() == Direction::Output {
            return;
        }
        judge(self.model, &exchange, &mut |departure| {
            let found = departure.found(self.model, &exchange);
            self.note_surprise(found, departure.channel(self.model));
        });
        let Some(update) = exchange.update() else {
            return;
        };
        self.state.apply(&update);
        for (channel, raw) in update.readings() {
            if let Level::At(height) = channel.level(raw) {
                self.note_notch(channel, height);
            }
        }
    }

    fn note_surprise(&mut self, found: String, channel: Option<&'static Channel>) {
        let is_known = self.surprises.iter().any(|known| known.found == found);
        if is_known || self.surprises.len() >= MAX_SURPRISES {
            return;
        }
        self.surprises.push(Surprise {
            found,
            channel,
            previous_notch: channel.and_then(|channel| self.notches.level(channel)),
            next_notch: None,
        });
    }

    /// Ticks off a value that is in the channel's table.
    fn note_notch(&mut self, channel: &Channel, height: u16) {
        self.seen.insert((channel.index(), height));
        self.notches.set(channel, Level::At(height));
        for surprise in &mut self.surprises {
            let is_same_channel = surprise.channel.map(Channel::index) == Some(channel.index());
            if is_same_channel && surprise.next_notch.is_none() {
                surprise.next_notch = Some(Level::At(height));
            }
        }
    }

    /// A tick box for each named value of each input.
    pub fn groups(&self) -> Vec<Group> {
        let mut groups = Vec::new();
        let mut buttons = Vec::new();
        let inputs = self.model.each(self.model.channels_in(Direction::Input));
        for channel in inputs.filter(|channel| !channel.is_numeric()) {
            if matches!(channel.role(), Role::Button | Role::Pedal) {
                buttons.push(self.button_box(channel));
            } else {
                let boxes = (0..=channel.top()).map(|height| self.tick_box(channel, height));
                groups.push(Group {
                    label: channel.name(),
                    items: boxes.collect(),
                });
            }
        }
        if !buttons.is_empty() {
            groups.push(Group {
                label: "buttons",
                items: buttons,
            });
        }
        groups
    }

    fn tick_box(&self, channel: &Channel, height: u16) -> TickBox {
        TickBox {
            name: channel.value_at(Level::At(height)).to_string(),
            is_seen: self.seen.contains(&(channel.index(), height)),
            is_current: self.state.level(channel) == Some(Level::At(height)),
            is_held_down: false,
            is_optional: channel.role() == Role::Pedal,
        }
    }

    /// A button has to go down and up, so that a stuck button does not pass.
    fn button_box(&self, channel: &Channel) -> TickBox {
        let up = self.tick_box(channel, 0);
        let down = self.tick_box(channel, 1);
        TickBox {
            name: channel.short_name().to_owned(),
            is_seen: up.is_seen && down.is_seen,
            is_held_down: down.is_current,
            ..down
        }
    }

    /// The buttons that are pressed in the last report. At the end of the test, they count as
    /// stuck.
    pub fn held_down(&self) -> Vec<String> {
        let items = self.groups().into_iter().flat_map(|group| group.items);
        items
            .filter(|item| item.is_held_down)
            .map(|item| item.name)
            .collect()
    }
}

impl fmt::Display for Surprise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.found)?;
        let Some(channel) = self.channel else {
            return Ok(());
        };
        if let Some(notch) = self.previous_notch {
            write!(f, ", after {}", channel.value_at(notch))?;
        }
        if let Some(notch) = self.next_notch {
            write!(f, ", before {}", channel.value_at(notch))?;
        }
        Ok(())
    }
}

impl Group {
    pub fn in_words(&self) -> String {
        let unseen: Vec<_> = self
            .items
            .iter()
            .filter(|item| !item.is_seen)
            .map(|item| &item.name)
            .collect();
        let total = self.items.len();
        match total - unseen.len() {
            0 => "none seen".to_owned(),
            seen if seen == total => format!("all {total} seen"),
            seen => format!("{seen} of {total} seen; not {}", listed(unseen, "or")),
        }
    }
}
