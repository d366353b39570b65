//! Works out whether a text is a log, and which kind, by giving each line to every kind's parser.

use super::dump::Dump;
use super::export::{self, CSV_EXPORT};
use super::hex_lines::HexLineCount;
use super::transfer_log::TransferLog;
use crate::capture::{FileProblem, Line, TextKind, Unsupported};

#[derive(Default)]
pub(crate) struct LogClues {
    dump: Dump,
    transfers: TransferLog,
    hex_lines: HexLineCount,
    export: Option<Unsupported>,
    looks_binary: bool,
}

impl LogClues {
    /// Returns whether the lines so far are enough to decide.
    pub fn line(&mut self, line: Line<'_>) -> bool {
        self.export = self.export.or_else(|| export::recognise(line.text));
        self.looks_binary |= line.looks_binary;
        self.hex_lines.add(line.text);
        // A CSV export's columns can look like a transfer log's.
        if self.export == Some(CSV_EXPORT) {
            return true;
        }
        // A log's own faults are reported when it is read.
        _ = self.transfers.line(line, &mut Vec::new());
        let is_damaged = self.dump.line(line, &mut Vec::new()).is_err();
        self.transfers.has_started()
            || self.dump.has_records()
            || is_damaged
            || self.hex_lines.is_convincing()
    }

    /// Whether the text is one of Wireshark's exports, which can be tables with a `Time` column.
    pub fn is_export(&self) -> bool {
        self.export.is_some()
    }

    pub fn verdict(mut self) -> Result<TextKind, FileProblem> {
        self.dump.finish(&mut Vec::new());
        if self.transfers.has_started() {
            Ok(TextKind::TransferLog)
        } else if self.dump.has_records() {
            Ok(TextKind::Dump)
        } else if let Some(export) = self.export {
            Err(export.into())
        } else if self.hex_lines.is_convincing() {
            Ok(TextKind::HexLines)
        } else if self.looks_binary {
            // Binary data can look like the start of a record by chance.
            Err(FileProblem::NotACapture)
        } else if self.dump.format().is_some() {
            Ok(TextKind::Dump)
        } else if let Some(problem) = self.transfers.near_miss() {
            Err(problem)
        } else if self.hex_lines.is_likely() {
            Ok(TextKind::HexLines)
        } else {
            Err(FileProblem::NotACapture)
        }
    }
}
