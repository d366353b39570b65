//! A payload's bytes, and where in them a channel is.

use std::fmt;
use std::ops::RangeInclusive;

use crate::usb::Setup;

/// One full-speed packet. Anything after that has no channels.
pub(crate) const MAX_PAYLOAD_BYTES: usize = 64;
/// With room for `wValue` and `wIndex`, in whole words.
pub(super) const PAYLOAD_BYTES: usize = MAX_PAYLOAD_BYTES + 8;

/// A transfer's data, filled up with zeros. A request's `wValue` and `wIndex` follow it, so that a
/// channel in one of those is read like any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Payload([u8; PAYLOAD_BYTES]);

impl Payload {
    pub const ZEROS: Self = Self([0; PAYLOAD_BYTES]);

    #[inline]
    pub fn new(data: &[u8]) -> Self {
        let mut payload = Self::ZEROS;
        // Controllers' lengths get a single store each, which is quicker to read back than a copy's pieces.
        match *data {
            [a, b, c, d, e, f] => payload.0[..8].copy_from_slice(&[a, b, c, d, e, f, 0, 0]),
            [_, _, _, _, _, _, _, _] => payload.0[..8].copy_from_slice(data),
            _ => {
                let length = data.len().min(MAX_PAYLOAD_BYTES);
                payload.0[..length].copy_from_slice(&data[..length]);
            }
        }
        payload
    }

    #[inline]
    pub fn set_request(&mut self, setup: Setup) {
        let fields = u64::from(setup.value) | u64::from(setup.index) << 16;
        self.0[MAX_PAYLOAD_BYTES..].copy_from_slice(&fields.to_le_bytes());
    }

    /// Eight of its bytes, little-endian.
    #[inline]
    pub(super) fn word(&self, number: usize) -> u64 {
        self.0.as_chunks().0.get(number).map_or(0, |bytes| u64::from_le_bytes(*bytes))
    }

    pub fn data(&self, length: usize) -> &[u8] {
        &self.0[..length.min(MAX_PAYLOAD_BYTES)]
    }

    /// The bits that are set here and not in `other`.
    #[inline]
    pub fn without(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|offset| self.0[offset] & !other.0[offset]))
    }

    /// Each byte that is not zero, with its place.
    pub fn set_bytes(&self) -> impl Iterator<Item = (Place, u8)> {
        (0..).zip(self.0).filter(|(_, bits)| *bits != 0).map(|(offset, bits)| (Place::byte(offset), bits))
    }
}

/// Some bits of one byte, or of two neighbouring bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    /// The offsets of the less and the more significant byte. They are equal if there is only one.
    low: u8,
    high: u8,
    mask: u16,
}

impl Place {
    pub const VALUE: Self = Self::little_endian(MAX_PAYLOAD_BYTES as u8);
    pub const INDEX: Self = Self::little_endian(MAX_PAYLOAD_BYTES as u8 + 2);

    pub const fn byte(offset: u8) -> Self {
        Self { low: offset, high: offset, mask: 0xff }
    }

    pub const fn little_endian(offset: u8) -> Self {
        Self { low: offset, high: offset + 1, mask: 0xffff }
    }

    pub const fn big_endian(offset: u8) -> Self {
        Self { low: offset + 1, high: offset, mask: 0xffff }
    }

    pub const fn masked(self, mask: u16) -> Self {
        Self { mask: self.mask & mask, high: if mask <= 0xff { self.low } else { self.high }, ..self }
    }

    pub const fn mask(self) -> u16 {
        self.mask
    }

    pub const fn is_two_bytes(self) -> bool {
        self.low != self.high
    }

    pub const fn is_big_endian(self) -> bool {
        self.low > self.high
    }

    pub fn bytes(self) -> RangeInclusive<usize> {
        self.low.min(self.high).into()..=self.low.max(self.high).into()
    }

    /// Whether it is in a request's `wValue` or `wIndex`, not in the data.
    pub const fn is_in_setup(self) -> bool {
        self.low as usize >= MAX_PAYLOAD_BYTES
    }

    /// Whether a payload with this much data has it.
    pub fn is_within(self, length: usize) -> bool {
        self.is_in_setup() || *self.bytes().end() < length
    }

    pub fn overlaps(self, other: Self) -> bool {
        let mut bits = Payload::ZEROS;
        self.write(&mut bits, u16::MAX);
        other.read(&bits) != 0
    }

    /// Its bits, masked but not shifted.
    #[inline]
    pub fn read(self, payload: &Payload) -> u16 {
        u16::from_le_bytes([payload.0[usize::from(self.low)], payload.0[usize::from(self.high)]]) & self.mask
    }

    #[inline]
    pub fn write(self, payload: &mut Payload, raw: u16) {
        let (bits, masks) = (raw.to_le_bytes(), self.mask.to_le_bytes());
        for (half, offset) in [self.low, self.high].into_iter().enumerate() {
            let byte = &mut payload.0[usize::from(offset)];
            *byte = *byte & !masks[half] | bits[half] & masks[half];
        }
    }
}

/// `byte 2 & f0`, `bytes 4–5` or `wValue`.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, last) = self.bytes().into_inner();
        match (first.checked_sub(MAX_PAYLOAD_BYTES), self.is_two_bytes()) {
            (None, false) => write!(f, "byte {first}")?,
            (None, true) => write!(f, "bytes {first}–{last}")?,
            (Some(offset), is_whole) => {
                let half = if is_whole { "" } else { ["'s low byte", "'s high byte"][offset % 2] };
                write!(f, "{}{half}", ["wValue", "wIndex"][offset / 2])?;
            }
        }
        match (self.mask, self.is_two_bytes()) {
            (0xff, false) | (0xffff, true) => Ok(()),
            (mask, _) => write!(f, " & {mask:02x}"),
        }
    }
}
