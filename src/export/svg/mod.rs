//! The timeline as a chart, for a bug report or a wiki. It is drawn once the end is known.
//!
//! - [`buckets`]: sums up the changes in bounded memory.
//! - [`chart`]: lays out the page, with its headings, time axis and legend.
//! - [`lane`]: draws one channel's lane.
//! - [`canvas`]: the SVG that both draw on, with its measures and colours.

mod buckets;
mod canvas;
mod chart;
mod lane;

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
    charted: Vec<Charted>,
    /// Whether there were more controllers than the chart has room for.
    is_incomplete: bool,
}

/// A controller in the chart, with what its channels did.
struct Charted {
    controller: Controller,
    buckets: Buckets,
}

impl Svg {
    pub fn new(title: &str, filter: Filter) -> Self {
        Self {
            title: title.to_owned(),
            start: filter.window.from.unwrap_or_default(),
            filter,
            charted: Vec::new(),
            is_incomplete: false,
        }
    }

    fn add(&mut self, change: &Change) {
        let time = change.stamp.time;
        let controller = change.controller;
        if self.charted.is_empty() {
            self.start = self.start.min(time);
        }
        let known = self
            .charted
            .iter()
            .position(|charted| charted.controller.id == controller.id);
        let index = match known {
            Some(index) => index,
            None if self.charted.len() < MAX_CONTROLLERS => {
                let buckets = Buckets::new(self.start);
                self.charted.push(Charted {
                    controller,
                    buckets,
                });
                self.charted.len() - 1
            }
            None => {
                self.is_incomplete = true;
                return;
            }
        };
        let charted = &mut self.charted[index];
        // The controller's model may have gained channels.
        charted.controller = controller;
        for (channel, raw) in change.rows() {
            charted
                .buckets
                .add(time, channel.index(), channel.level(raw));
        }
    }
}

impl TimelineFormat for Svg {
    fn write(&mut self, changes: &[Change], _out: &mut Vec<u8>) {
        for change in changes {
            self.add(change);
        }
    }

    fn finish(&mut self, end: Time, devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        let mut chart = Chart::new(&self.title, self.start, end);
        for Charted {
            controller,
            buckets,
        } in &self.charted
        {
            let left_at = devices[controller.id].left_at;
            let until = left_at.unwrap_or(end).min(end);
            let wanted = self.filter.channels_of(controller.model);
            chart.controller(*controller, wanted, buckets, until);
        }
        if self.is_incomplete {
            chart.note(&format!(
                "Only the first {MAX_CONTROLLERS} controllers are shown; choose with --device."
            ));
        }
        out.write_all(chart.finish().as_bytes())
    }
}
