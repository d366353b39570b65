//! Writes the layout as JSON.

use serde_json::{Value as Json, json};

use crate::analysis::{Field, FieldKind, StreamLayout};
use crate::identify::Device;
use crate::model::{Carrier, MAX_PAYLOAD_BYTES};
use crate::text::hex_literal;

const MAX_OTHER_VALUES: usize = 32;

pub(super) fn layout(device: &Device, streams: &[StreamLayout]) -> Json {
    json!({
        "device": device.address.to_string(),
        "id": device.identity.map(|identity| identity.id.to_string()),
        "streams": streams.iter().map(stream).collect::<Vec<_>>(),
    })
}

fn stream(stream: &StreamLayout) -> Json {
    let length = *stream.lengths.end();
    let start_up =
        stream.start_up_reports().into_iter().map(|report| hex_literal(report.data(length as usize)));
    let setup = if let Carrier::Request(setup) = stream.carrier { Some(setup.to_bytes()) } else { None };
    json!({
        "name": stream.carrier.to_string(),
        "report_id": stream.report_id,
        "direction": stream.direction().name(),
        "setup": setup.map(|setup| hex_literal(&setup)),
        "length": length,
        "min_length": stream.lengths.start(),
        "count": stream.count,
        "too_little": stream.is_too_little,
        "mixed": stream.is_mixed,
        "start_up": start_up.collect::<Vec<_>>(),
        "fields": stream.fields.chunk_by(Field::continues_as_noise).map(field).collect::<Vec<_>>(),
    })
}

/// The JSON for one field, or for one run of noisy bytes.
fn field(parts: &[Field]) -> Json {
    let field = &parts[0];
    let (place, (length, mask)) = (field.place, field.length_and_mask());
    let (part, offset) = match field.offset().checked_sub(MAX_PAYLOAD_BYTES) {
        Some(offset) => (["value", "index"][offset / 2], offset % 2),
        None => ("data", field.offset()),
    };
    let mut json = json!({
        "part": part,
        "offset": offset,
        "length": length * parts.len(),
        "mask": mask,
        "kind": field.kind.name(),
        "usage": field.usage(),
    });
    if place.is_two_bytes() || matches!(field.kind, FieldKind::Bcd { .. }) {
        json["byte_order"] = json!(if place.is_big_endian() { "big" } else { "little" });
    }
    let details = match &field.kind {
        FieldKind::Constant(value) => json!({ "values": [value] }),
        FieldKind::Flag { rest } => json!({ "rest": rest }),
        FieldKind::Notches { values, transition } => json!({ "values": values, "transition": transition }),
        FieldKind::Hat { center, coding } => {
            json!({ "center": center, "up": coding.up << place.mask().trailing_zeros(), "directions": coding.directions })
        }
        FieldKind::Bcd { range, blank } => {
            json!({ "min": range.start(), "max": range.end(), "blank": blank })
        }
        FieldKind::Counter | FieldKind::Noise(_) => json!({}),
        FieldKind::Number(range) => {
            json!({ "min": range.start(), "max": range.end(), "signed": field.is_signed() })
        }
        FieldKind::Other(values) => {
            json!({ "values": values[..values.len().min(MAX_OTHER_VALUES)], "distinct": values.len() })
        }
    };
    if let (Some(json), Json::Object(details)) = (json.as_object_mut(), details) {
        json.extend(details);
    }
    json
}
