//! The JSON of `fields`.

use serde::Serialize;

use crate::analysis::{self, FieldKind, StreamLayout};
use crate::identify::Device;
use crate::model::{Carrier, MAX_PAYLOAD_BYTES};
use crate::text::hex_literal;

const MAX_OTHER_VALUES: usize = 32;

#[derive(Serialize)]
pub(crate) struct Layout<'a> {
    device: String,
    id: Option<String>,
    streams: Vec<Stream<'a>>,
}

#[derive(Serialize)]
struct Stream<'a> {
    name: String,
    report_id: Option<u8>,
    direction: &'static str,
    setup: Option<String>,
    length: u32,
    min_length: u32,
    count: u64,
    too_little: bool,
    mixed: bool,
    start_up: Vec<String>,
    fields: Vec<Field<'a>>,
}

/// One field, or one run of noisy bytes.
#[derive(Serialize)]
struct Field<'a> {
    /// What the offset counts in: `data`, or a setup packet's `value` or `index`.
    part: &'static str,
    offset: usize,
    length: usize,
    mask: u64,
    kind: &'static str,
    usage: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    byte_order: Option<&'static str>,
    #[serde(flatten)]
    details: Option<Details<'a>>,
}

/// The keys that only one kind of field has. A counter and noise have none.
#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Constant {
        values: [u16; 1],
    },
    Flag {
        rest: u16,
    },
    Notches {
        values: &'a [u16],
        transition: Option<u16>,
    },
    Hat {
        center: u16,
        up: u16,
        directions: u16,
    },
    Bcd {
        min: i32,
        max: i32,
        blank: Option<u16>,
    },
    Number {
        min: i32,
        max: i32,
        signed: bool,
    },
    Other {
        values: &'a [u16],
        distinct: usize,
    },
}

impl<'a> Layout<'a> {
    pub fn new(device: &Device, streams: &'a [StreamLayout]) -> Self {
        let id = device
            .stated_ids
            .map(|stated_ids| stated_ids.id.to_string());
        Self {
            device: device.address.to_string(),
            id,
            streams: streams.iter().map(stream).collect(),
        }
    }
}

fn stream(stream: &StreamLayout) -> Stream<'_> {
    let (min_length, length) = stream.lengths.clone().into_inner();
    let start_up = stream
        .start_up_reports()
        .into_iter()
        .map(|report| hex_literal(report.data(length as usize)));
    let setup = match stream.carrier {
        Carrier::Request(setup) => Some(hex_literal(&setup.to_bytes())),
        Carrier::Endpoint(_) => None,
    };
    let fields = stream.fields.chunk_by(analysis::Field::continues_as_noise);
    Stream {
        name: stream.carrier.to_string(),
        report_id: stream.report_id,
        direction: stream.direction().name(),
        setup,
        length,
        min_length,
        count: stream.count,
        too_little: stream.is_too_little,
        mixed: stream.is_mixed,
        start_up: start_up.collect(),
        fields: fields.map(field).collect(),
    }
}

/// `parts` is one field, or the bytes of a run of noise.
fn field(parts: &[analysis::Field]) -> Field<'_> {
    let field = &parts[0];
    let (length, mask) = field.length_and_mask();
    // The offsets after the longest payload stand for the setup packet's two words.
    let (part, offset) = match field.offset().checked_sub(MAX_PAYLOAD_BYTES) {
        Some(offset) => (["value", "index"][offset / 2], offset % 2),
        None => ("data", field.offset()),
    };
    Field {
        part,
        offset,
        length: length * parts.len(),
        mask,
        kind: field.kind.name(),
        usage: field.usage(),
        byte_order: byte_order(field),
        details: details(field),
    }
}

fn byte_order(field: &analysis::Field) -> Option<&'static str> {
    let has_byte_order = field.place.spans_bytes() || matches!(field.kind, FieldKind::Bcd { .. });
    if !has_byte_order {
        None
    } else if field.place.is_big_endian() {
        Some("big")
    } else {
        Some("little")
    }
}

fn details(field: &analysis::Field) -> Option<Details<'_>> {
    Some(match field.kind {
        FieldKind::Constant(value) => Details::Constant { values: [value] },
        FieldKind::Flag { rest } => Details::Flag { rest },
        FieldKind::Notches {
            ref values,
            transition,
        } => Details::Notches { values, transition },
        FieldKind::Hat { center, coding } => {
            let up = coding.up << field.place.mask().trailing_zeros();
            Details::Hat {
                center,
                up,
                directions: coding.directions,
            }
        }
        FieldKind::Bcd { ref range, blank } => Details::Bcd {
            min: *range.start(),
            max: *range.end(),
            blank,
        },
        FieldKind::Counter | FieldKind::Noise(_) => return None,
        FieldKind::Number(ref range) => Details::Number {
            min: *range.start(),
            max: *range.end(),
            signed: field.is_signed(),
        },
        FieldKind::Other(ref values) => Details::Other {
            values: &values[..values.len().min(MAX_OTHER_VALUES)],
            distinct: values.len(),
        },
    })
}
