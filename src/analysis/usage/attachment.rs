//! How one controller was used while it was attached.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::requests::RequestForms;
use super::{Durations, Payloads};
use crate::identify::Event;
use crate::model::{
    Channel, ChannelChange, ChannelSet, Level, Meaning, Model, PairOrder, Role, SignedValue, State,
    Transitions, Update,
};
use crate::time::{Time, Window};
use crate::timeline::Filter;
use crate::usb::{Direction, Setup};

#[derive(Clone, Debug)]
pub(crate) struct LastOutput {
    pub time: Time,
    pub meaning: Meaning,
    pub setup: Option<Setup>,
    pub data: Vec<u8>,
}

/// One attachment of one controller, within the filter.
#[derive(Clone, Debug)]
pub(crate) struct Usage {
    pub model: &'static Model,
    pub reports: Payloads,
    pub outputs: Payloads,
    pub refused: u64,
    pub start_up_reports: u64,
    pub requests: RequestForms,
    pub last_output: Option<LastOutput>,
    /// The byte orders that a Type 2's outputs showed.
    pub pair_orders: Vec<PairOrder>,
    /// How long each pulse of a lamp or a motor lasted, keyed by channel index.
    pulses: BTreeMap<usize, Durations>,
    /// Each level that a channel had. The speed is the only numeric channel included.
    levels: HashSet<SeenLevel>,
    state: State,
    /// The start of each pulse that has not ended yet, keyed by channel index.
    on_since: BTreeMap<usize, Time>,
    /// Whether the values at the start of the window have been added to `levels`.
    has_starting_levels: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct SeenLevel {
    channel_index: usize,
    height: u16,
}

impl Usage {
    fn has_been_at(&self, channel: &Channel, height: u16) -> bool {
        self.levels.contains(&SeenLevel {
            channel_index: channel.index(),
            height,
        })
    }

    /// The values that a channel took, from the lowest up.
    fn values(&self, channel: &Channel) -> Vec<SignedValue> {
        (0..=channel.top())
            .filter(|height| self.has_been_at(channel, *height))
            .map(|height| channel.value_at(Level::At(height)))
            .collect()
    }

    /// Each handle's name, with the notches that it was in.
    pub fn notches(&self) -> impl Iterator<Item = (&'static str, Vec<SignedValue>)> {
        self.model
            .each(self.model.with_role(Role::Handle))
            .map(|handle| (handle.name(), self.values(handle)))
    }

    pub fn top_speed(&self) -> Option<u16> {
        let speed = self.model.each(self.model.with_role(Role::Speed)).next()?;
        if let SignedValue::Number(top) = *self.values(speed).last()? {
            top.try_into().ok()
        } else {
            None
        }
    }

    /// The switches that were on at some time.
    pub fn switched_on(&self, direction: Direction) -> impl Iterator<Item = &'static Channel> {
        let switches = self.model.select(|channel| {
            channel.is_switch() && channel.direction() == direction && self.has_been_at(channel, 1)
        });
        self.model.each(switches)
    }

    /// Each lamp and motor that went on and off again, with how long it was on each time.
    pub fn pulses(&self) -> impl Iterator<Item = (&'static Channel, &Durations)> {
        self.pulses
            .iter()
            .map(|(index, durations)| (&self.model.channels()[*index], durations))
    }

    /// The outputs that are neither off nor blank at the end, with their bits.
    pub fn left_showing(&self) -> impl Iterator<Item = (&'static Channel, u16)> {
        let outputs = self
            .model
            .channels()
            .iter()
            .filter(|channel| channel.direction() == Direction::Output);
        outputs.filter_map(|channel| {
            let raw = self.state.get(channel)?;
            (raw != channel.rest_raw()).then_some((channel, raw))
        })
    }

    /// `status-first`, `function-first` or `mixed`.
    pub fn pair_order_name(&self) -> Option<&'static str> {
        match self.pair_orders[..] {
            [] => None,
            [only] => Some(only.name()),
            _ => Some("mixed"),
        }
    }
}

/// The collector builds a usage with these methods.
impl Usage {
    pub(super) fn new(model: &'static Model) -> Self {
        Self {
            model,
            reports: Payloads::default(),
            outputs: Payloads::default(),
            refused: 0,
            start_up_reports: 0,
            requests: RequestForms::default(),
            last_output: None,
            pair_orders: Vec::new(),
            pulses: BTreeMap::new(),
            levels: HashSet::default(),
            state: State::default(),
            on_since: BTreeMap::new(),
            has_starting_levels: false,
        }
    }

    /// Follows the channels through an event, and counts the event if the filter lets it through.
    pub(super) fn push(&mut self, event: &Event<'_>, filter: &Filter) {
        let time = event.transfer.stamp.time;
        let direction = event.transfer.direction();
        if filter.window.from.is_none_or(|from| time > from) {
            self.note_starting_levels();
        }
        let update = event.update();
        let has_changed = match &update {
            Some(update) => self.apply(update, time, &filter.window),
            None => false,
        };
        if !filter.window.contains(time) || !filter.allows(direction) {
            return;
        }

        if let Some(setup) = event.transfer.setup {
            self.requests.add(setup, event);
        }
        if let Some(update) = &update {
            let payloads = match direction {
                Direction::Input => &mut self.reports,
                Direction::Output => &mut self.outputs,
            };
            payloads.add(time);
            payloads.repeated += u64::from(!has_changed);
            if direction == Direction::Output {
                self.count_output(event, update);
            }
        } else if event.meaning == Meaning::StartUp {
            self.reports.add(time);
            self.start_up_reports += 1;
        }
    }

    /// Notes the levels that the channels have as the window starts. Only the first call counts.
    pub(super) fn note_starting_levels(&mut self) {
        if self.has_starting_levels {
            return;
        }
        self.has_starting_levels = true;
        for channel in self.model.each(self.state.known()) {
            self.note_level(channel, self.state.raw(channel));
        }
    }

    /// Forgets the levels and pulses of all other channels.
    pub(super) fn keep_only(&mut self, wanted: ChannelSet) {
        self.levels
            .retain(|level| wanted.contains(level.channel_index));
        self.pulses.retain(|index, _| wanted.contains(*index));
    }

    /// Follows the channels through a payload, and returns whether any changed.
    fn apply(&mut self, update: &Update<'_>, time: Time, window: &Window) -> bool {
        let changes = self
            .state
            .apply_and_list(update, &ChannelSet::ALL, Transitions::Keep);
        for &ChannelChange { channel, raw, .. } in &changes {
            if self.has_starting_levels {
                self.note_level(channel, raw);
            }
            if matches!(channel.role(), Role::Lamp | Role::Motor) {
                self.follow_pulse(channel, raw, time, window);
            }
        }
        !changes.is_empty()
    }

    fn note_level(&mut self, channel: &Channel, raw: u16) {
        if channel.is_numeric() && channel.role() != Role::Speed {
            return;
        }
        if let Level::At(height) = channel.effective_level(raw) {
            self.levels.insert(SeenLevel {
                channel_index: channel.index(),
                height,
            });
        }
    }

    /// Times a lamp or a motor. A pulse counts only if it began within the window.
    fn follow_pulse(&mut self, channel: &Channel, raw: u16, time: Time, window: &Window) {
        let index = channel.index();
        match channel.effective_level(raw) {
            Level::At(0) => {
                let on_since = self.on_since.remove(&index);
                if let Some(since) = on_since
                    && window.contains(since)
                {
                    self.pulses.entry(index).or_default().add(time - since);
                }
            }
            Level::At(_) => {
                self.on_since.entry(index).or_insert(time);
            }
            _ => {}
        }
    }

    fn count_output(&mut self, event: &Event<'_>, update: &Update<'_>) {
        let transfer = &event.transfer;
        self.refused += u64::from(transfer.status().is_failure());
        if let Some(order) = update.stream.pair_order(&transfer.data)
            && !self.pair_orders.contains(&order)
        {
            self.pair_orders.push(order);
        }
        // The previous output's buffer is used again, which saves an allocation for each output.
        let previous = self.last_output.take();
        let mut data = previous.map(|output| output.data).unwrap_or_default();
        transfer.data[..].clone_into(&mut data);
        self.last_output = Some(LastOutput {
            time: transfer.stamp.time,
            meaning: event.meaning,
            setup: transfer.setup,
            data,
        });
    }
}
