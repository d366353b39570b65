//! The kernel's usbmon text interface:
//!
//! ```text
//! ffff888921051000 72468697 S Ci:1:003:0 s 80 06 0100 0000 0012 18 <
//! ffff888921b5c600 72493592 C Ii:1:003:1 0:16 6 = 1c12ff08 0000
//! ```

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_till;
use nom::character::complete::{char, hex_digit1, i32, one_of, space0, space1, u8, u16, u32, u64};
use nom::combinator::{iterator, opt};
use nom::sequence::{preceded, terminated};

use super::{Emit, LineKind, Parsed, hex_byte};
use crate::capture::Timestamp;
use crate::usb::usbmon::{self, Event};
use crate::usb::{DeviceAddress, Endpoint, Flow, Setup};

/// The kernel prints no more than this of any payload.
const MAX_PRINTED_BYTES: usize = 32;

#[derive(Default)]
pub(super) struct Records {
    clock: WrappingCounter,
    data: Vec<u8>,
}

impl Records {
    pub fn line(&mut self, text: &str, terminated: bool, emit: &mut impl Emit) -> LineKind {
        let Ok((rest, (id, micros, kind))) = start(text) else { return LineKind::Foreign };
        let Ok((rest, event)) = body(rest, id, kind) else { return LineKind::Broken };
        let words = rest.trim_start().strip_prefix('=');
        self.data.clear();
        self.data.extend(iterator(words.unwrap_or_default(), preceded(space0, hex_byte)));

        let printed = if words.is_some() { (event.length as usize).min(MAX_PRINTED_BYTES) } else { 0 };
        let lacks_data_tag = event.length > 0 && rest.is_empty();
        if !terminated && (lacks_data_tag || self.data.len() < printed) {
            return LineKind::Broken;
        }
        self.data.truncate(event.length as usize);
        emit(self.clock.timestamp(micros), &Event { data: &self.data, ..event });
        LineKind::Understood
    }
}

pub(super) fn starts_record(text: &str) -> bool {
    start(text).is_ok()
}

fn hex(input: &str) -> Parsed<'_, u64> {
    hex_digit1.map_res(|digits| u64::from_str_radix(digits, 16)).parse(input)
}

/// The URB's tag, the time and the kind of event.
fn start(input: &str) -> Parsed<'_, (u64, u64, char)> {
    (terminated(hex, space1), terminated(u64, space1), terminated(one_of("SCE"), space1)).parse(input)
}

/// Everything from the address to the length.
fn body(input: &str, id: u64, kind: char) -> Parsed<'_, Event<'static>> {
    let (input, (type_letter, direction)) = (one_of("CIBZ"), one_of("io")).parse(input)?;
    let with_bus = (preceded(char(':'), u16), preceded(char(':'), u8), preceded(char(':'), u8));
    let without_bus =
        (preceded(char(':'), u8), preceded(char(':'), u8)).map(|(address, endpoint)| (0, address, endpoint));
    let (input, (bus, address, endpoint)) = terminated(alt((with_bus, without_bus)), space1).parse(input)?;
    let (input, (setup, status)) = alt((
        setup.map(|setup| (Some(setup), -usbmon::EINPROGRESS)),
        // The interval and isochronous fields follow the status after colons.
        terminated(i32, take_till(|c| c == ' ')).map(|status| (None, status)),
    ))
    .parse(input)?;
    // Isochronous descriptors come next, and a failed submit may end here.
    let (input, length) = match (type_letter, kind) {
        ('Z', _) => ("", 0),
        (_, 'E') => opt(preceded(space1, u32)).map(Option::unwrap_or_default).parse(input)?,
        _ => preceded(space1, u32).parse(input)?,
    };
    let transfer_type = match type_letter {
        'C' => usbmon::CONTROL,
        'I' => usbmon::INTERRUPT,
        'B' => usbmon::BULK,
        _ => usbmon::ISOCHRONOUS,
    };
    let endpoint = Endpoint::new(endpoint, if direction == 'i' { Flow::In } else { Flow::Out });
    let address = DeviceAddress::new(bus, address.into());
    Ok((
        input,
        Event { id, kind: kind as u8, transfer_type, endpoint, address, setup, status, length, data: &[] },
    ))
}

fn setup(input: &str) -> Parsed<'_, Setup> {
    let byte = || preceded(space1, hex_byte);
    let word = || preceded(space1, (hex_byte, hex_byte)).map(|(high, low)| u16::from_be_bytes([high, low]));
    preceded(char('s'), (byte(), byte(), word(), word(), word()))
        .map(|(request_type, request, value, index, length)| {
            Setup::new(request_type, request, value, index, length)
        })
        .parse(input)
}

/// Unwraps the log's microsecond counter.
#[derive(Default)]
struct WrappingCounter {
    previous: u64,
    wrapped: u64,
}

impl WrappingCounter {
    /// Current kernels wrap at 4096 seconds, and older ones where 32 bits do.
    const PERIODS: [u64; 2] = [4_096_000_000, 1 << 32];

    fn timestamp(&mut self, micros: u64) -> Timestamp {
        if let Some(period) = Self::PERIODS.into_iter().find(|period| self.previous < *period)
            && self.previous.saturating_sub(micros) > period / 2
        {
            self.wrapped = self.wrapped.saturating_add(period);
        }
        self.previous = micros;
        Timestamp(i64::try_from(self.wrapped.saturating_add(micros)).unwrap_or(i64::MAX).saturating_mul(1000))
    }
}
