//! The `raw` model: a channel for each byte of each stream.
//!
//! A device's streams show only as its capture is read, so the model grows. Each step makes a new
//! model in which the earlier channels keep their indices.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{
    Carrier, Channel, Coding, MAX_CHANNELS, MAX_PAYLOAD_BYTES, Model, Notation, Origin, Payload, Place, Role,
    Stream, Traffic,
};
use crate::usb::Setup;

/// Models are never freed, so a capture of endless attachments must not make them without end.
/// This many channels take tens of MiB, and last for thousands of ordinary devices. The fuzzer
/// reads far more devices than that in one process.
static CHANNELS_LEFT: AtomicUsize = AtomicUsize::new(if cfg!(fuzzing) { usize::MAX } else { 1 << 18 });

/// A model without streams or channels.
pub(super) const NOTHING: Model = Model {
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
static EMPTY: Model = NOTHING;

/// A channel that is about to be added to a model.
pub(super) struct NewChannel {
    pub name: String,
    pub role: Role,
    pub place: Place,
    pub coding: Coding,
}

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
            && (part.parse::<usize>().is_ok_and(|offset| offset < MAX_PAYLOAD_BYTES)
                || (is_request && matches!(part, "value" | "index")))
    }

    /// Whether a channel is one of its raw bytes, which are shown in hex.
    pub(crate) fn has_raw_byte(&self, channel: &Channel) -> bool {
        self.is_raw() && Self::is_raw_channel(channel.name())
    }

    /// A raw model that also has channels for this many bytes of this stream, as far as the limits allow.
    pub(super) fn covering(&'static self, carrier: Carrier, length: usize) -> &'static Self {
        let (known, length) = (self.stream_with_id(carrier, None), length.min(MAX_PAYLOAD_BYTES));
        if known.is_some_and(|known| known.extent() >= length) || self.is_full() {
            return self;
        }
        let added = lanes(carrier, &carrier.to_string(), known, length, &Payload::ZEROS).collect();
        self.with_channels(carrier, None, added, |_| {}).unwrap_or(self)
    }

    /// A model in which a stream, which may be new, has more channels. A channel takes the place of
    /// any earlier one with its name. `None` if the limits leave no room.
    pub(super) fn with_channels(
        &self,
        carrier: Carrier,
        report_id: Option<u8>,
        added: Vec<NewChannel>,
        adjust: impl FnOnce(&mut Stream),
    ) -> Option<&'static Self> {
        let known = self.stream_with_id(carrier, report_id);
        // A report that has only zeros after its id is a stream without channels.
        if added.is_empty() && (known.is_some() || report_id.is_none()) {
            return None;
        }
        spend(self.channels.len() + self.streams.len() + added.len())?;

        let (mut channels, mut own) =
            (self.channels.to_vec(), known.map_or(Vec::new(), |known| known.channels.to_vec()));
        for NewChannel { name, role, place, coding } in added {
            let index = channels.iter().position(|channel| channel.name == name).unwrap_or(channels.len());
            let Ok(index) = u8::try_from(index) else { continue };
            let direction = carrier.direction();
            let channel = Channel {
                name: name.leak(),
                index,
                direction,
                role,
                place,
                function: None,
                coding,
                follows: None,
            };
            match channels.get_mut(channel.index()) {
                Some(earlier) => *earlier = channel,
                None => channels.push(channel),
            }
            own.push(channel);
        }
        let carrier = match carrier {
            Carrier::Request(setup) => Carrier::Request(Setup { value: 0, index: 0, length: 0, ..setup }),
            endpoint => endpoint,
        };
        let mut stream = Stream::new(carrier, report_id, 0..=u32::MAX, own.leak(), &[]);
        adjust(&mut stream);

        let mut streams = self.streams.to_vec();
        match streams.iter().position(|other| *other == stream) {
            Some(index) => streams[index] = stream,
            None => {
                // A stream without a report id takes every payload, so it must come after those that have one.
                let catch_all =
                    streams.iter().position(|other| other.carrier == carrier && other.report_id.is_none());
                streams.insert(catch_all.unwrap_or(streams.len()), stream);
            }
        }
        Some(Box::leak(Box::new(Self { streams: streams.leak(), channels: channels.leak(), ..*self })))
    }

    pub(super) const fn is_full(&self) -> bool {
        self.channels.len() == MAX_CHANNELS
    }

    /// The same channels in no stream, so that each stream is built again from its next payload.
    /// A full model cannot be built again, and stays as it is.
    pub(super) fn without_streams(&'static self) -> &'static Self {
        if self.streams.is_empty() || self.is_full() {
            self
        } else {
            Box::leak(Box::new(Self { streams: &[], ..*self }))
        }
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
    in_setup.chain(bytes).map(move |(suffix, place)| {
        let mask = place.mask();
        let coding = Coding::new(Notation::Binary(mask >> mask.trailing_zeros()), None, mask);
        NewChannel { name: format!("{prefix}_{suffix}"), role: Role::Number, place, coding }
    })
}

/// The length of the data without any zeros at its end.
pub(super) fn length_without_zeros(data: &[u8]) -> usize {
    data.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1)
}

/// Takes the size of a new model from [`CHANNELS_LEFT`], if that much is left.
fn spend(size: usize) -> Option<()> {
    CHANNELS_LEFT
        .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(size))
        .ok()
        .map(drop)
}
