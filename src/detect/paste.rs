//! Counts the lines of a text that hold a report, to tell whether it is pasted hex.

use crate::capture::TextKind;
use crate::usb::PastedLine;

/// This many reports of one length in a row are pasted hex, so a live source need not be read to
/// its end.
const CONVINCING_RUN: u32 = 8;
/// A hex dump in some other log has this many bytes on each line, so such a run proves nothing.
const DUMP_WIDTH: usize = 16;

#[derive(Default)]
pub(super) struct PasteTally {
    lines: u64,
    reports: u64,
    reports_with_clocks: u64,
    /// The length of the last line's report, which is 0 if it had none.
    last_length: usize,
    /// How many lines in a row have had that length.
    run: u32,
}

impl PasteTally {
    pub fn count(&mut self, line: &str) {
        let pasted = PastedLine::parse(line);
        if pasted.is_blank_or_comment {
            return;
        }
        let length = pasted.report.len();
        self.lines += 1;
        if length > 0 {
            self.reports += 1;
            self.reports_with_clocks += u64::from(pasted.clock.is_some());
        }
        if length != self.last_length {
            self.last_length = length;
            self.run = 0;
        }
        self.run += 1;
    }

    pub fn is_certain(&self) -> bool {
        self.run >= CONVINCING_RUN && ![0, DUMP_WIDTH].contains(&self.last_length)
    }

    /// A paste may have a greeting, and a label above each report. Prose that quotes a report has
    /// more lines.
    pub fn kind(&self) -> Option<TextKind> {
        let has_enough = self.reports > 0 && 3 * self.reports >= self.lines;
        (has_enough || self.is_certain()).then_some(TextKind::HexLines {
            has_clocks: self.reports_with_clocks == self.reports,
        })
    }
}
