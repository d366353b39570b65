//! Which of a stream's bytes changed from each payload to the next.

use super::history::{StreamHistory, is_nearly_all};
use super::series::MIN_COUNTER_STEPS;

/// The changes between a stream's full-length payloads.
pub(super) struct ByteChanges<'a> {
    pub all: Vec<DataChange<'a>>,
    /// How many of the changes each byte takes part in, indexed by offset.
    counts: Vec<usize>,
}

/// The data of two consecutive payloads.
pub(super) struct DataChange<'a> {
    pub from: &'a [u8],
    pub to: &'a [u8],
}

impl DataChange<'_> {
    pub fn touches(&self, offset: usize) -> bool {
        self.from[offset] != self.to[offset]
    }
}

impl<'a> ByteChanges<'a> {
    pub fn of(history: &'a StreamHistory) -> Self {
        let width = history.width();
        let all: Vec<_> = history
            .changes()
            .filter(|(from, to)| usize::from(from.length.min(to.length)) == width)
            .map(|(from, to)| DataChange {
                from: from.payload.data(width),
                to: to.payload.data(width),
            })
            .collect();
        let count_at = |offset| all.iter().filter(|change| change.touches(offset)).count();
        let counts = (0..width).map(count_at).collect();
        Self { all, counts }
    }

    /// How many bytes each payload has.
    pub fn width(&self) -> usize {
        self.counts.len()
    }

    /// Whether this byte ever changes.
    pub fn varies(&self, offset: usize) -> bool {
        self.counts[offset] > 0
    }

    /// Whether this byte takes part in nearly every change.
    pub fn is_restless(&self, offset: usize) -> bool {
        let count = self.counts[offset];
        count >= MIN_COUNTER_STEPS && is_nearly_all(count, self.all.len())
    }
}
