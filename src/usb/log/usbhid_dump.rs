//! The output of usbhid-dump:
//!
//! ```text
//! 001:020:000:STREAM             1700000000.852207
//!  01 af 81 ff 08 00
//! ```
//!
//! Old versions name only the interface, as in `000:STREAM`.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{char, i64, space0, space1, u8, u16};
use nom::combinator::{complete, eof, iterator, opt, value};
use nom::multi::fold_many_m_n;
use nom::sequence::{preceded, terminated};

use super::hex::MAX_LOGGED_BYTES;
use super::record::{LineKind, LogRecord, Parsed, ReportLengths, hex_byte};
use crate::capture::{Line, Timestamp};
use crate::usb::usbmon::{EventType, UsbmonEvent};
use crate::usb::{DeviceAddress, Direction, Endpoint, PipeType, Setup};

const BYTES_PER_LINE: usize = 16;

/// What a record holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Report,
    ReportDescriptor,
}

/// The first line of a record.
#[derive(Clone, Copy)]
struct Header {
    address: DeviceAddress,
    interface: u8,
    content: Content,
    timestamp: Timestamp,
}

impl Header {
    /// The log names the interface only. Its endpoint is usually the next number.
    fn endpoint(self) -> Endpoint {
        Endpoint::new(self.interface.wrapping_add(1), Direction::Input)
    }

    /// The completion that usbmon would have recorded for this many bytes of data.
    fn event(self, length: usize) -> UsbmonEvent {
        let report = UsbmonEvent {
            id: 0,
            event_type: EventType::Complete,
            pipe: PipeType::Interrupt,
            endpoint: self.endpoint(),
            address: self.address,
            setup: None,
            status: 0,
            length: length as u32,
        };
        match self.content {
            Content::Report => report,
            Content::ReportDescriptor => UsbmonEvent {
                pipe: PipeType::Control,
                endpoint: Endpoint::new(0, Direction::Input),
                setup: Some(Setup::get_report_descriptor(self.interface, length as u16)),
                ..report
            },
        }
    }
}

#[derive(Default)]
pub(super) struct UsbhidDumpReader {
    /// The header of the record that is being read.
    open: Option<Header>,
    /// The number of the open header's line, while nothing at all has followed it.
    bare_header: Option<u64>,
    data: Vec<u8>,
    lengths: ReportLengths,
}

impl UsbhidDumpReader {
    pub fn line(&mut self, line: Line<'_>, records: &mut Vec<LogRecord>) -> LineKind {
        let text = line.text;
        if is_message(text) {
            return LineKind::Foreign;
        }
        let bare_header = self.bare_header.take();
        let starts_like_data =
            terminated_byte(text).is_ok() || (!line.terminated && text.len() == 1);
        if self.open.is_some() && starts_like_data {
            return self.data_line(line, records);
        }
        // Pasting through a web page can put a blank line after every line.
        if text.is_empty() && self.data.is_empty() {
            return LineKind::Foreign;
        }
        let header = header(text);
        // An empty report's header is followed by a blank line or the next header, so other text is
        // damage.
        if bare_header.is_some() && header.is_err() {
            self.open = None;
            return LineKind::Broken(line.number);
        }
        self.close(records);
        match header {
            // A paste can join a report to its header.
            Ok((rest, header)) if terminated_byte(rest.trim_start()).is_ok() => {
                self.open = Some(header);
                let text = rest.trim_start();
                self.data_line(Line { text, ..line }, records)
            }
            Ok((_, header)) => {
                self.open = Some(header);
                self.bare_header = Some(line.number);
                LineKind::Understood
            }
            Err(_) if starts_record(text) => LineKind::Broken(line.number),
            Err(_) => LineKind::Foreign,
        }
    }

    /// Ends a file. A header that is its very last line was cut off from its data.
    pub fn finish(&mut self, records: &mut Vec<LogRecord>) -> LineKind {
        if let Some(number) = self.bare_header.take() {
            self.open = None;
            return LineKind::Broken(number);
        }
        self.close(records);
        LineKind::Foreign
    }

    fn data_line(&mut self, line: Line<'_>, records: &mut Vec<LogRecord>) -> LineKind {
        let before = self.data.len();
        let mut bytes = iterator(line.text, terminated_byte);
        self.data.extend(&mut bytes);
        let all_hex = bytes.finish().is_ok_and(|(rest, ())| rest.is_empty());
        let is_cut = !line.terminated && self.report_looks_cut();
        if !all_hex || is_cut || self.data.len() > MAX_LOGGED_BYTES {
            self.open = None;
            self.data.clear();
            return LineKind::Broken(line.number);
        }
        // A short line ends the record, so a live log need not wait for the blank line after it.
        if self.data.len() - before < BYTES_PER_LINE {
            self.close(records);
        }
        LineKind::Understood
    }

    /// Whether the open record is a report that is too short for its endpoint.
    fn report_looks_cut(&self) -> bool {
        let Some(open) = self.open else {
            return false;
        };
        let length = self.data.len();
        open.content == Content::Report
            && self
                .lengths
                .looks_cut(open.address, open.endpoint(), length)
    }

    /// Passes on the open record.
    fn close(&mut self, records: &mut Vec<LogRecord>) {
        let Some(header) = self.open.take() else {
            return;
        };
        let length = self.data.len();
        if header.content == Content::Report {
            self.lengths.note(header.address, header.endpoint(), length);
        }
        records.push(LogRecord::Event {
            timestamp: header.timestamp,
            event: header.event(length),
            data: self.data[..].into(),
        });
        self.data.clear();
    }
}

/// Whether a line is a header, whole or not.
pub(super) fn starts_record(text: &str) -> bool {
    let Ok((rest, fields)) = address_fields(text) else {
        return false;
    };
    let word = rest.split(' ').next().unwrap_or_default();
    let starts_keyword =
        !word.is_empty() && ("STREAM".starts_with(word) || "DESCRIPTOR".starts_with(word));
    (fields > 1 || starts_keyword) && !is_message(text)
}

/// The tool's own messages start like headers: `001:005:000:Interrupt transfer timed out`.
fn is_message(text: &str) -> bool {
    let Ok((rest, _)) = address_fields(text) else {
        return false;
    };
    let first_word = rest.split_whitespace().next().unwrap_or_default();
    first_word.contains(|character: char| character.is_ascii_lowercase())
}

/// Counts the fields of three digits and a colon.
fn address_fields(input: &str) -> Parsed<'_, usize> {
    let field = terminated(
        take_while_m_n(3, 3, |c: char| c.is_ascii_digit()),
        char(':'),
    );
    fold_many_m_n(1, 3, field, || 0, |count, _| count + 1).parse(input)
}

fn terminated_byte(input: &str) -> Parsed<'_, u8> {
    terminated(complete(hex_byte), alt((space1, eof))).parse(input)
}

fn header(input: &str) -> Parsed<'_, Header> {
    let bus_and_address = (terminated(u16, char(':')), terminated(u8, char(':')));
    let (input, device) = opt(bus_and_address).parse(input)?;
    let (input, interface) = terminated(u8, char(':')).parse(input)?;
    let (input, content) = alt((
        value(Content::Report, tag("STREAM")),
        value(Content::ReportDescriptor, tag("DESCRIPTOR")),
    ))
    .parse(input)?;
    let (input, seconds) = preceded(space0, i64).parse(input)?;
    let six_digits = take_while_m_n(6, 6, |c: char| c.is_ascii_digit());
    let (input, micros) = preceded(char('.'), six_digits.and_then(i64)).parse(input)?;

    let address = match device {
        Some((bus, address)) => DeviceAddress::new(bus, address.into()),
        None => DeviceAddress::UNNAMED,
    };
    let timestamp = Timestamp::new(seconds, micros * 1000);
    let header = Header {
        address,
        interface,
        content,
        timestamp,
    };
    Ok((input, header))
}
