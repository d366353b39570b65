//! One record of the kernel's usbmon text interface:
//!
//! ```text
//! ffff888921051000 72468697 S Ci:1:003:0 s 80 06 0100 0000 0012 18 <
//! ffff888921b5c600 72493592 C Ii:1:003:1 0:16 6 = 1c12ff08 0000
//! ```
//!
//! The parsers are nom's streaming ones, which tell a record that stops early from a wrong one.

use nom::branch::alt;
use nom::bytes::streaming::{tag, take, take_while};
use nom::character::streaming::{
    anychar, char, hex_digit1, i32, one_of, space0, space1, u8, u16, u32, u64,
};
use nom::combinator::{iterator, opt, peek};
use nom::sequence::{preceded, terminated};
use nom::{AsChar, Parser};

use super::record::{Parsed, hex_byte};
use crate::usb::usbmon::{self, EventType, UsbmonEvent};
use crate::usb::{DeviceAddress, Direction, Endpoint, PipeType, Setup};

/// The kernel prints no more than this of any payload.
const MAX_PRINTED_BYTES: usize = 32;
const MAX_TAG_DIGITS: usize = 16;
const MAX_TIME_DIGITS: usize = 10;
const DIGITS_PER_WORD: usize = 8;
/// No record's text is longer, except for an isochronous record with its descriptors.
const MAX_RECORD_CHARACTERS: usize = 256;

pub(super) struct TextRecord {
    pub micros: u64,
    pub event: UsbmonEvent,
    /// Whether the record has every part that the kernel prints.
    pub is_whole: bool,
}

/// Parses a record that ends with a line break, and puts its payload in `data`.
pub(super) fn parse(text: &str, data: &mut Vec<u8>) -> Option<TextRecord> {
    let (rest, mut record) = fields(text).ok()?;
    let rest = rest.trim_start();
    let length = record.event.length as usize;
    let words = rest.strip_prefix('=');
    let bytes = iterator(words.unwrap_or_default(), preceded(space0, hex_byte));
    data.clear();
    data.extend(bytes.take(length));
    record.is_whole &= match words {
        Some(_) => data.len() >= length.min(MAX_PRINTED_BYTES),
        None => length == 0 || !rest.is_empty(),
    };
    Some(record)
}

/// Whether the text has a record's tag, time and kind of event.
pub(super) fn starts_record(text: &str) -> bool {
    start(text).is_ok()
}

/// Whether the text is exactly what the kernel prints of a record, or the first part of that.
pub(super) fn fits_so_far(text: &str) -> bool {
    if text.len() > MAX_RECORD_CHARACTERS || has_overlong_tag_or_time(text) {
        return false;
    }
    match fields(text) {
        Ok((_, record)) if record.event.pipe == PipeType::Isochronous => true,
        Ok((rest, record)) => fits_data(rest, record.event.length as usize),
        Err(error) => error.is_incomplete(),
    }
}

fn has_overlong_tag_or_time(text: &str) -> bool {
    let mut words = text.split_whitespace();
    let tag = words.next().unwrap_or_default();
    let time = words.next().unwrap_or_default();
    tag.len() > MAX_TAG_DIGITS || time.len() > MAX_TIME_DIGITS
}

/// After the length come `=` and words of hex, or one character that says why there are none.
fn fits_data(rest: &str, length: usize) -> bool {
    let Some(words) = rest.strip_prefix(" =") else {
        return matches!(rest.as_bytes(), [b' ', b'<' | b'>' | b'A'..=b'Z']);
    };
    let mut digits_left = 2 * length.min(MAX_PRINTED_BYTES);
    let mut previous_is_full = true;
    for word in words.split_whitespace() {
        let has_room = previous_is_full && word.len() <= digits_left.min(DIGITS_PER_WORD);
        if !has_room || !word.bytes().all(AsChar::is_hex_digit) {
            return false;
        }
        previous_is_full = word.len() == DIGITS_PER_WORD;
        digits_left -= word.len();
    }
    true
}

/// The URB's tag, the time and the kind of event.
fn start(input: &str) -> Parsed<'_, (u64, u64, EventType)> {
    let id = hex_digit1.map_res(|digits| u64::from_str_radix(digits, 16));
    let event_type = anychar.map_opt(|letter| EventType::from_letter(letter.try_into().ok()?));
    (
        terminated(id, space1),
        terminated(u64, space1),
        terminated(event_type, char(' ')),
    )
        .parse(input)
}

/// Parses a record's fields up to and including the length.
fn fields(input: &str) -> Parsed<'_, TextRecord> {
    let (input, (id, micros, event_type)) = terminated(start, space0).parse(input)?;
    let (input, (pipe, address, endpoint)) = terminated(address_word, space1).parse(input)?;
    let (input, (setup, status)) = alt((
        setup.map(|setup| (Some(setup), -usbmon::EINPROGRESS)),
        uncaptured_setup.map(|()| (None, -usbmon::EINPROGRESS)),
        // The interval and isochronous fields follow the status after colons.
        terminated(i32, take_while(|c| matches!(c, ':' | '-' | '0'..='9')))
            .map(|status| (None, status)),
    ))
    .parse(input)?;
    // Isochronous descriptors come next, and a failed submit may end here.
    let (input, length) = match (pipe, event_type) {
        (PipeType::Isochronous, _) => ("", Some(0)),
        (_, EventType::SubmitError) => opt(preceded(space1, u32)).parse(input)?,
        _ => preceded(space1, u32).map(Some).parse(input)?,
    };
    let event = UsbmonEvent {
        id,
        event_type,
        pipe,
        endpoint,
        address,
        setup,
        status,
        length: length.unwrap_or(0),
    };
    let record = TextRecord {
        micros,
        event,
        is_whole: length.is_some(),
    };
    Ok((input, record))
}

/// `Ii:1:003:1`, or `Ii:003:01` in the older format, which has no bus.
fn address_word(input: &str) -> Parsed<'_, (PipeType, DeviceAddress, Endpoint)> {
    let (input, (type_letter, direction)) = (one_of("CIBZ"), one_of("io")).parse(input)?;
    let with_bus = (
        preceded(char(':'), u16),
        preceded(char(':'), u8),
        preceded(char(':'), u8),
    );
    // An address has three digits. Otherwise a wrapped `Ii:1:0` would pass for the older format.
    let three_digits = peek((char(':'), take(3_usize), char(':')));
    let without_bus = (
        preceded((three_digits, char(':')), u8),
        preceded(char(':'), u8),
    )
        .map(|(address, endpoint)| (0, address, endpoint));
    let (input, (bus, address, endpoint)) = alt((with_bus, without_bus)).parse(input)?;
    let pipe = match type_letter {
        'C' => PipeType::Control,
        'I' => PipeType::Interrupt,
        'B' => PipeType::Bulk,
        _ => PipeType::Isochronous,
    };
    let direction = match direction {
        'i' => Direction::Input,
        _ => Direction::Output,
    };
    let address = DeviceAddress::new(bus, address.into());
    Ok((input, (pipe, address, Endpoint::new(endpoint, direction))))
}

fn setup(input: &str) -> Parsed<'_, Setup> {
    let byte = || preceded(space1, hex_byte);
    let word = || {
        preceded(space1, (hex_byte, hex_byte)).map(|(high, low)| u16::from_be_bytes([high, low]))
    };
    preceded(char('s'), (byte(), byte(), word(), word(), word()))
        .map(|(request_type, request, value, index, length)| {
            Setup::new(request_type, request, value, index, length)
        })
        .parse(input)
}

/// `Z __ __ ____ ____ ____`, where the first character says why the kernel could not read it.
fn uncaptured_setup(input: &str) -> Parsed<'_, ()> {
    (anychar, tag(" __ __ ____ ____ ____"))
        .map(drop)
        .parse(input)
}
