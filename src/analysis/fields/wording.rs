//! Streams and fields in words, for the report of `fields` and for a draft's comments.

use super::{Field, FieldKind, Noise, StreamLayout};
use crate::identify::Device;
use crate::model::{Carrier, Place};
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
    let missing = if device.hid.all().is_empty() {
        "no descriptor"
    } else {
        "no device descriptor"
    };
    let id = device
        .stated_ids
        .map_or(missing.to_owned(), |stated_ids| stated_ids.id.to_string());
    format!("{} ({id})", device.address)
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
    let mixed =
        "It seems to mix several kinds of message, so a byte may have more than one meaning.";
    let switches = stream.switches.as_ref().map(|switches| {
        format!(
            "Each output seems to turn one switch on or off, and {} to say which.",
            switches.place
        )
    });
    let is_guessed = |field: &Field| field.usage().is_none() && !field.is_constant();
    let is_declared = stream.fields.iter().any(|field| field.usage().is_some())
        && !stream.fields.iter().any(is_guessed);
    let doubts = [
        (stream.is_too_little && !is_declared).then(|| too_little(stream)),
        stream.is_mixed.then_some(mixed),
    ];
    doubts
        .into_iter()
        .flatten()
        .map(str::to_owned)
        .chain(switches)
}

fn too_little(stream: &StreamLayout) -> &'static str {
    match (
        stream.fields.iter().all(Field::is_constant),
        stream.direction(),
    ) {
        (true, _) => "Too little to tell: nothing changes.",
        (false, Direction::Input) => {
            "Too little to tell, so these are guesses. Capture every control being moved."
        }
        (false, Direction::Output) => {
            "Too little to tell, so these are guesses. Capture more of a game."
        }
    }
}

/// Where a field is, with any declared bits above its value.
pub(crate) fn place(field: &Field) -> String {
    let (first, (length, mask)) = (field.offset(), field.length_and_mask());
    if mask == u64::from(field.place.stored_mask()) {
        return field.place.to_string();
    }
    let mask = if mask.count_ones() as usize == 8 * length {
        String::new()
    } else {
        format!(" & {mask:#x}")
    };
    format!("bytes {first}–{}{mask}", first + length - 1)
}

/// What the capture showed of a field.
pub(crate) fn describe(field: &Field) -> String {
    let hex = |value: &u16| hex(field.place, *value);
    let list = |values: &[u16]| joined(values.iter().map(hex), " ");
    let also = |value: &Option<u16>, meaning| {
        value
            .map(|value| format!("; {} {meaning}", hex(&value)))
            .unwrap_or_default()
    };
    let order = match (field.place.is_two_bytes(), field.place.is_big_endian()) {
        (false, _) => "",
        (true, false) => ", little-endian",
        (true, true) => ", big-endian",
    };
    match &field.kind {
        FieldKind::Constant(value) => hex(value),
        FieldKind::Flag { rest } => {
            format!(
                "{} at rest, {} when active",
                hex(rest),
                hex(&(rest ^ field.place.mask()))
            )
        }
        FieldKind::Notches { values, transition } => {
            format!("{}{}", list(values), also(transition, "between notches"))
        }
        FieldKind::Hat { center, coding } => {
            let last = coding
                .named_directions(field.place)
                .last()
                .map_or(0, |(bits, _)| bits);
            let up = coding.up << field.place.mask().trailing_zeros();
            format!(
                "{}–{} clockwise from up; {} centre",
                hex(&up),
                hex(&last),
                hex(center)
            )
        }
        FieldKind::Noise(Noise::Timestamp) => "a timestamp".to_owned(),
        FieldKind::Noise(Noise::Checksum) => "a checksum".to_owned(),
        FieldKind::Noise(Noise::Random) => "random, as a checksum is".to_owned(),
        FieldKind::Bcd { range, blank } => {
            format!(
                "{} to {}{order}{}",
                range.start(),
                range.end(),
                also(blank, "blank")
            )
        }
        FieldKind::Counter => format!("steps by one with each payload{order}"),
        FieldKind::Number(range) => {
            let sign = if field.is_signed() { ", signed" } else { "" };
            format!("{} to {}{sign}{order}", range.start(), range.end())
        }
        FieldKind::Other(values) if values.len() <= MAX_LISTED_VALUES => list(values),
        FieldKind::Other(values) => {
            let [least, most] = [0, values.len() - 1].map(|index| hex(&values[index]));
            format!("{} values between {least} and {most}", values.len())
        }
    }
}

/// Formats a value with `0x`, so that it can be copied into a model file.
fn hex(place: Place, value: u16) -> String {
    if place.is_two_bytes() {
        format!("{value:#06x}")
    } else {
        format!("{value:#04x}")
    }
}
