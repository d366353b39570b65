//! Sets of channels.

use std::ops::{BitAnd, BitOr, Not};

/// A model has at most this many channels, which is enough for four raw streams of 64 bytes.
pub(crate) const MAX_CHANNELS: usize = 256;

const WORDS: usize = MAX_CHANNELS / 64;

/// Some of a model's channels, by their indices in its table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ChannelSet([u64; WORDS]);

impl ChannelSet {
    pub const EMPTY: Self = Self([0; WORDS]);
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    pub const fn contains(&self, index: usize) -> bool {
        let bit = 1 << (index % 64);
        self.0[index / 64] & bit != 0
    }

    /// The indices, ascending.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let last_used_word = self.0.iter().rposition(|word| *word != 0);
        let end = last_used_word.map_or(0, |last| 64 * (last + 1));
        (0..end).filter(move |index| self.contains(*index))
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut set = Self::EMPTY;
        for index in indices {
            set.0[index / 64] |= 1 << (index % 64);
        }
        set
    }
}

impl BitOr for ChannelSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitAnd for ChannelSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl Not for ChannelSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_come_back_in_order_across_the_words() {
        let members = [0, 63, 64, 200, 255];
        assert_eq!(
            ChannelSet::from_iter(members).iter().collect::<Vec<_>>(),
            members
        );
        assert_eq!((!ChannelSet::EMPTY).iter().count(), MAX_CHANNELS);
    }
}
