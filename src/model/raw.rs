//! The `raw` model: a channel for each byte of each stream.
//!
//! A device's streams show only as its capture is read, so the model grows. Each step makes a new
//! model in which the earlier channels keep their indices.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{
    Carrier, Channel, Coding, Direction, MAX_CHANNELS, MAX_PAYLOAD_BYTES, Model, Origin, Place, Role, Stream,
    Traffic, Values,
};
use crate::usb::Setup;

/// Models are never freed, so a capture of endless plug-ins must not make them without end.
/// This many channels take tens of MiB, and last for thousands of ordinary devices.
static CHANNELS_LEFT: AtomicUsize = AtomicUsize::new(1 << 18);

static EMPTY: Model = Model {
    name: "raw",
    title: "Raw bytes",
    aliases: &[],
    ids: &[],
    traffic: Traffic::Ambiguous,
    is_hid: false,
    streams: &[],
    channels: &[],
    known_requests: &[],
    origin: Origin::Raw,
    source: "",
};

impl Model {
    /// The raw model before it has met any traffic.
    pub(crate) fn raw() -> &'static Self {
        &EMPTY
    }

    /// Whether this has the form of a raw channel's name, such as `ep81_0` or `req4050_value`.
    pub(crate) fn is_raw_channel(name: &str) -> bool {
        let name = name.trim().to_ascii_lowercase();
        let is_hex = |digits: &str, count| {
            digits.len() == count && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
        };
        let Some((stream, part)) = name.split_once(['_', '-', ' ']) else { return false };
        let is_request = stream.strip_prefix("req").is_some_and(|digits| is_hex(digits, 4));
        (is_request || stream.strip_prefix("ep").is_some_and(|digits| is_hex(digits, 2)))
            && (part.parse::<usize>().is_ok_and(|offset| offset < MAX_PAYLOAD_BYTES)
                || (is_request && matches!(part, "value" | "index")))
    }

    /// A raw model that also has channels for this many bytes of this stream, as far as the limits allow.
    #[inline]
    pub(super) fn covering(&'static self, carrier: Carrier, length: usize) -> &'static Self {
        let length = length.min(MAX_PAYLOAD_BYTES);
        match self.streams.iter().position(|stream| stream.carrier.is_like(carrier)) {
            Some(known) if self.streams[known].extent() >= length => self,
            known => self.grown(carrier, known, length).unwrap_or(self),
        }
    }

    #[cold]
    fn grown(&self, carrier: Carrier, known: Option<usize>, length: usize) -> Option<&'static Self> {
        let old = known.map(|known| &self.streams[known]);
        let in_setup = [("value", Place::VALUE), ("index", Place::INDEX)]
            .into_iter()
            .filter(|_| old.is_none() && matches!(carrier, Carrier::Request(_)))
            .map(|(name, place)| (name.to_owned(), place));
        let bytes = (old.map_or(0, Stream::extent)..length)
            .map(|offset| (offset.to_string(), Place::byte(offset as u8)));
        let added: Vec<_> = in_setup.chain(bytes).zip(self.channels.len()..MAX_CHANNELS).collect();
        let total = Some(self.channels.len() + added.len()).filter(|_| !added.is_empty())?;
        CHANNELS_LEFT
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(total))
            .ok()?;

        let channel = |((suffix, place), index): ((String, Place), usize)| Channel {
            name: format!("{carrier}_{suffix}").leak(),
            index: index as u8,
            direction: Direction::of(carrier.flow()),
            role: Role::Number,
            place,
            function: None,
            coding: Coding::new(Values::Binary(place.mask()), None, place.mask()),
            follows: None,
        };
        let added: Vec<_> = added.into_iter().map(channel).collect();
        let carrier = match carrier {
            Carrier::Request(setup) => Carrier::Request(Setup { value: 0, index: 0, length: 0, ..setup }),
            endpoint => endpoint,
        };
        let own = [old.map_or(&[][..], |old| old.channels), &added].concat();
        let stream = Stream::new(carrier, 0..=u32::MAX, own.leak(), &[]);
        let mut streams = self.streams.to_vec();
        match known {
            Some(known) => streams[known] = stream,
            None => streams.push(stream),
        }
        let channels = [self.channels, &added].concat().leak();
        Some(Box::leak(Box::new(Self { streams: streams.leak(), channels, ..EMPTY })))
    }
}
