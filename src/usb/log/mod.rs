//! Reads text logs, in the forms in which people save and paste them.

mod clues;
mod dump;
mod entry;
mod export;
mod hex;
mod hex_lines;
mod transfer_log;
mod usbhid_dump;
mod usbmon_line;
mod usbmon_text;

pub(crate) use self::clues::LogClues;
use self::dump::Dump;
use self::entry::Emit;
pub(super) use self::entry::LogRecord;
pub(crate) use self::hex::{looks_like_payload, parse_setup};
use self::hex_lines::HexLines;
use self::transfer_log::TransferLog;
use crate::capture::{FileProblem, Line, Position, TextKind};
use crate::text::Remark;

/// The parser of one kind of log. Files of the same kind share one, since a log may have been split in two.
pub(super) enum Log {
    Dump(Box<Dump>),
    Transfers(Box<TransferLog>),
    HexLines(HexLines),
}

impl Log {
    pub fn new(kind: TextKind) -> Result<Self, FileProblem> {
        match kind {
            TextKind::Dump => Ok(Self::Dump(Box::default())),
            TextKind::TransferLog => Ok(Self::Transfers(Box::default())),
            TextKind::HexLines => Ok(Self::HexLines(HexLines::default())),
            TextKind::Sequence { .. } => Err(FileProblem::Sequence),
            TextKind::ModelFile => Err(FileProblem::ModelFile),
        }
    }

    /// The format's name in `info`.
    pub fn format(&self) -> Option<&'static str> {
        if let Self::Dump(dump) = self { dump.format() } else { Some("transfer log") }
    }

    /// What a user should be told about the file so far.
    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        match self {
            Self::Dump(_) => Vec::new(),
            Self::Transfers(log) => log.remarks(file),
            Self::HexLines(log) => log.remarks(file),
        }
    }

    pub fn line(&mut self, line: Line<'_>, emit: &mut Emit<'_>) -> Result<(), FileProblem> {
        match self {
            Self::Dump(dump) => dump.line(line, emit),
            Self::Transfers(log) => log.line(line, emit),
            Self::HexLines(log) => log.line(line, emit),
        }
    }

    /// Ends a file, and returns where its last record was cut off, if it was.
    pub fn end_file(&mut self, emit: &mut Emit<'_>) -> Option<Position> {
        let cut = match self {
            Self::Dump(dump) => dump.finish(emit),
            Self::Transfers(log) => log.end_file(),
            Self::HexLines(log) => log.end_file(),
        };
        cut.map(Position::Line)
    }
}
