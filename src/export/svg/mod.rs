//! The timeline as a chart, for a bug report or a wiki. It is drawn once the end is known.
//!
//! - [`recording`]: what one controller's channels did.
//! - [`buckets`]: sums up those changes in bounded memory.
//! - [`chart`]: lays out the page, with its headings, time axis and legend.
//! - [`lane`]: draws one channel's lane.
//! - [`canvas`]: the SVG that both draw on, with its measures and colours.

mod buckets;
mod canvas;
mod chart;
mod lane;
mod recording;

use std::io::{self, Write};

use self::chart::Chart;
use self::recording::Recording;
use super::TimelineFormat;
use crate::identify::Devices;
use crate::time::Time;
use crate::timeline::{Change, Filter};

/// A chart with more controllers than this would be too tall to read.
const MAX_CONTROLLERS: usize = 6;

pub(crate) struct Svg {
    title: String,
    start: Time,
    filter: Filter,
    charted: Vec<Recording>,
    /// Whether there were more controllers than the chart has room for.
    is_incomplete: bool,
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
                self.charted.push(Recording::new(controller, self.start));
                self.charted.len() - 1
            }
            None => {
                self.is_incomplete = true;
                return;
            }
        };
        self.charted[index].add(change);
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
        for recording in &self.charted {
            let controller = recording.controller;
            let left_at = devices[controller.id].left_at;
            let until = left_at.unwrap_or(end).min(end);
            let wanted = self.filter.channels_of(controller.model);
            chart.controller(recording, wanted & recording.channels(), until);
        }
        if self.is_incomplete {
            chart.note(&format!(
                "Only the first {MAX_CONTROLLERS} controllers are shown; choose with --device."
            ));
        }
        out.write_all(chart.finish().as_bytes())
    }
}
