//! Sums up how each controller was used.

use std::collections::{BTreeMap, BTreeSet};

use crate::identify::Event;
use crate::model::{Channel, Direction, Level, Meaning, Model, Role, Value};
use crate::time::Time;
use crate::timeline::{Change, Changes, Filter};
use crate::usb::{DeviceId, Devices};

/// The payloads in one direction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Payloads {
    pub count: u64,
    first: Time,
    last: Time,
}

impl Payloads {
    /// Payloads per second, between the first and the last.
    pub fn rate(self) -> Option<f64> {
        (self.last > self.first).then(|| (self.count - 1) as f64 / (self.last - self.first).as_secs_f64())
    }

    fn add(&mut self, time: Time) {
        if self.count == 0 {
            self.first = time;
        }
        self.last = time;
        self.count += 1;
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Usage {
    pub reports: Payloads,
    pub outputs: Payloads,
    pub refused: u64,
    /// Each channel's index with each level that it had.
    levels: BTreeSet<(usize, u16)>,
}

impl Usage {
    /// The values that a channel took, from the lowest up.
    pub fn values(&self, model: &Model, index: usize) -> impl DoubleEndedIterator<Item = Value> {
        let channel = &model.channels()[index];
        self.levels
            .range((index, 0)..=(index, u16::MAX))
            .map(|(_, level)| channel.value_at(Level::At(*level)))
    }

    pub fn top_speed(&self, model: &Model) -> Option<u16> {
        match self.values(model, model.with_role(Role::Speed).iter().next()?).next_back()? {
            Value::Number(speed) => speed.try_into().ok(),
            _ => None,
        }
    }

    /// The switches that were on at some time.
    pub fn switched_on(&self, model: &Model, direction: Direction) -> impl Iterator<Item = &'static Channel> {
        let switches = model.select(|channel| channel.is_switch() && channel.direction() == direction);
        model.each(switches.iter().filter(|index| self.levels.contains(&(*index, 1))).collect())
    }
}

pub(crate) struct Usages {
    filter: Filter,
    changes: Changes,
    by_device: BTreeMap<DeviceId, Usage>,
}

impl Usages {
    pub fn new(filter: Filter) -> Self {
        Self { changes: Changes::new(filter.clone()), filter, by_device: BTreeMap::new() }
    }

    pub fn push(&mut self, event: &Event<'_>) {
        self.changes.push(event, &mut |change| note_levels(&mut self.by_device, change));
        let direction = match event.meaning {
            Meaning::Payload(stream) => stream.direction(),
            Meaning::StartUp => Direction::Input,
            _ => return,
        };
        let time = event.transfer.head.stamp.time;
        if self.filter.window.contains(time) && self.filter.allows(direction) {
            let usage = self.by_device.entry(event.transfer.tag.device).or_default();
            if direction == Direction::Input {
                usage.reports.add(time);
            } else {
                usage.outputs.add(time);
                usage.refused += u64::from(event.transfer.status().is_failure());
            }
        }
    }

    pub fn finish(mut self, devices: &Devices, end: Time) -> BTreeMap<DeviceId, Usage> {
        self.changes.finish(devices, end, &mut |change| note_levels(&mut self.by_device, change));
        self.by_device
    }
}

fn note_levels(by_device: &mut BTreeMap<DeviceId, Usage>, change: &Change<'_>) {
    let levels =
        change.rows().filter_map(|(channel, raw)| Some((channel.index(), channel.level(raw).height()?)));
    by_device.entry(change.controller.id).or_default().levels.extend(levels);
}
