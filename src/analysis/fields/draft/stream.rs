//! One `[[input]]` or `[[output]]` of a draft.

use super::channel::{self, DraftChannel};
use super::known_handles::KnownHandle;
use super::names::Namer;
use super::start_up::StartUpRule;
use crate::analysis::fields::{Field, FieldKind, StreamLayout};
use crate::model::{Carrier, MAX_CHANNELS, MAX_PAYLOAD_BYTES, Payload, Place, UNOPENED_PIPE};
use crate::text::joined;
use crate::usb::{Direction, Setup};

/// What follows a stream's header.
pub(super) struct StreamBody {
    pub lines: Vec<String>,
    /// How many fields got no channel, because the model was full.
    pub left_out: usize,
}

/// The lines that give a stream's endpoint or request, or the reason why a model file cannot describe it.
pub(super) fn header(stream: &StreamLayout, all: &[&StreamLayout]) -> Result<String, String> {
    let (direction, (shortest, longest)) =
        (stream.direction(), stream.lengths.clone().into_inner());
    let shortest = shortest.max(stream.report_id.map_or(0, |_| 1));
    let length = longest.min(MAX_PAYLOAD_BYTES as u32);
    if length < longest && !stream.carrier.is_input_endpoint() {
        return Err(format!(
            "a model's payloads have at most {MAX_PAYLOAD_BYTES} bytes"
        ));
    }
    let has_other_reports = || {
        all.iter().any(|other| {
            other.carrier != stream.carrier
                && other.direction() == direction
                && matches!(other.carrier, Carrier::Endpoint(_))
        })
    };
    let carrier = match stream.carrier {
        Carrier::Endpoint(UNOPENED_PIPE) if !has_other_reports() => {
            format!(
                "# The capture does not say which endpoint this is.\nendpoint = 0x81\nlength = {length}"
            )
        }
        Carrier::Endpoint(endpoint) if (0x01..=0x0f).contains(&(endpoint.0 & 0x7f)) => {
            format!("endpoint = {:#04x}\nlength = {length}", endpoint.0)
        }
        Carrier::Endpoint(_) => return Err("that is no interrupt endpoint's address".to_owned()),
        Carrier::Request(setup)
            if (setup.is_class() || setup.is_vendor()) && setup.request_type & 0x1f <= 3 =>
        {
            let mut payload = Payload::ZEROS;
            payload.set_request(setup);
            for field in &stream.fields {
                field.place.write(&mut payload, 0);
            }
            let [value, index] = [Place::VALUE, Place::INDEX].map(|place| place.read(&payload));
            format!(
                "request = \"{}\"",
                Setup {
                    value,
                    index,
                    length: length as u16,
                    ..setup
                }
            )
        }
        Carrier::Request(_) => return Err("its request type is a reserved one".to_owned()),
    };
    let min_length = if shortest < length {
        format!("\nmin_length = {shortest}")
    } else {
        String::new()
    };
    let report_id = stream
        .report_id
        .map(|id| format!("\nreport_id = {id:#04x}"))
        .unwrap_or_default();
    Ok(format!(
        "[[{}]]\n{carrier}{min_length}{report_id}",
        direction.name()
    ))
}

/// Whether a field is worth a channel. Constant bytes and noise are not, nor is any part of a side
/// message that has unexplained bytes.
pub(super) fn deserves_channel(stream: &StreamLayout, field: &Field) -> bool {
    let is_alone = || {
        stream
            .fields
            .iter()
            .filter(|other| !other.is_constant())
            .count()
            == 1
    };
    match field.kind {
        _ if field.usage().is_some() => true,
        _ if field.is_filler() => false,
        FieldKind::Noise(_) => false,
        _ if stream.is_side_message
            && stream
                .fields
                .iter()
                .any(|other| matches!(other.kind, FieldKind::Other(_))) =>
        {
            false
        }
        // A lever that is moved one way also rises with every report. Such a field counts as a lever only if
        // nothing else moves.
        FieldKind::Counter | FieldKind::Number(_) if field.always_rises => {
            stream.direction() == Direction::Output || is_alone()
        }
        _ => true,
    }
}

/// A channel for each of `fields`, and the keys that account for the stream's other bits.
pub(super) fn body(
    stream: &StreamLayout,
    fields: &[&Field],
    may_have_rule: bool,
    namer: &mut Namer,
) -> StreamBody {
    if let Some(switches) = &stream.switches
        && namer.count() + switches.functions.len() <= MAX_CHANNELS
    {
        let lines = switches
            .functions
            .iter()
            .map(|function| channel::switch(*function, namer))
            .collect();
        return StreamBody { lines, left_out: 0 };
    }
    let (mut room, wanted) = (MAX_CHANNELS - namer.count(), fields.len());
    let has_room = |(_, known): &(&Field, Option<KnownHandle>)| {
        room.checked_sub(known.as_ref().map_or(1, |known| known.channels.len()))
            .inspect(|left| room = *left)
            .is_some()
    };
    let (fields, known): (Vec<_>, Vec<_>) = fields
        .iter()
        .map(|field| (*field, KnownHandle::of(field, stream)))
        .take_while(has_room)
        .unzip();

    let rule = may_have_rule
        .then(|| StartUpRule::of(stream, &fields))
        .flatten();
    // Start-up reports that no rule describes are decoded, so their values need names too.
    let decoded = if rule.is_some() {
        Vec::new()
    } else {
        stream.start_up_reports()
    };
    let channels: Vec<_> = (fields.iter().zip(known))
        .map(|(field, known)| DraftChannel::new(field, known, stream.direction(), &decoded, namer))
        .collect();

    let (constants, mut lines) = (constants(stream, &fields, &decoded), Vec::new());
    if !constants.is_empty() {
        let items = constants.iter().map(|(place, value)| {
            format!("offset = {}, value = {value:#04x}", place.bytes().start())
        });
        lines.push(format!(
            "# Remove any that turns out to be a control.\n{}",
            list_key("constants", items)
        ));
    }
    let report_id = stream.report_id.map(|_| Place::byte(0));
    let described = fields
        .iter()
        .map(|field| field.place)
        .chain(constants.iter().map(|(place, _)| *place));
    lines.extend(ignore_key(stream, described.chain(report_id)));
    if let Some(rule) = rule {
        lines.push(
            "# The first reports are not yet filled in. If you rename these channels, do so here too."
                .to_owned(),
        );
        lines.push(rule.key(|index| &channels[index].name));
    } else if !decoded.is_empty() {
        lines.push(
            "# The first reports are not yet filled in, but start_up cannot describe them."
                .to_owned(),
        );
    }
    lines.extend(channels.into_iter().map(|channel| channel.text));
    StreamBody {
        lines,
        left_out: wanted - fields.len(),
    }
}

/// The bytes that `check` can expect in every payload. A byte of zeros is an unused one, which needs no mention.
fn constants(
    stream: &StreamLayout,
    channels: &[&Field],
    start_up_reports: &[&Payload],
) -> Vec<(Place, u16)> {
    let first_offset = usize::from(stream.report_id.is_some());
    let constant = |field: &Field| {
        let FieldKind::Constant(value @ 1..) = field.kind else {
            return None;
        };
        let is_expected = field.is_filler()
            && field.place.mask() == 0xff
            && (first_offset..*stream.lengths.start() as usize).contains(&field.offset())
            && !channels.contains(&field)
            && start_up_reports
                .iter()
                .all(|report| field.place.read(report) == value);
        is_expected.then_some((field.place, value))
    };
    if stream.is_side_message {
        Vec::new()
    } else {
        stream.fields.iter().filter_map(constant).collect()
    }
}

/// The `ignore` key, for the bits outside the `described` places that `check` would otherwise find set.
fn ignore_key(stream: &StreamLayout, described: impl Iterator<Item = Place>) -> Option<String> {
    let mut noise = stream.bits_ever_set;
    for field in stream.fields.iter().filter(|field| !field.is_filler()) {
        for place in field.places() {
            place.write(&mut noise, u16::MAX);
        }
    }
    for place in described {
        place.write(&mut noise, 0);
    }
    let bytes = noise
        .data(*stream.lengths.end() as usize)
        .iter()
        .copied()
        .enumerate();
    let bytes: Vec<_> = bytes.filter(|(_, bits)| *bits != 0).collect();
    // A byte that has no channel is ignored whole.
    let mask = |&(offset, bits): &(usize, u8)| {
        let is_shared = stream.fields.iter().any(|field| {
            field.place.bytes().contains(&offset)
                && !field.is_filler()
                && field.place.read(&noise) == 0
        });
        if is_shared { bits } else { 0xff }
    };
    let runs = bytes.chunk_by(|a, b| a.0 + 1 == b.0 && mask(a) & mask(b) == 0xff);
    let items = runs.map(|run| match mask(&run[0]) {
        0xff => format!("offset = {}, length = {}", run[0].0, run.len()),
        bits => format!("offset = {}, length = 1, mask = {bits:#04x}", run[0].0),
    });
    let comment =
        "# Noise, such as counters, timestamps and checksums, and other bits that have no channel.";
    (!bytes.is_empty()).then(|| format!("{comment}\n{}", list_key("ignore", items)))
}

fn list_key(key: &str, tables: impl Iterator<Item = String>) -> String {
    format!(
        "{key} = [\n{}]",
        joined(tables.map(|table| format!("    {{ {table} }},\n")), "")
    )
}
