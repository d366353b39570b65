//! The timeline as a chart, for a bug report or a wiki.
//!
//! [`buckets`] sums up the changes in bounded memory, and [`chart`] draws them once the end is known.

mod buckets;
mod chart;

use std::io::{self, Write};

use self::buckets::Buckets;
use self::chart::Chart;
use super::TimelineFormat;
use crate::identify::{Controller, Devices};
use crate::time::Time;
use crate::timeline::{Change, Filter};

/// A chart with more controllers than this would be too tall to read.
const MAX_CONTROLLERS: usize = 6;

pub(crate) struct Svg {
    title: String,
    start: Time,
    filter: Filter,
    controllers: Vec<(Controller, Buckets)>,
    is_incomplete: bool,
}

impl Svg {
    pub fn new(title: &str, filter: Filter) -> Self {
        Self {
            title: title.to_owned(),
            start: filter.window.from.unwrap_or_default(),
            filter,
            controllers: Vec::new(),
            is_incomplete: false,
        }
    }

    fn add(&mut self, change: &Change) {
        if self.controllers.is_empty() {
            self.start = self.start.min(change.stamp.time);
        }
        let known = self
            .controllers
            .iter()
            .position(|(controller, _)| controller.id == change.controller.id);
        if known.is_none() && self.controllers.len() < MAX_CONTROLLERS {
            self.controllers
                .push((change.controller, Buckets::new(self.start)));
        } else if known.is_none() {
            self.is_incomplete = true;
            return;
        }
        let place = known.unwrap_or(self.controllers.len() - 1);
        let (controller, buckets) = &mut self.controllers[place];
        *controller = change.controller;
        for (channel, raw) in change.rows() {
            buckets.add(change.stamp.time, channel.index(), channel.level(raw));
        }
    }
}

impl TimelineFormat for Svg {
    fn write(&mut self, changes: &[Change], _out: &mut Vec<u8>) {
        changes.iter().for_each(|change| self.add(change));
    }

    fn finish(&mut self, end: Time, devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        let mut chart = Chart::new(&self.title, self.start, end);
        for (controller, buckets) in &self.controllers {
            let until = devices[controller.id]
                .left_at
                .map_or(end, |left| left.min(end));
            chart.controller(
                *controller,
                self.filter.channels_of(controller.model),
                buckets,
                until,
            );
        }
        if self.is_incomplete {
            chart.note(&format!(
                "Only the first {MAX_CONTROLLERS} controllers are shown; choose with --device."
            ));
        }
        out.write_all(chart.finish().as_bytes())
    }
}
