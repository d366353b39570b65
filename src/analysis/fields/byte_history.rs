//! What a stream's history records of each byte, in a fixed amount of memory.

/// Once a bit has changed this often, it is clear which field the bit is part of.
const CHANGES_PER_BIT: u16 = 256;

#[derive(Clone, Default)]
pub(super) struct ByteHistory {
    pub latest: u8,
    pub ever_set: u8,
    /// How often each bit has changed.
    changes: [u16; 8],
    /// The bits that have changed [`CHANGES_PER_BIT`] times.
    well_known: u8,
    /// The values of this byte and the next together, in the skipped payloads.
    pub skipped_pairs: ValueSet,
}

/// A bit for each 16-bit value. An empty set takes no memory.
#[derive(Clone, Default)]
pub(super) struct ValueSet(Vec<u64>);

impl ByteHistory {
    /// Records a value, and returns whether the value makes its payload worth keeping.
    pub fn note(&mut self, value: u8) -> bool {
        let changed = (self.latest ^ value) & !self.well_known;
        self.latest = value;
        if changed == 0 {
            return false;
        }
        self.ever_set |= value;
        for bit in (0..8).filter(|bit| changed & (1 << bit) != 0) {
            self.changes[bit] += 1;
            if self.changes[bit] == CHANGES_PER_BIT {
                self.well_known |= 1 << bit;
            }
        }
        true
    }
}

impl ValueSet {
    pub fn insert(&mut self, value: u16) {
        if self.0.is_empty() {
            self.0 = vec![0; (1 << u16::BITS) / 64];
        }
        self.0[usize::from(value / 64)] |= 1 << (value % 64);
    }

    pub fn iter(&self) -> impl Iterator<Item = u16> {
        let words = (0_u16..).zip(&self.0).filter(|(_, bits)| **bits != 0);
        words.flat_map(|(word, bits)| {
            (0..64)
                .filter(move |bit| bits & (1 << bit) != 0)
                .map(move |bit| word * 64 + bit)
        })
    }
}
