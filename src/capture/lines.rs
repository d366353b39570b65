//! The lines of a text log, in whatever encoding it was saved.

use super::{Fault, Line, Position};
use crate::text::Encoding;

const MAX_LINE_CHARACTERS: usize = 1 << 20;

pub(crate) struct Lines {
    encoding: Encoding,
    /// The line so far, not yet decoded.
    line: Vec<u8>,
    /// Room for a line that is not plain ASCII.
    plain: String,
    number: u64,
    after_carriage_return: bool,
}

impl Lines {
    /// The first bytes tell the encoding. They are still to be passed to [`Self::split`].
    pub fn new(head: &[u8]) -> Self {
        let encoding = Encoding::of(head);
        Self { encoding, line: Vec::new(), plain: String::new(), number: 1, after_carriage_return: false }
    }

    /// Visits each line that the bytes complete, and returns how many of the bytes were used.
    pub fn split(
        &mut self,
        bytes: &[u8],
        at_end: bool,
        visit: &mut dyn FnMut(Line<'_>) -> Result<(), Fault>,
    ) -> Result<usize, Fault> {
        let unit_bytes = self.encoding.unit_bytes();
        for unit in bytes.chunks_exact(unit_bytes) {
            let byte = match (self.encoding, unit) {
                (Encoding::Bytes, &[byte])
                | (Encoding::Utf16Little, &[byte, 0])
                | (Encoding::Utf16Big, &[0, byte]) => Some(byte),
                _ => None,
            };
            match byte {
                Some(b'\n') if self.after_carriage_return => {}
                Some(b'\n' | b'\r') => self.end_line(true, visit)?,
                _ if self.line.len() == MAX_LINE_CHARACTERS * unit_bytes => {
                    let cause =
                        format!("the line is longer than the limit of {MAX_LINE_CHARACTERS} characters");
                    return Err(Fault::damaged(Position::Line(self.number), cause));
                }
                Some(byte) if unit_bytes == 1 => self.line.push(byte),
                _ => self.line.extend(unit),
            }
            self.after_carriage_return = byte == Some(b'\r');
        }
        if at_end && !self.line.is_empty() {
            self.end_line(false, visit)?;
        }
        Ok(bytes.len() / unit_bytes * unit_bytes)
    }

    fn end_line(
        &mut self,
        terminated: bool,
        visit: &mut dyn FnMut(Line<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let decoded = self.encoding.decode(&self.line);
        let mut line = Line { number: self.number, text: &decoded, terminated, looks_binary: false };
        if !decoded.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            // Terminals use the bell, backspace, whitespace and escape, and DOS ends a file with 1a.
            line.looks_binary = decoded.bytes().any(|byte| matches!(byte, 0..=6 | 14..=25 | 28..=31));
            self.plain.clear();
            self.plain.extend(without_colours(&decoded).flat_map(str::chars).map(plain));
            line.text = &self.plain;
        }
        visit(line)?;
        self.line.clear();
        self.number += 1;
        Ok(())
    }
}

/// The pieces of text between a terminal's colour codes, such as `ESC [ 0;32 m`.
fn without_colours(text: &str) -> impl Iterator<Item = &str> {
    text.split('\x1b').enumerate().map(|(index, piece)| {
        let parameters = piece.strip_prefix('[').filter(|_| index > 0);
        let is_parameter = |character: char| character.is_ascii_digit() || character == ';';
        parameters.and_then(|rest| rest.trim_start_matches(is_parameter).strip_prefix('m')).unwrap_or(piece)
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
