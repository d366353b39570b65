//! What some bits of a payload appear to be.

use std::ops::RangeInclusive;

use super::history::StreamHistory;
use super::series::MIN_COUNTER_STEPS;
use crate::model::{DeclaredControl, HatCoding, Payload, Place};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub place: Place,
    pub kind: FieldKind,
    /// What the report descriptor says of these bits.
    pub control: Option<DeclaredControl>,
    /// Every value that the field had, from the lowest up.
    pub values: Vec<u16>,
    /// Whether the field rose with every new payload, as only a counter or a timestamp does.
    pub always_rises: bool,
}

/// Single values are masked but not shifted, as in a model file. Ranges hold the decoded numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FieldKind {
    Constant(u16),
    /// One bit, or a run of bits that only change together.
    Flag {
        rest: u16,
    },
    /// The values are in the order in which the handle passes them.
    Notches {
        values: Vec<u16>,
        transition: Option<u16>,
    },
    Hat {
        center: u16,
        coding: HatCoding,
    },
    Bcd {
        range: RangeInclusive<i32>,
        blank: Option<u16>,
    },
    Counter,
    /// A range that starts below zero is in two's complement.
    Number(RangeInclusive<i32>),
    /// One byte that says nothing about the controls.
    Noise(Noise),
    /// Every value, from the lowest up.
    Other(Vec<u16>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Noise {
    Timestamp,
    Checksum,
    Random,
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
            Self::Noise(_) => "noise",
            Self::Other(_) => "other",
        }
    }
}

impl Field {
    pub(super) const fn new(place: Place, kind: FieldKind) -> Self {
        Self {
            place,
            kind,
            control: None,
            values: Vec::new(),
            always_rises: false,
        }
    }

    /// Fills in `values` and `always_rises`.
    pub(super) fn note_traffic(&mut self, history: &StreamHistory) {
        let place = self.place;
        let mask = place.mask();
        self.values = history.series(place).values;
        let mut steps = history.changes().map(|(from, to)| {
            let before = place.read(&from.payload);
            let after = place.read(&to.payload);
            after.wrapping_sub(before) & mask
        });
        let has_enough_steps = steps.clone().count() >= MIN_COUNTER_STEPS;
        let is_rise = |step| (1..=mask / 2).contains(&step);
        self.always_rises = has_enough_steps && steps.all(is_rise);
    }

    /// A payload in which the bits of these fields are set.
    pub(super) fn bits_of(fields: &[Self]) -> Payload {
        let mut bits = Payload::ZEROS;
        for place in fields.iter().flat_map(Self::places) {
            place.write(&mut bits, u16::MAX);
        }
        bits
    }

    /// Places that together hold all of the field's bits. A declared field can have more bits than
    /// its value needs.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        let declared_bytes = self.control.iter().flat_map(DeclaredControl::bytes);
        std::iter::once(self.place).chain(declared_bytes)
    }

    /// Whether two neighbours are bytes of one timestamp or checksum.
    pub fn continues_as_noise(&self, next: &Self) -> bool {
        matches!(self.kind, FieldKind::Noise(_))
            && self.kind == next.kind
            && self.offset() + 1 == next.offset()
    }

    pub const fn is_constant(&self) -> bool {
        matches!(self.kind, FieldKind::Constant(_))
    }

    /// Whether the field is just constant bits between other fields, and not a declared control.
    pub const fn is_filler(&self) -> bool {
        self.is_constant() && self.control.is_none()
    }

    /// The name that the report descriptor gives the field.
    pub fn usage(&self) -> Option<&str> {
        self.control.as_ref()?.name.as_deref()
    }

    pub fn is_signed(&self) -> bool {
        let is_declared_signed = self
            .control
            .as_ref()
            .is_some_and(DeclaredControl::is_signed);
        let was_negative = matches!(&self.kind, FieldKind::Number(range) if *range.start() < 0);
        is_declared_signed || was_negative
    }

    /// The offset of the field's first byte. The offsets of `wValue` and `wIndex` follow the
    /// longest data.
    pub fn offset(&self) -> usize {
        *self.place.bytes().start()
    }

    /// How many bytes the field spans, and its mask within them. A declared number can be wider
    /// than the place that its value is read from.
    pub fn length_and_mask(&self) -> (usize, u64) {
        if let Some(control) = &self.control
            && (17..=32).contains(&control.bits.len())
        {
            let ones = (1 << control.bits.len()) - 1;
            let mask = ones << (control.bits.start % 8);
            return (control.bytes().count(), mask);
        }
        (self.place.bytes().count(), self.place.stored_mask().into())
    }
}
