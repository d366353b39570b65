//! The lines of a text file, in whatever encoding it was saved.

use std::ops::Range;
use std::time::Duration;

use super::{ByteReader, FileProblem, Position, ReadStatus, Source};
use crate::text::Encoding;

const MAX_LINE_CHARACTERS: usize = 1 << 20;

/// One line of a text file, without colour codes. Control characters and all whitespace
/// but the tab have become spaces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub number: u64,
    pub text: &'a str,
    /// False for a last line without its line break, which may have been cut off.
    pub terminated: bool,
    /// Whether the line had control characters that do not occur in text.
    pub looks_binary: bool,
    /// The line as Windows-1252, if `text` took it for Shift-JIS and so has fewer `|`. Shift-JIS
    /// uses that byte as the second half of a character, so in a table the two readings have other
    /// columns.
    pub as_windows_1252: Option<&'a str>,
}

/// Splits a text file into lines, a chunk at a time.
pub(crate) struct LineReader {
    pub bytes: ByteReader,
    lines: Lines,
}

impl LineReader {
    pub fn open(source: Source, encoding: Encoding) -> Result<Self, FileProblem> {
        Ok(Self {
            bytes: ByteReader::open(source)?,
            lines: Lines::new(encoding),
        })
    }

    /// Reads the next chunk, and returns its lines as far as any damage.
    pub fn read(
        &mut self,
        patience: Duration,
    ) -> (
        impl Iterator<Item = Line<'_>>,
        Result<ReadStatus, FileProblem>,
    ) {
        self.lines.chunk.clear();
        let status = self.split_next_chunk(patience);
        (self.lines.iter(), status)
    }

    fn split_next_chunk(&mut self, patience: Duration) -> Result<ReadStatus, FileProblem> {
        let status = self.bytes.fill(patience)?;
        let at_end = status == ReadStatus::End;
        let used = self.lines.split(self.bytes.unread(), at_end)?;
        self.bytes.consume(used);
        Ok(status)
    }
}

/// A [`Line`] that has, in place of its two readings, their places in the text of its chunk.
struct StoredLine {
    number: u64,
    text: Range<usize>,
    terminated: bool,
    looks_binary: bool,
    /// This is empty if the line has only one reading.
    as_windows_1252: Range<usize>,
}

/// What ends a line.
#[derive(PartialEq, Eq)]
enum Ending {
    LineBreak,
    EndOfFile,
}

/// Splits bytes into lines, in whatever pieces they arrive.
pub(super) struct Lines {
    pub encoding: Encoding,
    /// The lines of the last chunk.
    chunk: Vec<StoredLine>,
    /// The readings of those lines, one after another.
    text: String,
    /// The start of a line whose end has not arrived yet.
    partial: Vec<u8>,
    number: u64,
    after_carriage_return: bool,
}

impl Lines {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            chunk: Vec::new(),
            text: String::new(),
            partial: Vec::new(),
            number: 1,
            after_carriage_return: false,
        }
    }

    /// The lines that the last call of [`Self::split`] completed.
    pub fn iter(&self) -> impl Iterator<Item = Line<'_>> {
        self.chunk.iter().map(|line| {
            let other_reading = line.as_windows_1252.clone();
            Line {
                number: line.number,
                text: &self.text[line.text.clone()],
                terminated: line.terminated,
                looks_binary: line.looks_binary,
                as_windows_1252: (!other_reading.is_empty()).then(|| &self.text[other_reading]),
            }
        })
    }

    /// Takes in a chunk of bytes, and returns how many of them were used.
    pub fn split(&mut self, bytes: &[u8], at_end: bool) -> Result<usize, FileProblem> {
        self.chunk.clear();
        self.text.clear();
        let unit_bytes = self.encoding.unit_bytes();
        let used = bytes.len() / unit_bytes * unit_bytes;
        let mut rest = &bytes[..used];
        while let Some((length, line_break)) = find_line_break(self.encoding, rest) {
            let is_empty = length == 0 && self.partial.is_empty();
            let completes_crlf = self.after_carriage_return && line_break == b'\n' && is_empty;
            if !completes_crlf {
                self.end_line(&rest[..length], Ending::LineBreak)?;
            }
            self.after_carriage_return = line_break == b'\r';
            rest = &rest[length + unit_bytes..];
        }
        self.keep(rest)?;
        if at_end && !self.partial.is_empty() {
            self.end_line(&[], Ending::EndOfFile)?;
        }
        Ok(used)
    }

    fn keep(&mut self, bytes: &[u8]) -> Result<(), FileProblem> {
        if self.partial.len() + bytes.len() > MAX_LINE_CHARACTERS * self.encoding.unit_bytes() {
            let cause =
                format!("the line is longer than the limit of {MAX_LINE_CHARACTERS} characters");
            return Err(FileProblem::damaged(Position::Line(self.number), cause));
        }
        self.partial.extend_from_slice(bytes);
        Ok(())
    }

    fn end_line(&mut self, last_bytes: &[u8], ending: Ending) -> Result<(), FileProblem> {
        self.keep(last_bytes)?;
        let decoded = self.encoding.decode(&self.partial);
        let start = self.text.len();
        let mut looks_binary = false;
        let mut other_reading = None;
        if is_plain_ascii(&decoded) {
            self.text.push_str(&decoded);
        } else {
            self.text.extend(plain_characters(&decoded));
            looks_binary = decoded.bytes().any(is_binary_control);
            other_reading = self.encoding.as_windows_1252(&self.partial);
        }
        let middle = self.text.len();
        if let Some(other) = other_reading
            && count_bars(&other) > count_bars(&decoded)
        {
            self.text.extend(plain_characters(&other));
        }
        self.chunk.push(StoredLine {
            number: self.number,
            text: start..middle,
            terminated: ending == Ending::LineBreak,
            looks_binary,
            as_windows_1252: middle..self.text.len(),
        });
        self.partial.clear();
        self.number += 1;
        Ok(())
    }
}

/// Whether a line has only printable ASCII and tabs.
fn is_plain_ascii(text: &str) -> bool {
    // A fold has no early exit, so the compiler tests many bytes at once.
    text.bytes()
        .fold(true, |all, byte| all & matches!(byte, b' '..=b'~' | b'\t'))
}

/// Whether a byte is a control character that does not occur in text. Some do: terminals use the
/// bell, backspace, whitespace and escape, and DOS ends a file with 1a.
fn is_binary_control(byte: u8) -> bool {
    matches!(byte, 0..=6 | 14..=25 | 28..=31)
}

fn count_bars(text: &str) -> usize {
    text.matches('|').count()
}

/// The offset of the first carriage return or line feed, and which of the two it is.
fn find_line_break(encoding: Encoding, bytes: &[u8]) -> Option<(usize, u8)> {
    memchr::memchr2_iter(b'\r', b'\n', bytes).find_map(|at| {
        let start = at - at % encoding.unit_bytes();
        let unit = &bytes[start..start + encoding.unit_bytes()];
        match (encoding, unit) {
            (Encoding::Bytes, &[byte])
            | (Encoding::Utf16Little, &[byte, 0])
            | (Encoding::Utf16Big, &[0, byte]) => Some((start, byte)),
            _ => None,
        }
    })
}

fn plain_characters(text: &str) -> impl Iterator<Item = char> {
    without_colours(text.trim_start_matches('\u{feff}'))
        .flat_map(str::chars)
        .map(plain)
}

/// The pieces of text between a terminal's colour codes, such as `ESC [ 0;32 m`.
fn without_colours(text: &str) -> impl Iterator<Item = &str> {
    let mut pieces = text.split('\x1b');
    let before_first_escape = pieces.next();
    let after_escapes = pieces.map(|piece| strip_colour(piece).unwrap_or(piece));
    before_first_escape.into_iter().chain(after_escapes)
}

/// The text after a colour code, if what follows an escape is one.
fn strip_colour(after_escape: &str) -> Option<&str> {
    let is_parameter = |character: char| character.is_ascii_digit() || character == ';';
    let parameters = after_escape.strip_prefix('[')?;
    parameters
        .trim_start_matches(is_parameter)
        .strip_prefix('m')
}

fn plain(character: char) -> char {
    match character {
        '\t' => '\t',
        '\u{feff}' | '\u{200b}' => ' ',
        _ if character.is_whitespace() || character.is_control() => ' ',
        _ => character,
    }
}
