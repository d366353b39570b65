//! Text logs, as people save and paste them.
//!
//! Each record is turned into the usbmon packets that say the same, so that everything
//! downstream, `extract` included, treats a log like any other capture.

mod dump;
mod entry;
mod export;
mod transfer_log;
mod usbhid_dump;
mod usbmon_line;
mod usbmon_text;

use self::dump::Dump;
use self::entry::Emit;
pub(super) use self::entry::{LogRecord, LoggedTransfer};
use self::transfer_log::TransferLog;
use super::LogNotes;
use crate::capture::{Fault, Line, Lines, Position, Unsupported};

/// How much text may come before the first record.
const MAX_PREAMBLE_BYTES: usize = 4 << 20;

/// Gives each line to every format's parser until one of them knows it, and then to that one.
#[derive(Default)]
pub(super) struct Log {
    dump: Dump,
    transfers: TransferLog,
    preamble_bytes: usize,
    looks_binary: bool,
    export: Option<Unsupported>,
}

impl Log {
    /// Whether the start of a file is a log's, and if not, why.
    pub fn recognise(head: &[u8]) -> Result<(), Fault> {
        let mut log = Self::default();
        // A log's own faults are reported when it is read.
        _ = Lines::new(head).split(head, true, &mut |line| log.line(line, &mut |_| {}));
        log.finish(&mut |_| {});
        log.refusal().map_or(Ok(()), Err)
    }

    pub fn format(&self) -> Option<&'static str> {
        if self.transfers.is_recognised() { Some("transfer log") } else { self.dump.format() }
    }

    pub fn notes(&self) -> LogNotes {
        self.transfers.notes()
    }

    /// Why the text so far is no log, if it is none.
    pub fn refusal(&self) -> Option<Fault> {
        if self.transfers.is_recognised() || self.dump.has_records() {
            None
        } else if let Some(export) = self.export {
            Some(export.into())
        } else if self.looks_binary {
            // Binary data can look like the start of a record by chance.
            Some(Fault::NotACapture)
        } else if self.dump.format().is_some() {
            None
        } else {
            Some(self.transfers.near_miss().unwrap_or(Fault::NotACapture))
        }
    }

    pub fn line(&mut self, line: Line<'_>, emit: &mut Emit<'_>) -> Result<(), Fault> {
        if self.dump.has_records() {
            return self.dump.line(line, emit);
        }
        if !self.transfers.is_recognised() && !self.transfers.has_other_header() {
            self.export = self.export.or_else(|| export::recognise(line.text));
        }
        // A CSV export's columns can look like a transfer log's.
        if self.export != Some(export::CSV_EXPORT) {
            self.transfers.line(line, emit)?;
        }
        if self.transfers.is_recognised() {
            return Ok(());
        }
        self.looks_binary |= line.looks_binary;
        self.preamble_bytes += line.text.len() + 1;
        if self.preamble_bytes > MAX_PREAMBLE_BYTES {
            return Err(self.refusal().unwrap_or(Fault::NotACapture));
        }
        self.dump.line(line, emit)
    }

    /// Ends a file, and returns where its last record was cut off, if it was.
    pub fn finish(&mut self, emit: &mut Emit<'_>) -> Option<Position> {
        let cut =
            if self.transfers.is_recognised() { self.transfers.finish() } else { self.dump.finish(emit) };
        cut.map(Position::Line)
    }
}
