//! One line of CSV or JSON Lines. All of the two formats' punctuation is written here.
//!
//! Every field is a number, hex, or a name from a table. A model file cannot give a name that would
//! need quoting or escaping.

use crate::model::SignedValue;
use crate::text::{joined, push_hex_literal, push_number};
use crate::time::Time;
use crate::usb::DeviceAddress;

/// The two formats that have a line per record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Csv,
    JsonLines,
}

impl Syntax {
    /// The line that comes before the records. JSON Lines has none.
    pub fn header<'a>(self, keys: impl IntoIterator<Item = &'a str>) -> String {
        if self == Self::Csv {
            joined(keys, ",") + "\n"
        } else {
            String::new()
        }
    }

    /// Starts a line with its time, which is the first field of every record.
    pub fn record(self, time: Time, out: &mut Vec<u8>) -> Record<'_> {
        if self == Self::JsonLines {
            out.extend_from_slice(b"{\"time\":");
        }
        time.push_to(out);
        self.resume(out)
    }

    /// Goes on with the line that `out` ends in.
    pub fn resume(self, out: &mut Vec<u8>) -> Record<'_> {
        Record { syntax: self, out }
    }
}

/// A line that is being written, a field at a time.
#[must_use = "a record must be ended"]
pub(crate) struct Record<'a> {
    syntax: Syntax,
    out: &'a mut Vec<u8>,
}

impl<'a> Record<'a> {
    /// Leaves the line unfinished, for [`Syntax::resume`].
    pub fn pause(self) -> &'a mut Vec<u8> {
        self.out
    }

    pub fn number(self, key: &str, number: impl itoa::Integer) -> Self {
        self.field(key, |out| push_number(out, number))
    }

    pub fn seconds(self, key: &str, time: Time) -> Self {
        self.field(key, |out| time.push_to(out))
    }

    pub fn text(self, key: &str, text: &str) -> Self {
        self.string(key, |out| out.extend_from_slice(text.as_bytes()))
    }

    pub fn hex(self, key: &str, bytes: &[u8]) -> Self {
        self.string(key, |out| push_hex_literal(out, bytes))
    }

    pub fn address(self, key: &str, address: DeviceAddress) -> Self {
        self.string(key, |out| {
            push_number(out, address.bus());
            out.push(b'.');
            push_number(out, address.address());
        })
    }

    /// A channel's value. One that it does not have yet is an empty cell, or `null`.
    pub fn value(self, key: &str, value: Option<SignedValue>) -> Self {
        match value {
            Some(SignedValue::Number(number)) => self.number(key, number),
            Some(SignedValue::Name(name)) => self.text(key, name),
            Some(SignedValue::Unknown) => self.text(key, SignedValue::UNKNOWN_NAME),
            None if self.syntax == Syntax::Csv => self.field(key, |_| {}),
            None => self.field(key, |out| out.extend_from_slice(b"null")),
        }
    }

    pub fn end(self) {
        if self.syntax == Syntax::JsonLines {
            self.out.push(b'}');
        }
        self.out.push(b'\n');
    }

    fn string(self, key: &str, push: impl FnOnce(&mut Vec<u8>)) -> Self {
        let is_quoted = self.syntax == Syntax::JsonLines;
        self.field(key, |out| {
            if is_quoted {
                out.push(b'"');
            }
            push(out);
            if is_quoted {
                out.push(b'"');
            }
        })
    }

    fn field(self, key: &str, push: impl FnOnce(&mut Vec<u8>)) -> Self {
        self.out.push(b',');
        if self.syntax == Syntax::JsonLines {
            self.out.push(b'"');
            self.out.extend_from_slice(key.as_bytes());
            self.out.extend_from_slice(b"\":");
        }
        push(self.out);
        self
    }
}
