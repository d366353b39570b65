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
    /// The line as Windows-1252, if `text` took it for Shift-JIS and so has fewer `|`. Shift-JIS uses
    /// that byte as the second half of a character, so in a table the two readings have other columns.
    pub as_windows_1252: Option<&'a str>,
}

impl<'a> Line<'a> {
    /// Each way to read the line.
    pub fn readings(self) -> impl Iterator<Item = &'a str> {
        [self.text].into_iter().chain(self.as_windows_1252)
    }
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
        let status = self.bytes.fill(patience).and_then(|status| {
            let used = self
                .lines
                .split(self.bytes.unread(), status == ReadStatus::End)?;
            self.bytes.consume(used);
            Ok(status)
        });
        (self.lines.iter(), status)
    }
}

pub(super) struct Lines {
    pub encoding: Encoding,
    /// The lines of the last chunk, each with the places of its two readings in `text`.
    chunk: Vec<(Line<'static>, [Range<usize>; 2])>,
    text: String,
    /// The start of a line whose end has not arrived yet.
    partial: Vec<u8>,
    number: u64,
    after_carriage_return: bool,
}

impl Lines {
    pub fn new(encoding: Encoding) -> Self {
        let (chunk, text, partial) = Default::default();
        Self {
            encoding,
            chunk,
            text,
            partial,
            number: 1,
            after_carriage_return: false,
        }
    }

    /// The lines that the last call of [`Self::split`] completed.
    pub fn iter(&self) -> impl Iterator<Item = Line<'_>> {
        self.chunk.iter().map(|(line, [first, second])| Line {
            text: &self.text[first.clone()],
            as_windows_1252: (!second.is_empty()).then(|| &self.text[second.clone()]),
            ..*line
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
            let ends_pair = self.after_carriage_return && line_break == b'\n';
            if !(ends_pair && length == 0 && self.partial.is_empty()) {
                self.end_line(&rest[..length], true)?;
            }
            self.after_carriage_return = line_break == b'\r';
            rest = &rest[length + unit_bytes..];
        }
        self.keep(rest)?;
        if at_end && !self.partial.is_empty() {
            self.end_line(&[], false)?;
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

    fn end_line(&mut self, last_bytes: &[u8], terminated: bool) -> Result<(), FileProblem> {
        self.keep(last_bytes)?;
        let (decoded, start) = (self.encoding.decode(&self.partial), self.text.len());
        let mut line = Line {
            number: self.number,
            text: "",
            terminated,
            looks_binary: false,
            as_windows_1252: None,
        };
        let mut other_reading = None;
        // A fold has no early exit, so the compiler tests many bytes at once.
        if decoded
            .bytes()
            .fold(true, |all, byte| all & matches!(byte, b' '..=b'~' | b'\t'))
        {
            self.text.push_str(&decoded);
        } else {
            // Some control characters are allowed in text: terminals use the bell, backspace, whitespace and
            // escape, and DOS ends a file with 1a.
            line.looks_binary = decoded
                .bytes()
                .any(|byte| matches!(byte, 0..=6 | 14..=25 | 28..=31));
            self.text.extend(plain_characters(&decoded));
            let bars = |text: &str| text.matches('|').count();
            other_reading = self
                .encoding
                .as_windows_1252(&self.partial)
                .filter(|other| bars(other) > bars(&decoded));
        }
        let middle = self.text.len();
        if let Some(other) = other_reading {
            self.text.extend(plain_characters(&other));
        }
        self.chunk
            .push((line, [start..middle, middle..self.text.len()]));
        self.partial.clear();
        self.number += 1;
        Ok(())
    }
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
    text.split('\x1b').enumerate().map(|(index, piece)| {
        let parameters = piece.strip_prefix('[').filter(|_| index > 0);
        let is_parameter = |character: char| character.is_ascii_digit() || character == ';';
        parameters
            .and_then(|rest| rest.trim_start_matches(is_parameter).strip_prefix('m'))
            .unwrap_or(piece)
    })
}

fn plain(character: char) -> char {
    match character {
        '\t' => '\t',
        '\u{feff}' | '\u{200b}' => ' ',
        _ if character.is_whitespace() || character.is_control() => ' ',
        _ => character,
    }
}
