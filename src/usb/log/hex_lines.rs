//! Reports that somebody printed or pasted as hex, one on each line, without times:
//!
//! ```text
//! 01 79 81 ff 08 00
//! report: 0x01, 0x8a, 0x81, 0xff, 0x08, 0x00
//! ```

use super::entry::{LogEntry, SkippedLines};
use super::hex::{self, SHORTEST_REPORT};
use crate::capture::{DELIMITERS, FileProblem, Line};
use crate::text::{Quoted, Remark, plain_cell};
use crate::time::{Time, parse_time_cell};
use crate::usb::LoggedTransfer;

const INTERVAL: Time = Time::from_millis(100);
/// This many consecutive reports identify the format, so a live source need not be read to its end.
const CONVINCING_RUN: u32 = 8;
/// A hex dump in some other log has this many bytes on each line.
const DUMP_WIDTH: usize = 16;

#[derive(Default)]
pub(in crate::usb) struct HexLines {
    next_time: Time,
    data: Vec<u8>,
    last_length: Option<usize>,
    skipped: SkippedLines,
    /// The line of the last report, if that was cut off.
    pub cut_at: Option<u64>,
}

impl HexLines {
    pub fn line(&mut self, line: Line<'_>, entries: &mut Vec<LogEntry>) -> Result<(), FileProblem> {
        let text = without_comment(line.text);
        let has_report = read_report(&text, &mut self.data);
        if has_report && !line.terminated && Some(self.data.len()) < self.last_length {
            self.cut_at = Some(line.number);
        } else if has_report {
            entries.push(LogEntry::Transfer(LoggedTransfer::report(self.next_time, &self.data)));
            (self.next_time, self.last_length) = (self.next_time + INTERVAL, Some(self.data.len()));
        } else if line.terminated && hex::count_loose_bytes(&text) >= Some(SHORTEST_REPORT) {
            let cause = format!("{} is not bytes in hex; write two digits for each", Quoted(&text));
            return Err(FileProblem::BadRow { line: line.number, cause });
        } else if !text.is_empty() {
            self.skipped.add(line);
        }
        Ok(())
    }

    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        let made_up = Remark::note(format_args!(
            "{file} has no times, so these are made up: each line is read as a report, {} after the one before",
            INTERVAL.brief()
        ));
        self.skipped.warning(file).into_iter().chain([made_up]).collect()
    }

    /// Forgets the skipped lines, because the next file's line numbers start again.
    pub fn for_next_file(self) -> Self {
        Self { skipped: SkippedLines::default(), ..self }
    }
}

/// Counts the lines of a text that end in a report. Prose may quote a report too, so one is not enough.
#[derive(Default)]
pub(super) struct HexLineCount {
    lines: u64,
    reports: u64,
    /// How many reports of one length have come without another line between them.
    run: u32,
    data: Vec<u8>,
}

impl HexLineCount {
    pub fn add(&mut self, line: &str) {
        let (text, previous_length) = (without_comment(line), self.data.len());
        if text.is_empty() {
            return;
        }
        let has_report = read_report(&text, &mut self.data);
        self.lines += 1;
        self.reports += u64::from(has_report);
        self.run = match self.data.len() {
            length if !has_report || length == DUMP_WIDTH => 0,
            length if length == previous_length => self.run + 1,
            _ => 1,
        };
    }

    pub fn is_convincing(&self) -> bool {
        self.run >= CONVINCING_RUN
    }

    /// Whether a third of the lines are reports. A paste may have a greeting, and a label above each report.
    pub fn is_likely(&self) -> bool {
        self.reports > 0 && 3 * self.reports >= self.lines
    }
}

fn without_comment(line: &str) -> String {
    let line = plain_cell(line);
    let line = format!(" {line} ");
    let end = [" # ", " //"].iter().filter_map(|mark| line.find(mark)).min();
    line[..end.unwrap_or(line.len())].trim().to_owned()
}

/// Puts the bytes that end a line into `data`, and returns whether they are a report without a time.
fn read_report(line: &str, data: &mut Vec<u8>) -> bool {
    let line = line.trim_end_matches([',', ';', ']', '}', ')', ' ']);
    let is_byte = |word: &str| {
        let digits = hex::without_0x(word);
        digits.len() == 2 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    };
    let words = line.rsplit([' ', '\t', ',', '[', '{', '(', '=']).filter(|word| !word.is_empty());
    let mut bytes: Vec<&str> = words.clone().take_while(|word| is_byte(word)).collect();
    let mut label = words.skip(bytes.len());
    bytes.reverse();
    if bytes.is_empty() {
        // The bytes may be written as one word. After other words, though, such a word is more often a
        // checksum or a date.
        let word = label.next().unwrap_or_default();
        if word.split([':', '-']).all(is_byte) || word.starts_with("0x") || word == line {
            bytes.extend(word.split('-'));
        }
    }
    // A single digit before the bytes may be one of them, which would shift the others.
    let is_shifted =
        label.next().is_some_and(|word| hex::count_loose_bytes(word) == Some(1) && !word.ends_with(':'));
    !is_shifted
        && !is_meant_as_row(line)
        && hex::read("", &bytes.join(" "), data).is_ok()
        && data.len() >= SHORTEST_REPORT
}

/// A line with a time of its own, or with a setup packet and data, was meant as a transfer log's row.
fn is_meant_as_row(line: &str) -> bool {
    let first = line.split(|character| character == ' ' || DELIMITERS.contains(&character)).next();
    let has_setup_cell = line.split(',').rev().skip(1).any(|cell| hex::count_loose_bytes(cell) > Some(1));
    line.contains(",,")
        || has_setup_cell
        || first
            .is_some_and(|word| word.contains('.') && !word.contains(':') && parse_time_cell(word).is_some())
}
