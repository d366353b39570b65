//! The timeline as CSV or JSON Lines, with a row for each channel that changed.

use std::io::{self, Write};

use super::value_cache::ValueCache;
use super::{Syntax, TIMELINE_COLUMNS, TimelineFormat};
use crate::identify::Devices;
use crate::time::Time;
use crate::timeline::Change;

pub(crate) struct RowFormat {
    syntax: Syntax,
    /// The header waits for the first row or the end of the input, so that a failed run prints nothing.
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
}

impl TimelineFormat for RowFormat {
    fn write(&mut self, changes: &[Change], out: &mut Vec<u8>) {
        if !changes.is_empty() {
            out.extend(std::mem::take(&mut self.header).bytes());
        }
        for change in changes {
            let Change {
                stamp,
                controller,
                direction,
                ..
            } = change;
            for (channel, raw) in change.rows() {
                // Only the time and the frame are new in each row. The rest of its line is cached.
                let started = self
                    .syntax
                    .record(stamp.time, out)
                    .number("frame", stamp.frame.0);
                self.values
                    .push(controller, channel, raw, started.pause(), |out| {
                        (self.syntax.resume(out))
                            .address("device", controller.address)
                            .text("model", controller.model.name())
                            .text("direction", direction.name())
                            .text("channel", channel.name())
                            .value("value", Some(channel.value(raw)))
                            .hex("raw", &raw.to_be_bytes()[2 - channel.raw_width()..])
                            .end();
                    });
            }
        }
    }

    fn finish(&mut self, _end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.header.as_bytes())
    }
}
