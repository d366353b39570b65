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

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    pub const fn contains(&self, index: usize) -> bool {
        self.0[index / 64] & 1 << (index % 64) != 0
    }

    #[inline]
    pub const fn insert_if(&mut self, index: usize, is_member: bool) {
        self.0[index / 64] |= (is_member as u64) << (index % 64);
    }

    /// The indices, ascending.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let ([mut word, mut rest @ ..], mut base) = (self.0, 0);
        std::iter::from_fn(move || {
            while word == 0 {
                if rest == [0; WORDS - 1] {
                    return None;
                }
                (word, rest, base) = (rest[0], [rest[1], rest[2], 0], base + 64);
            }
            let index = base + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(index)
        })
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut set = Self::EMPTY;
        for index in indices {
            set.insert_if(index, true);
        }
        set
    }
}

impl BitOr for ChannelSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitAnd for ChannelSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl Not for ChannelSet {
    type Output = Self;

    #[inline]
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
        assert_eq!(ChannelSet::from_iter(members).iter().collect::<Vec<_>>(), members);
        assert_eq!((!ChannelSet::EMPTY).iter().count(), MAX_CHANNELS);
    }
}
