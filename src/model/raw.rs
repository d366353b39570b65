//! The `raw` model: a channel for each byte of each stream.
//!
//! A device's streams show only as its capture is read, so the model [grows](super::growth).

use super::growth::{Growth, NewChannel};
use super::{Carrier, Channel, MAX_PAYLOAD_BYTES, Model, Payload, Place, Stream};

static EMPTY: Model = Model::without_table("raw", "Raw bytes", false);

impl Model {
    /// The raw model before it has met any traffic.
    pub(crate) fn raw() -> &'static Self {
        &EMPTY
    }

    /// Whether this has the form of a raw channel's name, such as `ep81_0`, `ep82_id14_5` or `req4050_value`.
    pub(crate) fn is_raw_channel(name: &str) -> bool {
        let name = name.trim().to_ascii_lowercase();
        let is_hex_after = |word: &str, prefix, count| {
            word.strip_prefix(prefix).is_some_and(|digits: &str| {
                digits.len() == count && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
            })
        };
        let (stream, part) = match name.split(['_', '-', ' ']).collect::<Vec<_>>()[..] {
            [stream, part] => (stream, part),
            [stream, id, part] if is_hex_after(id, "id", 2) => (stream, part),
            _ => return false,
        };
        let is_request = is_hex_after(stream, "req", 4);
        (is_request || is_hex_after(stream, "ep", 2))
            && (part
                .parse::<usize>()
                .is_ok_and(|offset| offset < MAX_PAYLOAD_BYTES)
                || (is_request && matches!(part, "value" | "index")))
    }

    /// Whether a channel is one of its raw bytes, which are shown in hex.
    pub(crate) fn has_raw_byte(&self, channel: &Channel) -> bool {
        self.is_tableless() && Self::is_raw_channel(channel.name())
    }

    /// A raw model that also has channels for this many bytes of this stream, as far as the limits allow.
    pub(super) fn covering(&'static self, carrier: Carrier, length: usize) -> &'static Self {
        let (known, length) = (
            self.stream_with_id(carrier, None),
            length.min(MAX_PAYLOAD_BYTES),
        );
        if known.is_some_and(|known| known.extent() >= length) || self.is_full() {
            return self;
        }
        let added = lanes(
            carrier,
            &carrier.to_string(),
            known,
            length,
            &Payload::ZEROS,
        )
        .collect();
        self.grown(Growth {
            carrier,
            report_id: None,
            added,
            shortest: 0,
            ignored: Vec::new(),
        })
        .unwrap_or(self)
    }
}

/// The raw channels that a stream lacks for `length` bytes of data. Bits that are set in `taken` get none.
pub(super) fn lanes(
    carrier: Carrier,
    prefix: &str,
    known: Option<&Stream>,
    length: usize,
    taken: &Payload,
) -> impl Iterator<Item = NewChannel> {
    let in_setup = [("value", Place::VALUE), ("index", Place::INDEX)]
        .into_iter()
        .filter(move |_| known.is_none() && matches!(carrier, Carrier::Request(_)))
        .map(|(name, place)| (name.to_owned(), place));
    let bytes = (known.map_or(0, Stream::extent)..length).filter_map(|offset| {
        let byte = Place::byte(offset as u8);
        let free = !byte.read(taken) & 0xff;
        (free != 0).then(|| (offset.to_string(), byte.masked(free)))
    });
    in_setup
        .chain(bytes)
        .map(move |(suffix, place)| NewChannel {
            name: format!("{prefix}_{suffix}"),
            kind: None,
            place,
        })
}

/// The length of the data without any zeros at its end.
pub(super) fn length_without_zeros(data: &[u8]) -> usize {
    data.iter()
        .rposition(|byte| *byte != 0)
        .map_or(0, |last| last + 1)
}
