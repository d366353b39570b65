//! The timeline as CSV or JSON Lines, with a row for each channel that changed.

use std::io::{self, Write};

use super::value_cache::ValueCache;
use super::{Syntax, TIMELINE_COLUMNS, TimelineFormat};
use crate::identify::Devices;
use crate::model::Channel;
use crate::time::Time;
use crate::timeline::Change;

pub(crate) struct RowFormat {
    syntax: Syntax,
    /// The header waits for the first row or the end of the input, so that a failed run prints
    /// nothing.
    header: String,
    /// The fields after `frame`.
    values: ValueCache,
}

impl RowFormat {
    pub fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            header: syntax.header([TIMELINE_COLUMNS, "direction", "channel", "value", "raw"]),
            values: ValueCache::default(),
        }
    }

    fn write_row(&mut self, change: &Change, channel: &Channel, raw: u16, out: &mut Vec<u8>) {
        let syntax = self.syntax;
        let controller = &change.controller;
        // Only the time and the frame are new in each row. The rest of its line is cached.
        let out = syntax
            .record(change.stamp.time, out)
            .number("frame", change.stamp.frame.0)
            .pause();
        let write_rest = |out: &mut Vec<u8>| {
            let raw_bytes = &raw.to_be_bytes()[2 - channel.raw_width()..];
            syntax
                .resume(out)
                .address("device", controller.address)
                .text("model", controller.model.name())
                .text("direction", change.direction.name())
                .text("channel", channel.name())
                .value("value", Some(channel.value(raw)))
                .hex("raw", raw_bytes)
                .end();
        };
        self.values.push(controller, channel, raw, out, write_rest);
    }
}

impl TimelineFormat for RowFormat {
    fn write(&mut self, changes: &[Change], out: &mut Vec<u8>) {
        if !changes.is_empty() {
            out.extend_from_slice(self.header.as_bytes());
            self.header.clear();
        }
        for change in changes {
            for (channel, raw) in change.rows() {
                self.write_row(change, channel, raw, out);
            }
        }
    }

    fn finish(&mut self, _end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.header.as_bytes())
    }
}
