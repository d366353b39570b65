//! Caches the text of each value, since a timeline repeats the same few values many times.

use foldhash::HashMap;

use crate::model::Channel;
use crate::text::push_front_of;

/// Nearly every piece of a row fits in this many bytes. Copying a fixed size and then dropping
/// the excess is quicker than copying the exact length.
const COPY_BYTES: usize = 32;
/// A 16-bit channel has many values. The cache is emptied when it holds this many, to bound memory.
const MAX_FRAGMENTS: usize = 1 << 16;

/// Appends the first `length` bytes of text that has [`COPY_BYTES`] bytes of padding after it.
#[inline]
fn push(out: &mut Vec<u8>, padded: &[u8], length: usize) {
    match padded.first_chunk::<COPY_BYTES>() {
        Some(front) if length <= COPY_BYTES => push_front_of(out, front, length),
        _ => out.extend_from_slice(&padded[..length]),
    }
}

/// A piece of text that is quick to append.
#[derive(Clone)]
pub(super) struct Fragment(Vec<u8>);

impl Fragment {
    pub fn new(text: &str) -> Self {
        Self(text.bytes().chain([0; COPY_BYTES]).collect())
    }

    #[inline]
    pub fn push_to(&self, out: &mut Vec<u8>) {
        push(out, &self.0, self.0.len() - COPY_BYTES);
    }
}

/// A cache of text by channel and raw value.
#[derive(Default)]
pub(super) struct Fragments {
    /// Each fragment's start and length in `text`.
    places: HashMap<u64, (u32, u32)>,
    /// All the fragments end to end, so that they stay in the processor's cache, and then the padding.
    text: Vec<u8>,
}

impl Fragments {
    /// Appends the text for a value. `render` is called only the first time that the value comes.
    #[inline]
    pub fn push(
        &mut self,
        channel: &'static Channel,
        raw: u16,
        out: &mut Vec<u8>,
        render: impl FnOnce() -> String,
    ) {
        let key = (std::ptr::from_ref(channel).addr() as u64) << u16::BITS | u64::from(raw);
        let (start, length) = match self.places.get(&key) {
            Some(place) => *place,
            None => self.insert(key, &render()),
        };
        push(out, &self.text[start as usize..], length as usize);
    }

    #[cold]
    fn insert(&mut self, key: u64, text: &str) -> (u32, u32) {
        if self.places.len() == MAX_FRAGMENTS {
            *self = Self::default();
        }
        let start = self.text.len().saturating_sub(COPY_BYTES);
        self.text.truncate(start);
        self.text.extend(text.bytes().chain([0; COPY_BYTES]));
        *self.places.entry(key).or_insert((start as u32, text.len() as u32))
    }
}
