//! The keys `constants` and `ignore`, which tell `check` about the bits that have no channel.

use crate::analysis::fields::{Field, FieldKind, StreamLayout};
use crate::model::{Payload, Place};
use crate::text::joined;

const CONSTANTS_COMMENT: &str = "# Remove any that turns out to be a control.";
const IGNORE_COMMENT: &str =
    "# Noise, such as counters, timestamps and checksums, and other bits that have no channel.";

struct ConstantByte {
    offset: usize,
    value: u16,
}

/// One item of the key `ignore`: some whole bytes, or some bits of one byte.
struct Ignored {
    offset: usize,
    length: usize,
    mask: u8,
}

/// The keys for the bits outside `channels`, with their comments. The keys also fit the `start_up`
/// reports.
pub(super) fn keys(
    stream: &StreamLayout,
    channels: &[&Field],
    start_up: &[&Payload],
) -> Vec<String> {
    let constants = constants(stream, channels, start_up);
    let mut described: Vec<_> = channels.iter().map(|field| field.place).collect();
    described.extend(constants.iter().map(ConstantByte::place));
    if stream.report_id.is_some() {
        described.push(Place::byte(0));
    }
    let ignored = ignored(stream, &described);

    let mut lines = Vec::new();
    if !constants.is_empty() {
        lines.push(CONSTANTS_COMMENT.to_owned());
        lines.push(list_key(
            "constants",
            constants.iter().map(ConstantByte::keys),
        ));
    }
    if !ignored.is_empty() {
        lines.push(IGNORE_COMMENT.to_owned());
        lines.push(list_key("ignore", ignored.iter().map(Ignored::keys)));
    }
    lines
}

/// The bytes that `check` can expect in every payload. A byte of zeros is an unused one, which
/// needs no mention.
fn constants(
    stream: &StreamLayout,
    channels: &[&Field],
    start_up: &[&Payload],
) -> Vec<ConstantByte> {
    if stream.is_side_message {
        return Vec::new();
    }
    let after_report_id = usize::from(stream.report_id.is_some());
    let in_every_payload = after_report_id..*stream.lengths.start() as usize;
    let mut constants = Vec::new();
    for field in &stream.fields {
        let FieldKind::Constant(value @ 1..) = field.kind else {
            continue;
        };
        let offset = field.offset();
        let is_spare_byte =
            field.is_filler() && field.place.mask() == 0xff && !channels.contains(&field);
        let holds_at_start_up = start_up
            .iter()
            .all(|report| field.place.read(report) == value);
        if is_spare_byte && in_every_payload.contains(&offset) && holds_at_start_up {
            constants.push(ConstantByte { offset, value });
        }
    }
    constants
}

/// The bits outside the `described` places that `check` would otherwise find set.
fn ignored(stream: &StreamLayout, described: &[Place]) -> Vec<Ignored> {
    let mut noise = stream.bits_ever_set;
    for field in stream.fields.iter().filter(|field| !field.is_filler()) {
        for place in field.places() {
            place.write(&mut noise, u16::MAX);
        }
    }
    for place in described {
        place.write(&mut noise, 0);
    }
    let has_channel_in = |offset: usize| {
        stream.fields.iter().any(|field| {
            let is_described = !field.is_filler() && field.place.read(&noise) == 0;
            is_described && field.place.bytes().contains(&offset)
        })
    };

    let bytes = noise.data(*stream.lengths.end() as usize);
    let mut ignored: Vec<Ignored> = Vec::new();
    for (offset, bits) in bytes.iter().enumerate().filter(|(_, bits)| **bits != 0) {
        // A byte that has no channel is ignored whole.
        let mask = if has_channel_in(offset) { *bits } else { 0xff };
        match ignored.last_mut() {
            Some(last) if last.continues_with(offset, mask) => last.length += 1,
            _ => ignored.push(Ignored {
                offset,
                length: 1,
                mask,
            }),
        }
    }
    ignored
}

impl ConstantByte {
    fn place(&self) -> Place {
        Place::byte(self.offset as u8)
    }

    fn keys(&self) -> String {
        format!("offset = {}, value = {:#04x}", self.offset, self.value)
    }
}

impl Ignored {
    /// Only whole bytes that are next to each other share an item.
    fn continues_with(&self, offset: usize, mask: u8) -> bool {
        self.offset + self.length == offset && self.mask == 0xff && mask == 0xff
    }

    fn keys(&self) -> String {
        let bytes = format!("offset = {}, length = {}", self.offset, self.length);
        match self.mask {
            0xff => bytes,
            mask => format!("{bytes}, mask = {mask:#04x}"),
        }
    }
}

/// A key whose value is a list of inline tables, one to a line.
fn list_key(key: &str, tables: impl Iterator<Item = String>) -> String {
    let lines = tables.map(|table| format!("    {{ {table} }},\n"));
    format!("{key} = [\n{}]", joined(lines, ""))
}
