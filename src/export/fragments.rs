//! Remembers how each value was written, since a timeline says the same few things over and over.

use foldhash::HashMap;

use crate::model::Channel;
use crate::text::push_front_of;

/// Nearly every piece of a row fits in this, and is then appended by one fixed-size copy.
const SHORT: usize = 32;
/// Wide channels have many values. Past this many, the cache starts afresh.
const MAX_FRAGMENTS: usize = 1 << 16;

/// Appends the first `length` bytes of text that has [`SHORT`] bytes of padding after it.
#[inline]
fn push(out: &mut Vec<u8>, padded: &[u8], length: usize) {
    match padded.first_chunk::<SHORT>() {
        Some(front) if length <= SHORT => push_front_of(out, front, length),
        _ => out.extend_from_slice(&padded[..length]),
    }
}

/// A piece of text that is quick to append.
#[derive(Clone)]
pub(super) struct Fragment(Vec<u8>);

impl Fragment {
    pub fn new(text: &str) -> Self {
        Self(text.bytes().chain([0; SHORT]).collect())
    }

    #[inline]
    pub fn push_to(&self, out: &mut Vec<u8>) {
        push(out, &self.0, self.0.len() - SHORT);
    }
}

#[derive(Default)]
pub(super) struct Fragments {
    /// Each one's start and length in `text`.
    places: HashMap<u64, (u32, u32)>,
    /// Packed, to stay in the nearest cache, and padded at the end.
    text: Vec<u8>,
}

impl Fragments {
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
            None => self.learn(key, &render()),
        };
        push(out, &self.text[start as usize..], length as usize);
    }

    #[cold]
    fn learn(&mut self, key: u64, text: &str) -> (u32, u32) {
        if self.places.len() == MAX_FRAGMENTS {
            *self = Self::default();
        }
        let start = self.text.len().saturating_sub(SHORT);
        self.text.truncate(start);
        self.text.extend(text.bytes().chain([0; SHORT]));
        *self.places.entry(key).or_insert((start as u32, text.len() as u32))
    }
}
