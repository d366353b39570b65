//! The layout as a protocol page would give it.

use crate::analysis::{Field, FieldKind, StreamLayout};
use crate::cli::output::Output;
use crate::cli::table;
use crate::export::Tone;
use crate::model::{Carrier, Direction, Place};
use crate::text::{counted, joined, spaced_hex};
use crate::usb::Device;

const MAX_LISTED_VALUES: usize = 16;
const BYTES_PER_LINE: usize = 16;

pub(super) fn write(out: &mut Output, device: &Device, streams: &[StreamLayout]) {
    out.line(format_args!("Device {}. Values are in hex, and ranges in decimal.", device_name(device)));
    for stream in streams {
        out.line("");
        out.line(format_args!("{}: {}", out.painter.paint(Tone::Strong, stream.carrier), summary(stream)));
        for caveat in caveats(stream) {
            out.line(format_args!("  {}", out.painter.paint(Tone::Warning, caveat)));
        }
        let is_whole_constant = |field: &Field| field.is_constant() && field.place.mask() == 0xff;
        let groups = stream.fields.chunk_by(|a, b| is_whole_constant(a) && is_whole_constant(b));
        let lines = groups
            .flat_map(|group| group.chunks(if is_uniform(group) { group.len() } else { BYTES_PER_LINE }));
        let rows: Vec<_> = lines.map(row).collect();
        if !rows.is_empty() {
            table::write(out, 2, &["where", "kind", "values"], &rows);
        }
        for report in stream.start_up_reports() {
            let bytes = spaced_hex(report.data(*stream.lengths.end() as usize));
            out.line(format_args!("  Set aside as a start-up report: {bytes}"));
        }
    }
}

/// `1.3 (0ae4:0009)`
pub(super) fn device_name(device: &Device) -> String {
    let id = device.identity.map_or("no descriptor".to_owned(), |identity| identity.id.to_string());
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

/// Why a stream's fields should not be taken at their word.
pub(super) fn caveats(stream: &StreamLayout) -> impl Iterator<Item = String> {
    let mixed = "It seems to mix several kinds of message, so a byte may have more than one meaning.";
    let switches = stream.switches.as_ref().map(|switches| {
        format!("Each output seems to turn one switch on or off, and {} to say which.", switches.place)
    });
    let doubts = [stream.is_too_little.then(|| too_little(stream)), stream.is_mixed.then_some(mixed)];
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

/// One field, or several constant bytes in a row.
fn row(fields: &[Field]) -> Vec<String> {
    let (place, values) = match fields {
        [first, .., last] => {
            let values = if is_uniform(fields) {
                format!("all {}", describe(first))
            } else {
                joined(fields.iter().map(describe), " ")
            };
            (format!("bytes {}–{}", first.offset(), last.offset()), values)
        }
        _ => (fields[0].place.to_string(), describe(&fields[0])),
    };
    vec![place, fields[0].kind.name().to_owned(), values]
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
        FieldKind::Hat { center, up } => {
            format!(
                "{}–{} clockwise from up; {} centre",
                hex(up),
                hex(&field.directions(*up)[7]),
                hex(center)
            )
        }
        FieldKind::Bcd { range, blank } => {
            format!("{} to {}{order}{}", range.start(), range.end(), also(blank, "blank"))
        }
        FieldKind::Counter => format!("steps by one with each payload{order}"),
        FieldKind::Number(range) => {
            let sign = if *range.start() < 0 { ", signed" } else { "" };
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

fn hex(place: Place, value: u16) -> String {
    if place.is_two_bytes() { format!("{value:04x}") } else { format!("{value:02x}") }
}
