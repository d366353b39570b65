//! Streams and fields in words, for the report of `fields` and for a draft's comments.

use super::{Field, FieldKind, Noise, StreamLayout};
use crate::identify::Device;
use crate::model::{Carrier, HatCoding, Place};
use crate::text::{counted, joined};
use crate::usb::Direction;

const MAX_LISTED_VALUES: usize = 16;

/// `ep81`, or `ep82, report id 0x07`.
pub(crate) fn title(stream: &StreamLayout) -> String {
    match stream.report_id {
        Some(id) => format!("{}, report id {id:#04x}", stream.carrier),
        None => stream.carrier.to_string(),
    }
}

/// `1.3 (0ae4:0009)`
pub(crate) fn device_name(device: &Device) -> String {
    let id = match device.stated_ids {
        Some(stated_ids) => stated_ids.id.to_string(),
        None => format!("no {}", missing_descriptor(device)),
    };
    format!("{} ({id})", device.address)
}

/// What the capture lacks of a device that states no ids.
pub(super) fn missing_descriptor(device: &Device) -> &'static str {
    if device.hid.all().is_empty() {
        "descriptor"
    } else {
        "device descriptor"
    }
}

/// `68 reports of 6 bytes`
pub(crate) fn summary(stream: &StreamLayout) -> String {
    let noun = match (stream.direction(), stream.carrier) {
        (Direction::Input, Carrier::Endpoint(_)) => "report",
        (Direction::Input, Carrier::Request(_)) => "answer",
        (Direction::Output, _) => "output",
    };
    let length = match stream.lengths.clone().into_inner() {
        (_, 0) => "without data".to_owned(),
        (shortest, longest) if shortest < longest => format!("of {shortest}–{longest} bytes"),
        (length, _) => format!("of {}", counted(length, "byte")),
    };
    let request = match stream.carrier {
        Carrier::Request(setup) => format!(", first as request {setup}"),
        Carrier::Endpoint(_) => String::new(),
    };
    format!("{} {length}{request}", counted(stream.count, noun))
}

/// The reasons to doubt a stream's fields.
pub(crate) fn caveats(stream: &StreamLayout) -> impl Iterator<Item = String> {
    let mut caveats = Vec::new();
    if stream.is_too_little && !is_fully_declared(stream) {
        caveats.push(too_little(stream).to_owned());
    }
    if stream.is_mixed {
        let mixed =
            "It seems to mix several kinds of message, so a byte may have more than one meaning.";
        caveats.push(mixed.to_owned());
    }
    if let Some(switches) = &stream.switches {
        caveats.push(format!(
            "Each output seems to turn one switch on or off, and {} to say which.",
            switches.place
        ));
    }
    caveats.into_iter()
}

/// Whether the descriptor names some fields, and all the others are constant.
fn is_fully_declared(stream: &StreamLayout) -> bool {
    let is_named = |field: &Field| field.usage().is_some();
    let is_guessed = |field: &Field| !is_named(field) && !field.is_constant();
    stream.fields.iter().any(is_named) && !stream.fields.iter().any(is_guessed)
}

fn too_little(stream: &StreamLayout) -> &'static str {
    if stream.fields.iter().all(Field::is_constant) {
        return "Too little to tell: nothing changes.";
    }
    match stream.direction() {
        Direction::Input => {
            "Too little to tell, so these are guesses. Capture every control being moved."
        }
        Direction::Output => "Too little to tell, so these are guesses. Capture more of a game.",
    }
}

/// Where a field is, with any declared bits above its value.
pub(crate) fn place(field: &Field) -> String {
    let (length, mask) = field.length_and_mask();
    if mask == u64::from(field.place.stored_mask()) {
        return field.place.to_string();
    }
    let first = field.offset();
    let last = first + length - 1;
    if mask.count_ones() as usize == 8 * length {
        format!("bytes {first}–{last}")
    } else {
        format!("bytes {first}–{last} & {mask:#x}")
    }
}

/// What the capture showed of a field.
pub(crate) fn describe(field: &Field) -> String {
    let place = field.place;
    let order = byte_order(place);
    match &field.kind {
        FieldKind::Constant(value) => hex(place, *value),
        FieldKind::Flag { rest } => {
            let active = hex(place, rest ^ place.mask());
            format!("{} at rest, {active} when active", hex(place, *rest))
        }
        FieldKind::Notches { values, transition } => {
            let transition = special_value(place, *transition, "between notches");
            format!("{}{transition}", hex_list(place, values))
        }
        FieldKind::Hat { center, coding } => describe_hat(place, *center, *coding),
        FieldKind::Noise(Noise::Timestamp) => "a timestamp".to_owned(),
        FieldKind::Noise(Noise::Checksum) => "a checksum".to_owned(),
        FieldKind::Noise(Noise::Random) => "random, as a checksum is".to_owned(),
        FieldKind::Bcd { range, blank } => {
            let blank = special_value(place, *blank, "blank");
            format!("{} to {}{order}{blank}", range.start(), range.end())
        }
        FieldKind::Counter => format!("steps by one with each payload{order}"),
        FieldKind::Number(range) => {
            let sign = if field.is_signed() { ", signed" } else { "" };
            format!("{} to {}{sign}{order}", range.start(), range.end())
        }
        FieldKind::Other(values) if values.len() <= MAX_LISTED_VALUES => hex_list(place, values),
        FieldKind::Other(values) => {
            let least = hex(place, values[0]);
            let most = hex(place, values[values.len() - 1]);
            format!("{} values between {least} and {most}", values.len())
        }
    }
}

fn describe_hat(place: Place, center: u16, coding: HatCoding) -> String {
    let up = hex(place, coding.up << place.mask().trailing_zeros());
    let last_direction = coding.named_directions(place).last();
    let last = hex(place, last_direction.map_or(0, |(bits, _)| bits));
    let center = hex(place, center);
    format!("{up}–{last} clockwise from up; {center} centre")
}

/// `, little-endian`, or nothing for a single byte.
fn byte_order(place: Place) -> &'static str {
    if !place.spans_bytes() {
        ""
    } else if place.is_big_endian() {
        ", big-endian"
    } else {
        ", little-endian"
    }
}

/// `; 0xff blank`, or nothing if the field has no such value.
fn special_value(place: Place, value: Option<u16>, meaning: &str) -> String {
    match value {
        Some(value) => format!("; {} {meaning}", hex(place, value)),
        None => String::new(),
    }
}

fn hex_list(place: Place, values: &[u16]) -> String {
    joined(values.iter().map(|value| hex(place, *value)), " ")
}

/// Formats a value with `0x`, so that it can be copied into a model file.
fn hex(place: Place, value: u16) -> String {
    if place.spans_bytes() {
        format!("{value:#06x}")
    } else {
        format!("{value:#04x}")
    }
}
