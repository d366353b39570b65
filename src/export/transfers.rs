//! Transfers as text, CSV or JSON Lines.

use std::io::Write;

use foldhash::HashMap;

use super::text::{push_stamp, stamp_titles};
use super::{Describer, Painter, Syntax, Tone};
use crate::identify::Event;
use crate::text::{push_front_of, push_hex_literal, push_number, push_spaced_hex};
use crate::usb::{DeviceAddress, Endpoint, Setup, Status, Transfer};

const KEYS: [&str; 9] =
    ["time", "frame", "device", "endpoint", "type", "direction", "setup", "data", "status"];
/// In JSON, this many fields at the start are numbers. The others are strings.
const NUMERIC_FIELDS: usize = 2;
/// The text format shows at most this many bytes of a payload. CSV and JSON show all of it.
const TEXT_BYTES: usize = 64;
/// Room for eight bytes, and the gap after them.
const DATA_WIDTH: usize = 25;
/// The cache of columns is emptied when it has this many entries, to bound memory.
const MAX_CACHED_COLUMNS: usize = 1 << 12;

pub(crate) struct TransferFormat {
    /// `None` for text.
    syntax: Option<Syntax>,
    painter: Painter,
    has_header: bool,
    describer: Describer,
    /// A cache of the text format's columns from `device` to `setup`, which repeat from line to line.
    cached_columns: HashMap<ColumnsKey, Vec<u8>>,
}

/// Everything that the cached columns show. The `u8` is the kind of transfer.
type ColumnsKey = (DeviceAddress, Endpoint, u8, Status, Option<[u8; 8]>);

impl TransferFormat {
    pub fn new(syntax: Option<Syntax>, painter: Painter) -> Self {
        Self {
            syntax,
            painter,
            has_header: false,
            describer: Describer::default(),
            cached_columns: HashMap::default(),
        }
    }

    pub fn csv_header() -> String {
        KEYS.join(",")
    }

    /// Writes the header, unless it has been written already.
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

    fn push_text(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        let (transfer, head) = (event.transfer, event.transfer.head);
        push_stamp(head.stamp, out);
        if self.cached_columns.len() == MAX_CACHED_COLUMNS {
            self.cached_columns.clear();
        }
        let key = (
            head.address,
            head.endpoint,
            head.kind as u8,
            transfer.status(),
            head.setup.map(Setup::to_bytes),
        );
        out.extend_from_slice(
            self.cached_columns
                .entry(key)
                .or_insert_with(|| repeating_columns(transfer, self.painter).into_bytes()),
        );

        let (start, shown) = (out.len(), &transfer.data[..transfer.data.len().min(TEXT_BYTES)]);
        push_spaced_hex(out, shown);
        if shown.len() < head.length as usize {
            _ = write!(out, " ... ({} bytes)", head.length);
        }
        push_front_of(out, &[b' '; DATA_WIDTH], DATA_WIDTH.saturating_sub(out.len() - start).max(2));
        self.describer.push(event.meaning, head.setup, transfer.data, out);
        out.truncate(out.trim_ascii_end().len());
    }
}

fn repeating_columns(transfer: &Transfer<'_>, painter: Painter) -> String {
    let (head, status) = (transfer.head, transfer.status());
    let tone = match status {
        Status::Ok => Tone::Plain,
        Status::Cancelled | Status::Unknown => Tone::Faint,
        _ => Tone::Bad,
    };
    format!(
        "  {:<6}  {:02x}  {:<9}  {:<3}  {:<9}  {:<20}  ",
        head.address,
        head.endpoint.0,
        head.kind.name(),
        transfer.direction().short_name(),
        painter.paint(tone, status.name()),
        head.setup.map(|setup| setup.to_string()).unwrap_or_default()
    )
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
    row.field(|out| out.extend_from_slice(transfer.direction().short_name().as_bytes()));
    row.field(|out| {
        if let Some(setup) = head.setup {
            push_hex_literal(out, &setup.to_bytes());
        }
    });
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
        if self.fields > 0 {
            self.out.push(b',');
        } else if is_json {
            self.out.push(b'{');
        }
        if is_json {
            self.out.push(b'"');
            self.out.extend_from_slice(KEYS[self.fields].as_bytes());
            self.out.extend_from_slice(b"\":");
        }
        if is_json && self.fields >= NUMERIC_FIELDS {
            self.out.push(b'"');
            write(self.out);
            self.out.push(b'"');
        } else {
            write(self.out);
        }
        self.fields += 1;
    }
}
