//! Remembers how each value was written, since a timeline says the same few things over and over.

use foldhash::HashMap;

use crate::model::Channel;
use crate::text::push_front_of;

/// Longer than any piece of a row.
const CAPACITY: usize = 80;

/// Nearly every piece of a CSV row fits in this.
const SHORT: usize = 32;

#[inline(always)]
fn push(out: &mut Vec<u8>, bytes: &[u8; CAPACITY], length: usize) {
    match bytes.first_chunk::<SHORT>() {
        Some(front) if length <= SHORT => push_front_of(out, front, length),
        _ => push_front_of(out, bytes, length),
    }
}

/// A short piece of text that is quick to append.
#[derive(Clone, Copy)]
pub(super) struct Fragment {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl Fragment {
    pub fn new(text: &str) -> Self {
        let mut bytes = [0; CAPACITY];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Self { bytes, length: text.len() }
    }

    #[inline(always)]
    pub fn push_to(&self, out: &mut Vec<u8>) {
        push(out, &self.bytes, self.length);
    }
}

/// Bounded by the number of values that the channels' bits can take.
#[derive(Default)]
pub(super) struct Fragments {
    /// Each one's start and length in `text`.
    places: HashMap<u64, (u32, u32)>,
    /// Packed, to stay in the nearest cache, and padded so that a whole capacity can be read.
    text: Vec<u8>,
}

impl Fragments {
    #[inline(always)]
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
        if let Some(bytes) = self.text[start as usize..].first_chunk() {
            push(out, bytes, length as usize);
        }
    }

    #[cold]
    fn learn(&mut self, key: u64, text: &str) -> (u32, u32) {
        let start = self.text.len().saturating_sub(CAPACITY);
        self.text.truncate(start);
        self.text.extend(text.bytes().chain([0; CAPACITY]));
        *self.places.entry(key).or_insert((start as u32, text.len() as u32))
    }
}
