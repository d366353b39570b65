//! The output of usbhid-dump:
//!
//! ```text
//! 001:020:000:STREAM             1700000000.852207
//!  01 af 81 ff 08 00
//! ```

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{char, i64, space0, space1, u8, u16};
use nom::combinator::{eof, iterator, value};
use nom::sequence::{preceded, terminated};

use super::{Emit, LineKind, Parsed, hex_byte};
use crate::capture::Timestamp;
use crate::usb::usbmon::{self, Event};
use crate::usb::{DeviceAddress, Endpoint, Flow};

const BYTES_PER_LINE: usize = 16;
const MAX_PAYLOAD_BYTES: usize = u16::MAX as usize;

#[derive(Clone, Copy)]
struct Header {
    address: DeviceAddress,
    interface: u8,
    is_report: bool,
    timestamp: Timestamp,
}

#[derive(Default)]
pub(super) struct Records {
    open: Option<Header>,
    data: Vec<u8>,
    last_report_bytes: usize,
}

impl Records {
    pub fn line(&mut self, text: &str, terminated: bool, emit: &mut impl Emit) -> LineKind {
        let starts_like_data = terminated_byte(text).is_ok() || (!terminated && text.len() == 1);
        if self.open.is_some() && starts_like_data {
            return self.data_line(text, terminated, emit);
        }
        // Pasting through a web page can put a blank line after every line.
        if text.is_empty() && self.data.is_empty() {
            return LineKind::Foreign;
        }
        if !self.finish(emit) {
            return LineKind::Broken;
        }
        match header(text) {
            Ok((_, header)) => {
                self.open = Some(header);
                LineKind::Understood
            }
            Err(_) if starts_record(text) => LineKind::Broken,
            Err(_) => LineKind::Foreign,
        }
    }

    fn data_line(&mut self, text: &str, terminated: bool, emit: &mut impl Emit) -> LineKind {
        let before = self.data.len();
        let mut bytes = iterator(text, terminated_byte);
        self.data.extend(&mut bytes);
        let all_hex = bytes.finish().is_ok_and(|(rest, ())| rest.is_empty());
        let looks_cut = !terminated && self.data.len() < self.last_report_bytes;
        if !all_hex || looks_cut || self.data.len() > MAX_PAYLOAD_BYTES {
            self.open = None;
            self.data.clear();
            return LineKind::Broken;
        }
        // A short line is the last, so a live log need not wait for the blank line after it.
        if self.data.len() - before < BYTES_PER_LINE {
            self.finish(emit);
        }
        LineKind::Understood
    }

    /// Emits the open record. Returns false if it has a header but no data.
    pub fn finish(&mut self, emit: &mut impl Emit) -> bool {
        let Some(header) = self.open.take() else { return true };
        if self.data.is_empty() {
            return false;
        }
        let length = self.data.len();
        let report = Event {
            id: 0,
            kind: usbmon::COMPLETE,
            transfer_type: usbmon::INTERRUPT,
            // The log names the interface only. Its endpoint is usually the next number.
            endpoint: Endpoint::new(header.interface.wrapping_add(1), Flow::In),
            address: header.address,
            setup: None,
            status: 0,
            length: length as u32,
            data: &self.data,
        };
        if header.is_report {
            self.last_report_bytes = length;
            emit(header.timestamp, &report);
        } else {
            let endpoint = Endpoint::new(0, Flow::In);
            emit(header.timestamp, &Event { transfer_type: usbmon::CONTROL, endpoint, ..report });
        }
        self.data.clear();
        true
    }
}

pub(super) fn starts_record(text: &str) -> bool {
    let field = || terminated(take_while_m_n::<_, _, ()>(3, 3, |c: char| c.is_ascii_digit()), char(':'));
    (field(), field()).parse(text).is_ok()
}

fn terminated_byte(input: &str) -> Parsed<'_, u8> {
    terminated(hex_byte, alt((space1, eof))).parse(input)
}

fn header(input: &str) -> Parsed<'_, Header> {
    let (input, (bus, address, interface)) =
        (terminated(u16, char(':')), terminated(u8, char(':')), terminated(u8, char(':'))).parse(input)?;
    let (input, is_report) =
        alt((value(true, tag("STREAM")), value(false, tag("DESCRIPTOR")))).parse(input)?;
    let micros = take_while_m_n(6, 6, |c: char| c.is_ascii_digit()).and_then(i64);
    let (input, (seconds, micros)) = (preceded(space0, i64), preceded(char('.'), micros)).parse(input)?;
    let (address, timestamp) =
        (DeviceAddress::new(bus, address.into()), Timestamp::new(seconds, micros * 1000));
    Ok((input, Header { address, interface, is_report, timestamp }))
}
