//! Text logs, as people save and paste them.
//!
//! Each record is turned into the usbmon packet that says the same, so that everything
//! downstream, `extract` included, treats a log like any other capture.

mod usbhid_dump;
mod usbmon_text;

use nom::bytes::complete::take_while_m_n;
use nom::{AsChar, IResult, Parser};

use super::usbmon::Event;
use crate::capture::{Fault, Line, Position, Timestamp};

/// How much text may come before the first record.
const MAX_PREAMBLE_BYTES: usize = 4 << 20;

type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// What a line was to a format's parser.
enum LineKind {
    /// A prompt, a comment or the like.
    Foreign,
    Understood,
    /// It starts like a record but is none.
    Broken,
}

/// Receives each record.
pub(super) trait Emit: FnMut(Timestamp, &Event<'_>) {}

impl<F: FnMut(Timestamp, &Event<'_>)> Emit for F {}

#[derive(Default)]
pub(super) struct Log {
    usbmon: usbmon_text::Records,
    usbhid: usbhid_dump::Records,
    format: Option<&'static str>,
    preamble_bytes: usize,
    /// A broken record: a cut if it is the last, and damage if another follows.
    broken_at: Option<Position>,
}

impl Log {
    pub fn format(&self) -> Option<&'static str> {
        self.format
    }

    pub fn line(&mut self, line: Line<'_>, emit: &mut impl Emit) -> Result<(), Fault> {
        // Progress dots, quoting marks and an echoed Ctrl-C end up in front of records.
        let text = line.text.trim_start_matches([' ', '.', '>']).trim_start_matches("^C");
        let text = text.split(['#', '^']).next().unwrap_or_default().trim_end();
        if let Some(at) = self.broken_at {
            let goes_on = usbmon_text::starts_record(text) || usbhid_dump::starts_record(text);
            return if goes_on {
                Err(Fault::damaged(at, "the record is incomplete or garbled"))
            } else {
                Ok(())
            };
        }
        let (format, kind) = match self.usbhid.line(text, line.terminated, emit) {
            LineKind::Foreign => ("usbmon text", self.usbmon.line(text, line.terminated, emit)),
            kind => ("usbhid-dump text", kind),
        };
        match kind {
            LineKind::Foreign => {
                self.preamble_bytes = self.preamble_bytes.saturating_add(line.text.len() + 1)
            }
            LineKind::Understood => self.format = Some(format),
            LineKind::Broken => {
                self.format = Some(format);
                self.broken_at = Some(Position::Line(line.number));
            }
        }
        if self.format.is_none() && self.preamble_bytes > MAX_PREAMBLE_BYTES {
            return Err(Fault::NotACapture);
        }
        Ok(())
    }

    /// Ends a file of `lines` lines, and returns where its last record was cut off, if it was.
    pub fn finish(&mut self, lines: u64, emit: &mut impl Emit) -> Option<Position> {
        let whole = self.usbhid.finish(emit);
        self.broken_at.take().or((!whole).then_some(Position::Line(lines)))
    }
}

fn hex_byte(input: &str) -> Parsed<'_, u8> {
    take_while_m_n(2, 2, AsChar::is_hex_digit).map_res(|digits| u8::from_str_radix(digits, 16)).parse(input)
}
