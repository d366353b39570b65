//! The lines of a text log, in whatever encoding it was saved.
//!
//! Every log format is plain ASCII. So instead of guessing between UTF-8 and Shift-JIS for the
//! comments around the records, all other characters become spaces.

use super::buffer::Buffer;
use super::{Fault, Line, Position, Record};

const MAX_LINE_CHARACTERS: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16Little,
    Utf16Big,
}

pub(super) struct Lines {
    encoding: Encoding,
    line: String,
    number: u64,
    after_carriage_return: bool,
}

impl Lines {
    pub fn new(first_bytes: [u8; 4]) -> Self {
        let encoding = match first_bytes {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0] => Encoding::Utf16Little,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f] => Encoding::Utf16Big,
            _ => Encoding::Bytes,
        };
        Self { encoding, line: String::new(), number: 1, after_carriage_return: false }
    }

    pub fn split(
        &mut self,
        buffer: &mut Buffer,
        at_end: bool,
        visit: &mut impl FnMut(Record<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let unit_bytes = if let Encoding::Bytes = self.encoding { 1 } else { 2 };
        for unit in buffer.unread().chunks_exact(unit_bytes) {
            let byte = match (self.encoding, unit) {
                (Encoding::Bytes, &[byte])
                | (Encoding::Utf16Little, &[byte, 0])
                | (Encoding::Utf16Big, &[0, byte]) => byte,
                _ => b' ',
            };
            match byte {
                b'\n' if self.after_carriage_return => {}
                b'\n' | b'\r' => self.end_line(true, visit)?,
                _ if self.line.len() == MAX_LINE_CHARACTERS => {
                    let cause =
                        format!("the line is longer than the limit of {MAX_LINE_CHARACTERS} characters");
                    return Err(Fault::damaged(Position::Line(self.number), cause));
                }
                _ => self.line.push(if byte.is_ascii_graphic() { byte.into() } else { ' ' }),
            }
            self.after_carriage_return = byte == b'\r';
        }
        buffer.consume(buffer.unread().len() / unit_bytes * unit_bytes);
        if at_end && !self.line.is_empty() {
            self.end_line(false, visit)?;
        }
        Ok(())
    }

    fn end_line(
        &mut self,
        terminated: bool,
        visit: &mut impl FnMut(Record<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        visit(Record::Line(Line { number: self.number, text: &self.line, terminated }))?;
        self.line.clear();
        self.number += 1;
        Ok(())
    }
}
