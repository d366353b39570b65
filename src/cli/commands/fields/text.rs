//! Writes the layout as text, in the style of a protocol page.

use crate::analysis::{Field, FieldKind, Noise, StreamLayout};
use crate::cli::output::Output;
use crate::cli::table;
use crate::export::Tone;
use crate::identify::Device;
use crate::model::{Carrier, Place};
use crate::text::{counted, joined, listed, spaced_hex};
use crate::usb::Direction;

const MAX_LISTED_VALUES: usize = 16;
const BYTES_PER_LINE: usize = 8;

pub(super) fn write(out: &mut Output, device: &Device, streams: &[StreamLayout]) {
    out.line(format_args!("Device {}", device_name(device)));
    let mut guessed: Vec<_> = streams
        .iter()
        .filter(|stream| stream.is_id_guessed)
        .map(|stream| stream.carrier.to_string())
        .collect();
    guessed.dedup();
    if !guessed.is_empty() {
        let carriers = listed(guessed, "and");
        out.line(format_args!(
            "On {carriers}, the first byte seems to select among several kinds of message."
        ));
    }
    for stream in streams {
        out.line("");
        out.line(format_args!("{}: {}", out.painter.paint(Tone::Strong, title(stream)), summary(stream)));
        for caveat in caveats(stream) {
            out.line(format_args!("  {}", out.painter.paint(Tone::Warning, caveat)));
        }
        write_fields(out, &stream.fields);
        for report in stream.start_up_reports() {
            let bytes = spaced_hex(report.data(*stream.lengths.end() as usize));
            out.line(format_args!("  Set aside as a start-up report: {bytes}"));
        }
    }
}

fn write_fields(out: &mut Output, fields: &[Field]) {
    let is_constant_byte = |field: &Field| field.is_filler() && field.place.mask() == 0xff;
    let groups =
        fields.chunk_by(|a, b| (is_constant_byte(a) && is_constant_byte(b)) || a.continues_as_noise(b));
    let lines = groups.flat_map(lines_of);
    let (mut titles, mut rows) =
        (vec!["where", "usage", "kind", "values"], lines.map(row).collect::<Vec<_>>());
    if fields.iter().all(|field| field.usage().is_none()) {
        titles.remove(1);
        for row in &mut rows {
            row.remove(1);
        }
    }
    if !rows.is_empty() {
        table::write(out, 2, &titles, &rows);
    }
}

/// Divides neighbouring bytes into lines. A long run of equal bytes gets a single line.
fn lines_of(mut bytes: &[Field]) -> Vec<&[Field]> {
    let has_long_run = |bytes: &[Field]| bytes.get(..BYTES_PER_LINE).is_some_and(is_uniform);
    let mut lines = Vec::new();
    while let Some(first) = bytes.first() {
        let length = if has_long_run(bytes) {
            bytes.iter().take_while(|byte| byte.kind == first.kind).count()
        } else {
            (0..bytes.len().min(BYTES_PER_LINE)).take_while(|start| !has_long_run(&bytes[*start..])).count()
        };
        lines.push(&bytes[..length]);
        bytes = &bytes[length..];
    }
    lines
}

/// `ep81`, or `ep82, report id 0x07`.
pub(super) fn title(stream: &StreamLayout) -> String {
    match stream.report_id {
        Some(id) => format!("{}, report id {id:#04x}", stream.carrier),
        None => stream.carrier.to_string(),
    }
}

/// `1.3 (0ae4:0009)`
pub(super) fn device_name(device: &Device) -> String {
    let missing = if device.hid.all().is_empty() { "no descriptor" } else { "no device descriptor" };
    let id = device.identity.map_or(missing.to_owned(), |identity| identity.id.to_string());
    format!("{} ({id})", device.address)
}

/// `68 reports of 6 bytes`
pub(super) fn summary(stream: &StreamLayout) -> String {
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
pub(super) fn caveats(stream: &StreamLayout) -> impl Iterator<Item = String> {
    let mixed = "It seems to mix several kinds of message, so a byte may have more than one meaning.";
    let switches = stream.switches.as_ref().map(|switches| {
        format!("Each output seems to turn one switch on or off, and {} to say which.", switches.place)
    });
    let is_guessed = |field: &Field| field.usage().is_none() && !field.is_constant();
    let is_declared =
        stream.fields.iter().any(|field| field.usage().is_some()) && !stream.fields.iter().any(is_guessed);
    let doubts = [
        (stream.is_too_little && !is_declared).then(|| too_little(stream)),
        stream.is_mixed.then_some(mixed),
    ];
    doubts.into_iter().flatten().map(str::to_owned).chain(switches)
}

fn too_little(stream: &StreamLayout) -> &'static str {
    match (stream.fields.iter().all(Field::is_constant), stream.direction()) {
        (true, _) => "Too little to tell: nothing changes.",
        (false, Direction::Input) => {
            "Too little to tell, so these are guesses. Capture every control being moved."
        }
        (false, Direction::Output) => "Too little to tell, so these are guesses. Capture more of a game.",
    }
}

fn is_uniform(fields: &[Field]) -> bool {
    fields.iter().all(|field| field.kind == fields[0].kind)
}

/// One field, or several constant or noisy bytes in a row.
fn row(fields: &[Field]) -> Vec<String> {
    let first = &fields[0];
    let (place, values) = match fields {
        [_, .., last] => {
            let values = match (first.is_constant(), is_uniform(fields)) {
                (false, _) => describe(first),
                (true, true) => format!("all {}", describe(first)),
                (true, false) => joined(fields.iter().map(describe), " "),
            };
            (format!("bytes {}–{}", first.offset(), last.offset()), values)
        }
        _ => (place(first), describe(first)),
    };
    vec![place, first.usage().unwrap_or_default().to_owned(), first.kind.name().to_owned(), values]
}

/// Where a field is, with any declared bits above its value.
pub(super) fn place(field: &Field) -> String {
    let (first, (length, mask)) = (field.offset(), field.length_and_mask());
    if mask == u64::from(field.place.stored_mask()) {
        return field.place.to_string();
    }
    let mask = if mask.count_ones() as usize == 8 * length { String::new() } else { format!(" & {mask:#x}") };
    format!("bytes {first}–{}{mask}", first + length - 1)
}

/// What the capture showed of a field.
pub(super) fn describe(field: &Field) -> String {
    let hex = |value: &u16| hex(field.place, *value);
    let list = |values: &[u16]| joined(values.iter().map(hex), " ");
    let also = |value: &Option<u16>, meaning| {
        value.map(|value| format!("; {} {meaning}", hex(&value))).unwrap_or_default()
    };
    let order = match (field.place.is_two_bytes(), field.place.is_big_endian()) {
        (false, _) => "",
        (true, false) => ", little-endian",
        (true, true) => ", big-endian",
    };
    match &field.kind {
        FieldKind::Constant(value) => hex(value),
        FieldKind::Flag { rest } => {
            format!("{} at rest, {} when active", hex(rest), hex(&(rest ^ field.place.mask())))
        }
        FieldKind::Notches { values, transition } => {
            format!("{}{}", list(values), also(transition, "between notches"))
        }
        FieldKind::Hat { center, coding } => {
            let last = coding.named_directions(field.place).last().map_or(0, |(bits, _)| bits);
            let up = coding.up << field.place.mask().trailing_zeros();
            format!("{}–{} clockwise from up; {} centre", hex(&up), hex(&last), hex(center))
        }
        FieldKind::Noise(Noise::Timestamp) => "a timestamp".to_owned(),
        FieldKind::Noise(Noise::Checksum) => "a checksum".to_owned(),
        FieldKind::Noise(Noise::Random) => "random, as a checksum is".to_owned(),
        FieldKind::Bcd { range, blank } => {
            format!("{} to {}{order}{}", range.start(), range.end(), also(blank, "blank"))
        }
        FieldKind::Counter => format!("steps by one with each payload{order}"),
        FieldKind::Number(range) => {
            let sign = if field.is_signed() { ", signed" } else { "" };
            format!("{} to {}{sign}{order}", range.start(), range.end())
        }
        FieldKind::Other(values) if values.len() <= MAX_LISTED_VALUES => list(values),
        FieldKind::Other(values) => {
            format!(
                "{} values between {} and {}",
                values.len(),
                hex(&values[0]),
                hex(&values[values.len() - 1])
            )
        }
    }
}

/// Formats a value with `0x`, so that it can be copied into a model file.
fn hex(place: Place, value: u16) -> String {
    if place.is_two_bytes() { format!("{value:#06x}") } else { format!("{value:#04x}") }
}
