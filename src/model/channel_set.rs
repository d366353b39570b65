//! Sets of channels.

use std::num::NonZeroU32;
use std::ops::{BitAnd, BitOr, Not, Range};

/// Some of a model's channels, by their places in its table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ChannelSet(u32);

impl ChannelSet {
    pub const EMPTY: Self = Self(0);

    pub const fn only(index: usize) -> Self {
        Self(1 << index)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn contains(self, index: usize) -> bool {
        self.0 & 1 << index != 0
    }

    pub const fn with_if(self, index: usize, is_member: bool) -> Self {
        Self(self.0 | (is_member as u32) << index)
    }

    /// The indices from `start` on whose flags are set.
    #[inline(always)]
    pub fn from_flags(start: usize, flags: impl DoubleEndedIterator<Item = bool>) -> Self {
        Self(flags.rfold(0, |bits: u32, flag| bits * 2 + u32::from(flag)) << start)
    }

    /// From its first index to its last.
    pub fn range(self) -> Range<usize> {
        let end = u32::BITS - self.0.leading_zeros();
        self.0.trailing_zeros().min(end) as usize..end as usize
    }

    /// The indices, ascending.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let index = NonZeroU32::new(self.0)?.trailing_zeros() as usize;
            self.0 &= self.0 - 1;
            Some(index)
        })
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        indices.into_iter().fold(Self::EMPTY, |set, index| set | Self::only(index))
    }
}

impl BitOr for ChannelSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for ChannelSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for ChannelSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}
