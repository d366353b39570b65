//! Reads usbmon text and usbhid-dump output. It strips the noise around their records, and tells a
//! file that is cut short from a damaged one.

use std::borrow::Cow;

use super::record::{LineKind, LogRecord};
use super::{usbhid_dump, usbmon_line, usbmon_text};
use crate::capture::{FileProblem, Line, Position};

const USBMON: &str = "usbmon text";
const USBHID_DUMP: &str = "usbhid-dump text";

#[derive(Default)]
pub(crate) struct Dump {
    usbmon: usbmon_text::UsbmonTextReader,
    usbhid: usbhid_dump::UsbhidDumpReader,
    format: Option<&'static str>,
    has_records: bool,
    /// The line of a broken record. The file is cut short if this is its last record, and damaged
    /// otherwise.
    broken_at: Option<u64>,
}

impl Dump {
    /// The format's name, which is known from the first line that is a record or starts like one.
    pub fn format(&self) -> Option<&'static str> {
        self.format
    }

    pub fn has_records(&self) -> bool {
        self.has_records
    }

    pub fn line(
        &mut self,
        line: Line<'_>,
        records: &mut Vec<LogRecord>,
    ) -> Result<(), FileProblem> {
        let ascii = as_ascii(line.text);
        let line = Line {
            text: without_surroundings(&ascii),
            ..line
        };
        if self.broken_at.is_none() {
            match self.parse(line, records) {
                LineKind::Foreign => {}
                LineKind::Understood => self.has_records = true,
                LineKind::Broken(number) => self.broken_at = Some(number),
            }
        }
        if let Some(number) = self.broken_at
            && number < line.number
            && self.goes_on(line)
        {
            let cause = "the record is incomplete or garbled";
            return Err(FileProblem::damaged(Position::Line(number), cause));
        }
        Ok(())
    }

    /// Ends a file, and returns the line where its last record was cut off, if it was.
    pub fn finish(&mut self, records: &mut Vec<LogRecord>) -> Option<u64> {
        // Nothing that comes after a broken record is passed on.
        let records = if self.broken_at.is_some() {
            &mut Vec::new()
        } else {
            records
        };
        let mut cut = self.broken_at.take();
        let usbhid_ending = self.usbhid.finish(records);
        let usbmon_ending = self.usbmon.finish(records);
        for (format, kind) in [(USBHID_DUMP, usbhid_ending), (USBMON, usbmon_ending)] {
            match kind {
                LineKind::Foreign => continue,
                LineKind::Understood => self.has_records = true,
                LineKind::Broken(number) => cut = cut.or(Some(number)),
            }
            self.format = Some(format);
        }
        cut
    }

    fn parse(&mut self, line: Line<'_>, records: &mut Vec<LogRecord>) -> LineKind {
        let (format, kind) = match self.usbhid.line(line, records) {
            LineKind::Foreign => (USBMON, self.usbmon.line(line, records)),
            kind => (USBHID_DUMP, kind),
        };
        if kind != LineKind::Foreign {
            self.format = Some(format);
        }
        kind
    }

    /// Whether a line after a broken record starts another, or ends a wrapped one.
    fn goes_on(&mut self, line: Line<'_>) -> bool {
        if usbmon_line::starts_record(line.text) || usbhid_dump::starts_record(line.text) {
            return true;
        }
        let kind = self.usbmon.line(line, &mut Vec::new());
        kind == LineKind::Understood
    }
}

/// Both formats are ASCII, so anything else is noise between their words, and becomes a space.
fn as_ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\t') {
        return Cow::Borrowed(text);
    }
    let is_noise = |character: char| character == '\t' || !character.is_ascii();
    Cow::Owned(text.replace(is_noise, " "))
}

/// Progress dots, quoting marks and an echoed Ctrl-C end up in front of a record. A comment or an
/// echoed key may follow it.
fn without_surroundings(text: &str) -> &str {
    let text = text.trim_start_matches([' ', '.', '>']);
    let text = text.trim_start_matches("^C");
    let record = text.split(['#', '^']).next().unwrap_or_default();
    record.trim_end()
}
