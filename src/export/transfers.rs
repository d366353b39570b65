//! Transfers as text, CSV or JSON Lines.

use std::io::Write;

use foldhash::HashMap;

use super::text::{push_stamp, stamp_titles};
use super::{Painter, Syntax, Tone, push_description};
use crate::identify::Event;
use crate::text::{push_spaced_hex, push_spaces};
use crate::usb::{DeviceAddress, Endpoint, Setup, Status, UsbTransfer};

const KEYS: [&str; 9] = [
    "time",
    "frame",
    "device",
    "endpoint",
    "type",
    "direction",
    "setup",
    "data",
    "status",
];
/// The text format shows at most this many bytes of a payload. CSV and JSON show all of it.
const TEXT_BYTES: usize = 64;
/// Room for eight bytes, and the gap after them.
const DATA_WIDTH: usize = 25;
/// The cache of columns is emptied when it has this many items, to bound memory.
const MAX_CACHED_COLUMNS: usize = 1 << 12;

pub(crate) struct TransferFormat {
    /// `None` for text.
    syntax: Option<Syntax>,
    painter: Painter,
    has_header: bool,
    /// A cache of the text format's columns from `device` to `setup`, which repeat from line to
    /// line. Formatting them anew would double the time of a run.
    cached_columns: HashMap<ColumnsKey, Vec<u8>>,
}

/// Everything that the cached columns show.
#[derive(PartialEq, Eq, Hash)]
struct ColumnsKey {
    address: DeviceAddress,
    endpoint: Endpoint,
    /// The kind of transfer, as a number.
    kind: u8,
    status: Status,
    setup: Option<[u8; 8]>,
}

impl TransferFormat {
    pub fn new(syntax: Option<Syntax>, painter: Painter) -> Self {
        Self {
            syntax,
            painter,
            has_header: false,
            cached_columns: HashMap::default(),
        }
    }

    pub fn csv_header() -> String {
        KEYS.join(",")
    }

    /// Writes the header, unless it has been written already.
    pub fn header(&mut self, out: &mut Vec<u8>) {
        if self.has_header {
            return;
        }
        self.has_header = true;
        let header = match self.syntax {
            Some(syntax) => syntax.header(KEYS),
            None => {
                let titles = format!(
                    "{}  device  ep  type       way  status     {:<20}  {:<23}  meaning",
                    stamp_titles(),
                    "setup",
                    "data"
                );
                format!("{}\n", self.painter.paint(Tone::Faint, titles))
            }
        };
        out.extend(header.bytes());
    }

    pub fn transfer(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        self.header(out);
        match self.syntax {
            Some(syntax) => push_row(syntax, &event.transfer, out),
            None => self.push_text(event, out),
        }
    }

    fn push_text(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        let transfer = &event.transfer;
        push_stamp(transfer.stamp, out);
        self.push_repeating_columns(transfer, out);
        push_data_column(transfer, out);
        push_description(out, event.meaning, transfer.setup, &transfer.data);
        // A line without a description would otherwise end in padding.
        out.truncate(out.trim_ascii_end().len());
        out.push(b'\n');
    }

    fn push_repeating_columns(&mut self, transfer: &UsbTransfer<'_>, out: &mut Vec<u8>) {
        if self.cached_columns.len() == MAX_CACHED_COLUMNS {
            self.cached_columns.clear();
        }
        let key = ColumnsKey {
            address: transfer.address,
            endpoint: transfer.endpoint,
            kind: transfer.kind as u8,
            status: transfer.status(),
            setup: transfer.setup.map(Setup::to_bytes),
        };
        let columns = self
            .cached_columns
            .entry(key)
            .or_insert_with(|| repeating_columns(transfer, self.painter).into_bytes());
        out.extend_from_slice(columns);
    }
}

/// Appends the text format's `data` column, and the gap after it.
fn push_data_column(transfer: &UsbTransfer<'_>, out: &mut Vec<u8>) {
    let start = out.len();
    let shown = &transfer.data[..transfer.data.len().min(TEXT_BYTES)];
    push_spaced_hex(out, shown);
    if shown.len() < transfer.length as usize {
        _ = write!(out, " ... ({} bytes)", transfer.length);
    }
    let width = out.len() - start;
    push_spaces(out, DATA_WIDTH.saturating_sub(width).max(2));
}

/// The text format's columns from `device` to `setup`.
fn repeating_columns(transfer: &UsbTransfer<'_>, painter: Painter) -> String {
    let status = transfer.status();
    let tone = match status {
        Status::Ok => Tone::Plain,
        Status::Cancelled | Status::Unknown => Tone::Faint,
        _ => Tone::Bad,
    };
    let setup = transfer.setup.map(|setup| setup.to_string());
    format!(
        "  {:<6}  {:02x}  {:<9}  {:<3}  {:<9}  {:<20}  ",
        transfer.address,
        transfer.endpoint.0,
        transfer.kind.name(),
        transfer.direction().short_name(),
        painter.paint(tone, status.name()),
        setup.unwrap_or_default()
    )
}

fn push_row(syntax: Syntax, transfer: &UsbTransfer<'_>, out: &mut Vec<u8>) {
    let setup: &[u8] = match transfer.setup {
        Some(setup) => &setup.to_bytes(),
        None => &[],
    };
    syntax
        .record(transfer.stamp.time, out)
        .number("frame", transfer.stamp.frame.0)
        .address("device", transfer.address)
        .hex("endpoint", &[transfer.endpoint.0])
        .text("type", transfer.kind.name())
        .text("direction", transfer.direction().short_name())
        .hex("setup", setup)
        .hex("data", &transfer.data)
        .text("status", transfer.status().name())
        .end();
}
