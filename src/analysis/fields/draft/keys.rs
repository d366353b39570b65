//! Spells a field's place and its values as the keys of a model file.

use crate::analysis::fields::Field;
use crate::model::MAX_PAYLOAD_BYTES;
use crate::text::joined;

const VALUES_PER_LINE: usize = 5;

/// One item of the key `values`: a name for a range of bits.
pub(super) struct DraftValue {
    pub first: u16,
    pub last: u16,
    pub name: String,
}

impl DraftValue {
    pub fn new(bits: u16, name: impl Into<String>) -> Self {
        Self {
            first: bits,
            last: bits,
            name: name.into(),
        }
    }

    pub fn covers(&self, bits: u16) -> bool {
        (self.first..=self.last).contains(&bits)
    }

    pub fn widen_to(&mut self, bits: u16) {
        self.first = self.first.min(bits);
        self.last = self.last.max(bits);
    }

    /// `[0x01, "name"]`, or `[0x01, 0x05, "name"]` for a range.
    fn item(&self, field: &Field) -> String {
        let first = literal(field, self.first);
        let last = literal(field, self.last);
        if self.first == self.last {
            format!("[{first}, \"{}\"]", self.name)
        } else {
            format!("[{first}, {last}, \"{}\"]", self.name)
        }
    }
}

/// The keys that say where a field is.
pub(super) fn place_keys(field: &Field) -> Vec<String> {
    let place = field.place;
    let offset = field.offset();
    let length = place.bytes().count();
    let mut keys = Vec::new();
    if let Some(offset_in_setup) = offset.checked_sub(MAX_PAYLOAD_BYTES) {
        let word = ["value", "index"][offset_in_setup / 2];
        keys.push(format!("offset = \"{word}\""));
    } else {
        keys.push(format!("offset = {offset}"));
        if length > 1 {
            keys.push(format!("length = {length}"));
        }
    }
    if place.is_big_endian() {
        keys.push("byte_order = \"big\"".to_owned());
    }
    let is_word = length > 1 || place.is_in_setup();
    let default_mask = if is_word { 0xffff } else { 0xff };
    if length > 2 {
        keys.push(format!("mask = {:#08x}", place.stored_mask()));
    } else if place.mask() != default_mask {
        keys.push(format!("mask = {}", literal(field, place.mask())));
    }
    keys
}

pub(super) fn values_key(field: &Field, values: &[DraftValue]) -> String {
    let line = |values: &[DraftValue]| joined(values.iter().map(|value| value.item(field)), ", ");
    if values.len() <= VALUES_PER_LINE {
        return format!("values = [{}]", line(values));
    }
    let lines = joined(values.chunks(VALUES_PER_LINE).map(line), ",\n    ");
    format!("values = [\n    {lines},\n]")
}

/// Formats bits as hex. A model file reads `wValue` and `wIndex` as whole words, so the bits of
/// their high bytes are shifted up.
pub(super) fn literal(field: &Field, bits: u16) -> String {
    let is_high_byte = field.place.is_in_setup() && field.offset() % 2 == 1;
    let bits = if is_high_byte { bits << 8 } else { bits };
    if bits <= 0xff {
        format!("{bits:#04x}")
    } else {
        format!("{bits:#06x}")
    }
}
