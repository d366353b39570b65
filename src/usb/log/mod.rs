//! Reads text logs, in the forms in which people save and paste them.
//!
//! The [`LogReader`] gives each line to the parser of the log's kind, which appends [`LogRecord`]s.
//! `detect` has said which kind a text is.
//!
//! - [`transfer_log`]: a table with a transfer in each row.
//! - [`dump`]: what a tool printed, which is [`usbhid_dump`]'s output or [`usbmon_text`].
//! - [`usbmon_line`]: parses one record of usbmon text.
//! - [`hex_lines`]: reports that somebody pasted, each a [`pasted_line`].
//! - [`byte_dump`]: recognises what `hexdump` and its like print.
//! - [`hex`]: bytes as people write them.
//! - [`record`]: what the parsers share.
//! - [`skipped`]: counts the lines that are no records.

mod byte_dump;
mod dump;
mod hex;
mod hex_lines;
mod pasted_line;
mod record;
mod skipped;
mod transfer_log;
mod usbhid_dump;
mod usbmon_line;
mod usbmon_text;

use std::time::Duration;

pub(crate) use self::dump::Dump;
pub(crate) use self::hex::{looks_like_payload, parse_setup};
use self::hex_lines::HexLines;
pub(crate) use self::pasted_line::PastedLine;
pub(crate) use self::record::LogRecord;
pub(crate) use self::transfer_log::LogStart;
use self::transfer_log::TransferLog;
use crate::capture::{FileProblem, LineReader, Position, ReadStatus, Source, TextKind};
use crate::text::{Encoding, Remark};

enum Parser {
    Dump(Box<Dump>),
    Transfers(Box<TransferLog>),
    HexLines(Box<HexLines>),
}

/// Reads one file of a log, a chunk at a time.
pub(super) struct LogReader {
    pub lines: LineReader,
    parser: Parser,
    /// The line of the file's last record, if that was cut off.
    cut_at: Option<u64>,
}

impl LogReader {
    /// A file goes on where an `earlier` one of the same kind stopped, since a log may have been
    /// split in two.
    pub fn open(
        source: Source,
        kind: TextKind,
        encoding: Encoding,
        earlier: Option<Self>,
    ) -> Result<Self, FileProblem> {
        let parser = match (kind, earlier.map(|earlier| earlier.parser)) {
            (TextKind::Dump, Some(Parser::Dump(dump))) => Parser::Dump(dump),
            (TextKind::Dump, _) => Parser::Dump(Box::default()),
            (TextKind::TransferLog, Some(Parser::Transfers(log))) => {
                Parser::Transfers(log.for_next_file())
            }
            (TextKind::TransferLog, _) => Parser::Transfers(Box::default()),
            (TextKind::HexLines { .. }, Some(Parser::HexLines(log))) => {
                Parser::HexLines(log.for_next_file())
            }
            (TextKind::HexLines { has_clocks }, _) => {
                Parser::HexLines(Box::new(HexLines::new(has_clocks)))
            }
            (TextKind::Sequence { .. }, _) => return Err(FileProblem::Sequence),
            (TextKind::ModelFile, _) => return Err(FileProblem::ModelFile),
        };
        Ok(Self {
            lines: LineReader::open(source, encoding)?,
            parser,
            cut_at: None,
        })
    }

    /// Appends the records of the next chunk, as far as any damage.
    pub fn read(
        &mut self,
        patience: Duration,
        records: &mut Vec<LogRecord>,
    ) -> Result<ReadStatus, FileProblem> {
        let (lines, status) = self.lines.read(patience);
        for line in lines {
            match &mut self.parser {
                Parser::Dump(dump) => dump.line(line, records)?,
                Parser::Transfers(log) => log.line(line, records)?,
                Parser::HexLines(log) => log.line(line, records)?,
            }
        }
        if let Ok(ReadStatus::End) = status {
            self.cut_at = match &mut self.parser {
                Parser::Dump(dump) => dump.finish(records),
                Parser::Transfers(log) => log.finish(records)?,
                Parser::HexLines(log) => log.cut_at.take(),
            };
        }
        status
    }

    /// Where the file is cut short, once it has been read to its end.
    pub fn cut(&self) -> Option<Position> {
        self.cut_at.map(Position::Line).or(self.lines.bytes.cut())
    }

    /// The format's name in `info`.
    pub fn format(&self) -> Option<&'static str> {
        if let Parser::Dump(dump) = &self.parser {
            dump.format()
        } else {
            Some("transfer log")
        }
    }

    /// What a user should be told about the file so far.
    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        match &self.parser {
            Parser::Dump(_) => Vec::new(),
            Parser::Transfers(log) => log.remarks(file),
            Parser::HexLines(log) => log.remarks(file),
        }
    }
}
