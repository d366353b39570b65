//! Sums up how each controller was used: what the driver did, and how the host drove it.
//!
//! [`Usages`] follows the events, and keeps a [`Usage`] for each attachment. That counts the host's
//! [`requests`], and keeps the [`spread`] of its intervals and pulses. A [`habit`] is one part of a usage
//! that `diff` compares.

mod habit;
mod requests;
mod spread;

use std::collections::BTreeMap;

use foldhash::HashSet;

pub(crate) use self::habit::Habit;
pub(crate) use self::requests::RequestForm;
use self::requests::RequestForms;
pub(crate) use self::spread::Durations;
use crate::identify::{DeviceId, DeviceSummary, Event};
use crate::model::{
    Channel, ChannelChange, ChannelSet, Level, Meaning, Model, PairOrder, Role, SignedValue, State,
    Update,
};
use crate::scan::Scan;
use crate::time::Time;
use crate::timeline::Filter;
use crate::usb::{Direction, Setup};

/// The payloads in one direction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Payloads {
    pub count: u64,
    /// How many of them changed no channel.
    pub repeated: u64,
    pub intervals: Durations,
    first: Time,
    last: Time,
}

impl Payloads {
    /// Payloads per second, between the first and the last.
    pub fn rate(&self) -> Option<f64> {
        (self.last > self.first)
            .then(|| (self.count - 1) as f64 / (self.last - self.first).as_secs_f64())
    }

    fn add(&mut self, time: Time) {
        if self.count == 0 {
            self.first = time;
        } else {
            self.intervals.add(time - self.last);
        }
        self.last = time;
        self.count += 1;
    }
}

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
    /// By channel index: how long each lamp and motor stayed on, for each time that it was switched on and
    /// off.
    pulses: BTreeMap<usize, Durations>,
    /// Each level that a channel had, with the channel's index. The speed is the only numeric channel
    /// included.
    levels: HashSet<(usize, u16)>,
    state: State,
    /// By channel index: when each lamp and motor that is on now went on.
    on_since: BTreeMap<usize, Time>,
    /// Whether the values at the start of the window have been added to `levels`.
    has_starting_levels: bool,
}

impl Usage {
    fn new(model: &'static Model) -> Self {
        let (reports, outputs, requests, pulses, levels, state, on_since) = Default::default();
        Self {
            model,
            reports,
            outputs,
            refused: 0,
            start_up_reports: 0,
            requests,
            last_output: None,
            pair_orders: Vec::new(),
            pulses,
            levels,
            state,
            on_since,
            has_starting_levels: false,
        }
    }

    /// The values that a channel took, from the lowest up.
    fn values(&self, channel: &Channel) -> Vec<SignedValue> {
        let had = |height: &u16| self.levels.contains(&(channel.index(), *height));
        (0..=channel.top())
            .filter(had)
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
        self.model.each(self.model.select(|channel| {
            channel.is_switch()
                && channel.direction() == direction
                && self.levels.contains(&(channel.index(), 1))
        }))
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
            Some((
                channel,
                self.state
                    .get(channel)
                    .filter(|raw| *raw != channel.rest_raw())?,
            ))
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

    /// Follows the channels through a payload, and returns whether any changed.
    fn apply(&mut self, update: &Update<'_>, time: Time, filter: &Filter) -> bool {
        let mut has_changed = false;
        self.state
            .apply_and_list(update, &ChannelSet::ALL, false)
            .into_iter()
            .for_each(|ChannelChange { channel, raw, .. }| {
                has_changed = true;
                if self.has_starting_levels {
                    note_level(&mut self.levels, channel, raw);
                }
                if !matches!(channel.role(), Role::Lamp | Role::Motor) {
                    return;
                }
                match channel.effective_level(raw) {
                    Level::At(0) => {
                        if let Some(since) = self
                            .on_since
                            .remove(&channel.index())
                            .filter(|since| filter.window.contains(*since))
                        {
                            self.pulses
                                .entry(channel.index())
                                .or_default()
                                .add(time - since);
                        }
                    }
                    Level::At(_) => _ = self.on_since.entry(channel.index()).or_insert(time),
                    _ => {}
                }
            });
        has_changed
    }

    fn note_starting_levels(&mut self) {
        self.has_starting_levels = true;
        for channel in self.model.each(self.state.known()) {
            note_level(&mut self.levels, channel, self.state.raw(channel));
        }
    }

    fn count_output(&mut self, event: &Event<'_>, update: &Update<'_>) {
        let (transfer, time) = (&event.transfer, event.transfer.stamp.time);
        self.refused += u64::from(transfer.status().is_failure());
        if let Some(order) = update
            .stream
            .pair_order(&transfer.data)
            .filter(|order| !self.pair_orders.contains(order))
        {
            self.pair_orders.push(order);
        }
        let mut data = self
            .last_output
            .take()
            .map(|last| last.data)
            .unwrap_or_default();
        transfer.data[..].clone_into(&mut data);
        self.last_output = Some(LastOutput {
            time,
            meaning: event.meaning,
            setup: transfer.setup,
            data,
        });
    }
}

fn note_level(levels: &mut HashSet<(usize, u16)>, channel: &Channel, raw: u16) {
    if (!channel.is_numeric() || channel.role() == Role::Speed)
        && let Level::At(height) = channel.effective_level(raw)
    {
        levels.insert((channel.index(), height));
    }
}

/// A device, and its usage if it is a controller.
pub(crate) struct UsedDevice<'a> {
    pub summary: DeviceSummary<'a>,
    pub usage: Option<Usage>,
}

pub(crate) struct Usages {
    filter: Filter,
    /// Each device's usage, indexed by device id.
    by_device: Vec<Option<Box<Usage>>>,
}

impl Usages {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            by_device: Vec::new(),
        }
    }

    pub fn push(&mut self, event: &Event<'_>) {
        let (transfer, window) = (&event.transfer, self.filter.window);
        let (time, direction) = (transfer.stamp.time, event.transfer.direction());
        let Some(controller) = event.controller.filter(|_| !window.ends_before(time)) else {
            return;
        };
        let index = controller.id.index();
        if self.by_device.len() <= index {
            self.by_device.resize_with(index + 1, || None);
        }
        let slot = &mut self.by_device[index];
        // A late descriptor can change a device's model, and a raw model grows.
        slot.take_if(|usage| !usage.model.has_name_of(controller.model));
        let usage = slot.get_or_insert_with(|| Box::new(Usage::new(controller.model)));
        usage.model = controller.model;
        if !usage.has_starting_levels && window.from.is_none_or(|from| time > from) {
            usage.note_starting_levels();
        }

        let update = event.update();
        let has_changed = update
            .as_ref()
            .is_some_and(|update| usage.apply(update, time, &self.filter));
        if !window.contains(time) || !self.filter.allows(direction) {
            return;
        }
        if let Some(setup) = transfer.setup {
            usage.requests.add(setup, event);
        }
        if let Some(update) = &update {
            let payloads = if direction == Direction::Input {
                &mut usage.reports
            } else {
                &mut usage.outputs
            };
            payloads.add(time);
            payloads.repeated += u64::from(!has_changed);
            if direction == Direction::Output {
                usage.count_output(event, update);
            }
        } else if event.meaning == Meaning::StartUp {
            usage.reports.add(time);
            usage.start_up_reports += 1;
        }
    }

    /// Every selected device of the scan, in order of appearance.
    pub fn of_selected_devices(self, scan: &Scan) -> Vec<UsedDevice<'_>> {
        let (mut usages, mut devices) = (self.finish(scan), Vec::new());
        for summary in scan
            .reader
            .device_summaries()
            .into_iter()
            .filter(|device| device.is_selected)
        {
            let controller = summary.kind.controller();
            let usage = controller.map(|own| {
                usages
                    .remove(&own.id)
                    .unwrap_or_else(|| Usage::new(own.model))
            });
            devices.push(UsedDevice { summary, usage });
        }
        devices
    }

    /// The usage of each attachment that had any traffic.
    pub(super) fn finish(self, scan: &Scan) -> BTreeMap<DeviceId, Usage> {
        let mut usages = BTreeMap::new();
        for (device, usage) in scan.reader.devices().all().iter().zip(self.by_device) {
            let Some(mut usage) = usage else { continue };
            let is_there_at =
                |from: Time| from <= scan.end() && device.left_at.is_none_or(|left| left > from);
            if !usage.has_starting_levels && self.filter.window.from.is_some_and(is_there_at) {
                usage.note_starting_levels();
            }
            let wanted = self.filter.channels_of(usage.model);
            usage.levels.retain(|(index, _)| wanted.contains(*index));
            usage.pulses.retain(|index, _| wanted.contains(*index));
            usages.insert(device.id, *usage);
        }
        usages
    }
}
