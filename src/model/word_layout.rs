//! Finds the channels that differ between two short payloads, without a look at each channel.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Channel;

/// By a byte's offset and value: the channels that have any of those bits, one bit for each.
type Tables = [[u32; 256]; size_of::<u64>()];

/// By the channels' masks. Every plug-in that is read raw has streams of its own, which are alike.
static SHARED: Mutex<BTreeMap<Vec<u64>, &Tables>> = Mutex::new(BTreeMap::new());

/// Where a stream's channels are, in a payload that is read as one little-endian word.
#[derive(Clone, Debug)]
pub(super) struct WordLayout {
    masks: Vec<u64>,
    /// Made on first use, since most streams are never met.
    tables: OnceLock<&'static Tables>,
}

impl WordLayout {
    /// `None` unless the word holds every channel.
    pub fn new(channels: &[Channel]) -> Option<Self> {
        let masks: Vec<_> =
            channels.iter().map(|channel| channel.place.word_mask()).collect::<Option<_>>()?;
        (masks.len() <= u32::BITS as usize).then(|| Self { masks, tables: OnceLock::new() })
    }

    /// The places in the stream of the channels that have any of these bits, ascending.
    #[inline]
    pub fn channels_with(&self, bits: u64) -> impl Iterator<Item = usize> + use<> {
        let tables = self.tables.get_or_init(|| tables_for(&self.masks));
        let bytes = tables.iter().zip(bits.to_le_bytes());
        let mut found = bytes.fold(0, |found, (table, byte)| found | table[usize::from(byte)]);
        std::iter::from_fn(move || {
            let place = (found != 0).then(|| found.trailing_zeros() as usize)?;
            found &= found - 1;
            Some(place)
        })
    }
}

fn tables_for(masks: &[u64]) -> &'static Tables {
    let having = |bits: u64| masks.iter().rfold(0, |found, mask| 2 * found + u32::from(mask & bits != 0));
    let table = |offset: usize| std::array::from_fn(|value| having((value as u64) << (8 * offset)));
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    shared.entry(masks.to_vec()).or_insert_with(|| Box::leak(Box::new(std::array::from_fn(table))))
}
