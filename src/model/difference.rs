//! Finds the channels whose bits differ between one payload and the next, without reading each channel.
//!
//! The differing bits of every eight bytes are laid on top of each other in one word, and so are a
//! channel's bits. A channel that shares no bit with that word cannot have changed.

use super::{Channel, MAX_PAYLOAD_BYTES, Payload, Place, Stream, Update};

const WORD_BYTES: usize = size_of::<u64>();

/// The last payload in one direction.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LastPayload {
    /// The payload's stream and length. There are none if the next payload is to be read whole.
    form: Option<(&'static Stream, usize)>,
    data: [u64; MAX_PAYLOAD_BYTES / WORD_BYTES],
    in_setup: u64,
}

/// The bits of up to sixteen channels, each laid on top of each other as those of a payload are.
#[derive(Clone, Debug)]
pub(super) struct ChannelGroup([u64; Self::SIZE]);

impl ChannelGroup {
    pub const SIZE: usize = 16;

    pub fn new(channels: &[Channel]) -> Self {
        Self(std::array::from_fn(|index| channels.get(index).map_or(0, |channel| folded_bits(channel.place))))
    }

    /// A bit for each channel that shares a bit with `differing`. Which channels change is unpredictable,
    /// so they are found without a branch for each.
    #[inline(always)]
    pub fn touched_by(&self, differing: u64) -> u32 {
        self.0.iter().rfold(0, |found, bits| 2 * found + u32::from(bits & differing != 0))
    }
}

fn folded_bits(place: Place) -> u64 {
    let mut bits = Payload::ZEROS;
    place.write(&mut bits, u16::MAX);
    bits.bytes().chunks(WORD_BYTES).fold(0, |folded, bytes| folded | word(bytes))
}

impl LastPayload {
    /// Takes in the next payload, and returns the bits in which it may differ from the last.
    #[inline(always)]
    pub fn replace(&mut self, update: &Update<'_>) -> u64 {
        let (stream, length) = (update.stream, update.data.len());
        let last_form = std::mem::replace(&mut self.form, (!stream.takes_pairs).then_some((stream, length)));
        let in_setup = u32::from_le_bytes(update.in_setup).into();
        let mut differing = std::mem::replace(&mut self.in_setup, in_setup) ^ in_setup;
        let mut rest = update.data;
        for last in &mut self.data {
            let (bytes, later) = rest.split_at(rest.len().min(WORD_BYTES));
            differing |= std::mem::replace(last, word(bytes)) ^ *last;
            if later.is_empty() {
                break;
            }
            rest = later;
        }
        let is_same_form = last_form.is_some_and(|last| std::ptr::eq(last.0, stream) && last.1 == length);
        if is_same_form { differing } else { u64::MAX }
    }
}

/// Up to eight bytes as a little-endian number.
#[inline(always)]
fn word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk().zip(bytes.last_chunk()) {
        // The two halves overlap unless there are eight bytes.
        Some((first, last)) => {
            u64::from(u32::from_le_bytes(*first))
                | u64::from(u32::from_le_bytes(*last)) << (8 * (bytes.len() - 4))
        }
        None => bytes.iter().rfold(0, |word, byte| word << 8 | u64::from(*byte)),
    }
}
