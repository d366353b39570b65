//! Transfers as text, CSV or JSON Lines.

use std::io::Write;

use super::text::{push_stamp, stamp_titles};
use super::{Painter, Syntax, Tone, describe};
use crate::identify::Event;
use crate::text::{push_hex, push_hex_literal, push_number, push_spaced_hex};
use crate::usb::{DeviceAddress, Status, Transfer};

const KEYS: [&str; 9] =
    ["time", "frame", "device", "endpoint", "type", "direction", "setup", "data", "status"];
/// The first fields are numbers in JSON, and the rest strings.
const NUMERIC_FIELDS: usize = 2;
/// The text format shows no more of a payload; the others show all.
const TEXT_BYTES: usize = 64;

pub(crate) struct TransferFormat {
    /// `None` for text.
    syntax: Option<Syntax>,
    painter: Painter,
    has_header: bool,
}

impl TransferFormat {
    pub fn new(syntax: Option<Syntax>, painter: Painter) -> Self {
        Self { syntax, painter, has_header: false }
    }

    pub fn csv_header() -> String {
        KEYS.join(",")
    }

    /// Does nothing after the first time.
    pub fn header(&mut self, out: &mut Vec<u8>) {
        if std::mem::replace(&mut self.has_header, true) {
            return;
        }
        let header = match self.syntax {
            Some(Syntax::Csv) => Self::csv_header(),
            Some(Syntax::JsonLines) => return,
            None => {
                let titles = format!(
                    "{}  device  ep  type       way  status     {:<20}  {:<23}  meaning",
                    stamp_titles(),
                    "setup",
                    "data"
                );
                self.painter.paint(Tone::Faint, titles).to_string()
            }
        };
        out.extend(header.bytes().chain([b'\n']));
    }

    pub fn transfer(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        self.header(out);
        match self.syntax {
            Some(syntax) => push_row(syntax, event.transfer, out),
            None => self.push_text(event, out),
        }
        out.push(b'\n');
    }

    fn push_text(&self, event: &Event<'_>, out: &mut Vec<u8>) {
        let (transfer, head) = (event.transfer, event.transfer.head);
        let tone = match transfer.status() {
            Status::Ok => Tone::Plain,
            Status::Cancelled | Status::Unknown => Tone::Faint,
            _ => Tone::Bad,
        };
        let shown = &transfer.data[..transfer.data.len().min(TEXT_BYTES)];
        let mut column = |width: usize, write: &dyn Fn(&mut Vec<u8>)| {
            let end = out.len() + width;
            write(out);
            out.resize(out.len().max(end) + 2, b' ');
        };
        column(0, &|out| push_stamp(head.stamp, out));
        column(6, &|out| push_address(out, head.address));
        column(2, &|out| push_hex(out, &[head.endpoint.0]));
        column(9, &|out| out.extend_from_slice(head.kind.name().as_bytes()));
        column(3, &|out| out.extend_from_slice(transfer.flow().name().as_bytes()));
        column(0, &|out| _ = write!(out, "{:<9}", self.painter.paint(tone, transfer.status().name())));
        column(20, &|out| head.setup.into_iter().for_each(|setup| _ = write!(out, "{setup}")));
        column(23, &|out| {
            push_spaced_hex(out, shown);
            if shown.len() < head.length as usize {
                _ = write!(out, " ... ({} bytes)", head.length);
            }
        });
        out.extend_from_slice(describe(event.meaning, head.setup, transfer.data).as_bytes());
        out.truncate(out.trim_ascii_end().len());
    }
}

fn push_address(out: &mut Vec<u8>, address: DeviceAddress) {
    push_number(out, address.bus().into());
    out.push(b'.');
    push_number(out, address.address().into());
}

fn push_row(syntax: Syntax, transfer: &Transfer<'_>, out: &mut Vec<u8>) {
    let head = transfer.head;
    let mut row = FieldWriter { syntax, out, fields: 0 };
    row.field(|out| head.stamp.time.push_to(out));
    row.field(|out| push_number(out, head.stamp.frame.0));
    row.field(|out| push_address(out, head.address));
    row.field(|out| push_hex_literal(out, &[head.endpoint.0]));
    row.field(|out| out.extend_from_slice(head.kind.name().as_bytes()));
    row.field(|out| out.extend_from_slice(transfer.flow().name().as_bytes()));
    row.field(|out| head.setup.into_iter().for_each(|setup| push_hex_literal(out, &setup.to_bytes())));
    row.field(|out| push_hex_literal(out, transfer.data));
    row.field(|out| out.extend_from_slice(transfer.status().name().as_bytes()));
    if syntax == Syntax::JsonLines {
        out.push(b'}');
    }
}

/// Puts the punctuation around fields that are written in the order of [`KEYS`].
struct FieldWriter<'a> {
    syntax: Syntax,
    out: &'a mut Vec<u8>,
    fields: usize,
}

impl FieldWriter<'_> {
    fn field(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let is_json = self.syntax == Syntax::JsonLines;
        let quote = (is_json && self.fields >= NUMERIC_FIELDS).then_some(b'"');
        self.out.extend(if self.fields > 0 { Some(b',') } else { is_json.then_some(b'{') });
        if is_json {
            self.out.push(b'"');
            self.out.extend_from_slice(KEYS[self.fields].as_bytes());
            self.out.extend_from_slice(b"\":");
        }
        self.out.extend(quote);
        write(self.out);
        self.out.extend(quote);
        self.fields += 1;
    }
}
