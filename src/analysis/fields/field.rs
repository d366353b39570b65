//! What some bits of a payload appear to be.

use std::ops::RangeInclusive;

use crate::model::Place;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub place: Place,
    pub kind: FieldKind,
}

/// Single values are masked but not shifted, as in a model file. Ranges are of the numbers meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FieldKind {
    Constant(u16),
    /// One bit, or a run of bits that only change together.
    Flag {
        rest: u16,
    },
    /// In handle order.
    Notches {
        values: Vec<u16>,
        transition: Option<u16>,
    },
    /// The eight directions count up from `up`.
    Hat {
        center: u16,
        up: u16,
    },
    Bcd {
        range: RangeInclusive<i32>,
        blank: Option<u16>,
    },
    Counter,
    /// A range that starts below zero is in two's complement.
    Number(RangeInclusive<i32>),
    /// Every value, from the lowest up.
    Other(Vec<u16>),
}

impl FieldKind {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Constant(_) => "constant",
            Self::Flag { .. } => "flag",
            Self::Notches { .. } => "notches",
            Self::Hat { .. } => "hat",
            Self::Bcd { .. } => "bcd",
            Self::Counter => "counter",
            Self::Number(_) => "number",
            Self::Other(_) => "other",
        }
    }
}

impl Field {
    pub const fn is_constant(&self) -> bool {
        matches!(self.kind, FieldKind::Constant(_))
    }

    /// The offset of its first byte. Those of `wValue` and `wIndex` follow the longest data.
    pub fn offset(&self) -> usize {
        *self.place.bytes().start()
    }

    /// A hat's values, from up on clockwise.
    pub fn directions(&self, up: u16) -> [u16; 8] {
        std::array::from_fn(|turn| up + ((turn as u16) << self.place.mask().trailing_zeros()))
    }
}
