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

use super::record::{LineKind, LogRecord, Parsed, ReportLengths, hex_byte};
use crate::capture::{Line, Timestamp};
use crate::usb::usbmon::{EventType, UsbmonEvent};
use crate::usb::{DeviceAddress, Direction, Endpoint, PipeType, Setup};

const BYTES_PER_LINE: usize = 16;

#[derive(Clone, Copy)]
struct DumpHeading {
    address: DeviceAddress,
    interface: u8,
    is_report: bool,
    timestamp: Timestamp,
}

impl DumpHeading {
    /// The log names the interface only. Its endpoint is usually the next number.
    fn endpoint(self) -> Endpoint {
        Endpoint::new(self.interface.wrapping_add(1), Direction::Input)
    }
}

#[derive(Default)]
pub(super) struct UsbhidDumpReader {
    open: Option<DumpHeading>,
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
        // An empty report's header is followed by a blank line or the next header, so other text is damage.
        if bare_header.is_some() && header.is_err() {
            self.open = None;
            return LineKind::Broken(line.number);
        }
        self.close(records);
        match header {
            // A paste can join a report to its header.
            Ok((rest, header)) if terminated_byte(rest.trim_start()).is_ok() => {
                self.open = Some(header);
                self.data_line(
                    Line {
                        text: rest.trim_start(),
                        ..line
                    },
                    records,
                )
            }
            Ok((_, header)) => {
                (self.open, self.bare_header) = (Some(header), Some(line.number));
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
        let looks_cut = !line.terminated
            && self.open.is_some_and(|open| {
                open.is_report
                    && self
                        .lengths
                        .looks_cut(open.address, open.endpoint(), self.data.len())
            });
        if !all_hex || looks_cut || self.data.len() > super::hex::MAX_LOGGED_BYTES {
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

    /// Passes on the open record.
    fn close(&mut self, records: &mut Vec<LogRecord>) {
        let Some(header) = self.open.take() else {
            return;
        };
        let length = self.data.len();
        let report = UsbmonEvent {
            id: 0,
            event_type: EventType::Complete,
            pipe: PipeType::Interrupt,
            endpoint: header.endpoint(),
            address: header.address,
            setup: None,
            status: 0,
            length: length as u32,
        };
        let event = if header.is_report {
            self.lengths.note(header.address, header.endpoint(), length);
            report
        } else {
            let setup = Some(Setup::get_report_descriptor(
                header.interface,
                length as u16,
            ));
            UsbmonEvent {
                pipe: PipeType::Control,
                endpoint: Endpoint::new(0, Direction::Input),
                setup,
                ..report
            }
        };
        records.push(LogRecord::Event {
            timestamp: header.timestamp,
            event,
            data: self.data[..].into(),
        });
        self.data.clear();
    }
}

/// Whether a line is a header, whole or not.
pub(super) fn starts_record(text: &str) -> bool {
    address_fields(text).is_ok_and(|(rest, fields)| {
        let word = rest.split(' ').next().unwrap_or_default();
        let is_keyword = !word.is_empty()
            && ["STREAM", "DESCRIPTOR"]
                .iter()
                .any(|keyword| keyword.starts_with(word));
        (fields > 1 || is_keyword) && !is_message(text)
    })
}

/// The tool's own messages start like headers: `001:005:000:Interrupt transfer timed out`.
fn is_message(text: &str) -> bool {
    address_fields(text).is_ok_and(|(rest, _)| {
        let first_word = rest.split_whitespace().next().unwrap_or_default();
        first_word.contains(|character: char| character.is_ascii_lowercase())
    })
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

fn header(input: &str) -> Parsed<'_, DumpHeading> {
    let (input, (device, interface)) = (
        opt((terminated(u16, char(':')), terminated(u8, char(':')))),
        terminated(u8, char(':')),
    )
        .parse(input)?;
    let (input, is_report) =
        alt((value(true, tag("STREAM")), value(false, tag("DESCRIPTOR")))).parse(input)?;
    let micros = take_while_m_n(6, 6, |c: char| c.is_ascii_digit()).and_then(i64);
    let (input, (seconds, micros)) =
        (preceded(space0, i64), preceded(char('.'), micros)).parse(input)?;
    let address = device.map_or(DeviceAddress::UNNAMED, |(bus, address)| {
        DeviceAddress::new(bus, address.into())
    });
    let timestamp = Timestamp::new(seconds, micros * 1000);
    Ok((
        input,
        DumpHeading {
            address,
            interface,
            is_report,
            timestamp,
        },
    ))
}
