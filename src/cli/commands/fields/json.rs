//! The layout for programs.

use serde_json::{Value as Json, json};

use crate::analysis::{Field, FieldKind, StreamLayout};
use crate::model::{Carrier, MAX_PAYLOAD_BYTES};
use crate::text::hex_literal;
use crate::usb::Device;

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
        "direction": stream.direction().name(),
        "setup": setup.map(|setup| hex_literal(&setup)),
        "length": length,
        "min_length": stream.lengths.start(),
        "count": stream.count,
        "too_little": stream.is_too_little,
        "mixed": stream.is_mixed,
    "start_up": start_up.collect::<Vec<_>>(),
        "fields": stream.fields.iter().map(field).collect::<Vec<_>>(),
    })
}

fn field(field: &Field) -> Json {
    let place = field.place;
    let (part, offset) = match field.offset().checked_sub(MAX_PAYLOAD_BYTES) {
        Some(offset) => (["value", "index"][offset / 2], offset % 2),
        None => ("data", field.offset()),
    };
    let mut json = json!({
        "part": part,
        "offset": offset,
        "length": place.bytes().count(),
        "mask": place.mask(),
        "kind": field.kind.name(),
    });
    if place.is_two_bytes() || matches!(field.kind, FieldKind::Bcd { .. }) {
        json["byte_order"] = json!(if place.is_big_endian() { "big" } else { "little" });
    }
    let details = match &field.kind {
        FieldKind::Constant(value) => json!({ "values": [value] }),
        FieldKind::Flag { rest } => json!({ "rest": rest }),
        FieldKind::Notches { values, transition } => json!({ "values": values, "transition": transition }),
        FieldKind::Hat { center, up } => json!({ "center": center, "up": up }),
        FieldKind::Bcd { range, blank } => {
            json!({ "min": range.start(), "max": range.end(), "blank": blank })
        }
        FieldKind::Counter => json!({}),
        FieldKind::Number(range) => json!({ "min": range.start(), "max": range.end() }),
        FieldKind::Other(values) => {
            json!({ "values": values[..values.len().min(MAX_OTHER_VALUES)], "distinct": values.len() })
        }
    };
    details.as_object().into_iter().flatten().for_each(|(key, value)| json[key] = value.clone());
    json
}
