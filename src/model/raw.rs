//! The `raw` model: a channel for each byte of each stream.
//!
//! A device's streams show only as its capture is read, so the model [grows](super::growth).

use super::growth::{Growth, NewChannel, Tableless};
use super::{Carrier, Channel, MAX_PAYLOAD_BYTES, Model, Payload, Place, Stream};

static EMPTY: Model = Model::without_table(Tableless::Raw, "raw", "Raw bytes");

impl Model {
    /// The raw model before it has met any traffic.
    pub(crate) fn raw() -> &'static Self {
        &EMPTY
    }

    /// Whether `name` has the form of a raw channel's name, such as `ep81_0`, `ep82_id14_5` or
    /// `req4050_value`.
    pub(crate) fn is_raw_channel(name: &str) -> bool {
        let name = name.trim().to_ascii_lowercase();
        let words: Vec<_> = name.split(['_', '-', ' ']).collect();
        let (stream, part) = match words[..] {
            [stream, part] => (stream, part),
            [stream, id, part] if is_prefixed_hex(id, "id", 2) => (stream, part),
            _ => return false,
        };
        let is_offset = part
            .parse::<usize>()
            .is_ok_and(|offset| offset < MAX_PAYLOAD_BYTES);
        if is_prefixed_hex(stream, "req", 4) {
            is_offset || matches!(part, "value" | "index")
        } else {
            is_offset && is_prefixed_hex(stream, "ep", 2)
        }
    }

    /// Whether a channel is one of the model's raw bytes, which are shown in hex.
    pub(crate) fn has_raw_byte(&self, channel: &Channel) -> bool {
        self.is_tableless() && Self::is_raw_channel(channel.name())
    }

    /// A raw model that also has channels for this many bytes of this stream, as far as the limits
    /// allow.
    pub(super) fn covering(&'static self, carrier: Carrier, length: usize) -> &'static Self {
        let known = self.stream_with_id(carrier, None);
        let length = length.min(MAX_PAYLOAD_BYTES);
        if known.is_some_and(|known| known.extent() >= length) || self.is_full() {
            return self;
        }
        let prefix = carrier.to_string();
        let growth = Growth {
            carrier,
            report_id: None,
            added: missing_channels(carrier, &prefix, known, length, &Payload::ZEROS).collect(),
            shortest: 0,
            ignored: Vec::new(),
        };
        self.grown(growth).unwrap_or(self)
    }
}

/// The raw channels that a stream lacks for `length` bytes of data. Bits that are set in `taken`
/// get no channel.
pub(super) fn missing_channels(
    carrier: Carrier,
    prefix: &str,
    known: Option<&Stream>,
    length: usize,
    taken: &Payload,
) -> impl Iterator<Item = NewChannel> {
    let channel = move |suffix: &str, place| NewChannel {
        name: format!("{prefix}_{suffix}"),
        kind: None,
        place,
    };
    let is_new_request = known.is_none() && matches!(carrier, Carrier::Request(_));
    let setup_fields: &[_] = if is_new_request {
        &[("value", Place::VALUE), ("index", Place::INDEX)]
    } else {
        &[]
    };
    let in_setup = setup_fields
        .iter()
        .map(move |&(name, place)| channel(name, place));

    let first_missing = known.map_or(0, Stream::extent);
    let in_data = (first_missing..length).filter_map(move |offset| {
        let byte = Place::byte(offset as u8);
        let free_bits = !byte.read(taken) & 0xff;
        (free_bits != 0).then(|| channel(&offset.to_string(), byte.masked(free_bits)))
    });
    in_setup.chain(in_data)
}

/// Whether a word is this prefix and then exactly `count` hex digits.
fn is_prefixed_hex(word: &str, prefix: &str, count: usize) -> bool {
    let Some(digits) = word.strip_prefix(prefix) else {
        return false;
    };
    digits.len() == count && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The length of the data without any zeros at its end.
pub(super) fn length_without_zeros(data: &[u8]) -> usize {
    data.iter()
        .rposition(|byte| *byte != 0)
        .map_or(0, |last| last + 1)
}
