//! A payload's bytes, and where in them a channel is.

use std::fmt;
use std::ops::RangeInclusive;

use crate::usb::Setup;

/// The size of one full-speed packet. Later bytes of a payload have no channels.
pub(crate) const MAX_PAYLOAD_BYTES: usize = 64;

/// A transfer's data, filled up with zeros. A request's `wValue` and `wIndex` follow it, so that a
/// channel in one of those is read like any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Payload([u8; MAX_PAYLOAD_BYTES + 4]);

impl Payload {
    pub const ZEROS: Self = Self([0; MAX_PAYLOAD_BYTES + 4]);

    pub fn new(data: &[u8]) -> Self {
        let mut payload = Self::ZEROS;
        let length = data.len().min(MAX_PAYLOAD_BYTES);
        payload.0[..length].copy_from_slice(&data[..length]);
        payload
    }

    pub fn set_request(&mut self, setup: Setup) {
        Place::VALUE.write(self, setup.value);
        Place::INDEX.write(self, setup.index);
    }

    pub fn data(&self, length: usize) -> &[u8] {
        &self.0[..length.min(MAX_PAYLOAD_BYTES)]
    }

    /// The data, and then `wValue` and `wIndex`.
    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn nonzero_bytes(&self) -> usize {
        self.0.iter().filter(|byte| **byte != 0).count()
    }
}

/// Up to 16 bits of one byte, or of neighbouring bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    /// The offsets of the less and the more significant byte. They are equal if there is only one.
    low: u8,
    high: u8,
    mask: u16,
    /// How far the bits are shifted down when they are read. It is 0 unless they reach into three
    /// bytes, and so would not fit in a `u16` as they lie.
    shift: u8,
}

impl Place {
    pub const REPORT_ID: Self = Self::byte(0);
    pub const VALUE: Self = Self::little_endian(MAX_PAYLOAD_BYTES as u8);
    pub const INDEX: Self = Self::little_endian(MAX_PAYLOAD_BYTES as u8 + 2);

    pub const fn byte(offset: u8) -> Self {
        Self {
            low: offset,
            high: offset,
            mask: 0xff,
            shift: 0,
        }
    }

    pub const fn little_endian(offset: u8) -> Self {
        Self {
            low: offset,
            high: offset + 1,
            mask: 0xffff,
            shift: 0,
        }
    }

    pub const fn big_endian(offset: u8) -> Self {
        Self {
            low: offset + 1,
            high: offset,
            mask: 0xffff,
            shift: 0,
        }
    }

    /// From 1 to 16 bits in a row, counted from the lowest bit of the payload's first byte, as HID
    /// counts them.
    pub const fn bits(first: u32, count: u32) -> Self {
        let offset = (first / 8) as u8;
        let shift = first % 8;
        let ones = u16::MAX >> (u16::BITS - count);
        if shift + count <= u16::BITS {
            Self::little_endian(offset).masked(ones << shift)
        } else {
            Self {
                low: offset,
                high: offset + 2,
                mask: ones,
                shift: shift as u8,
            }
        }
    }

    pub const fn masked(self, mask: u16) -> Self {
        Self {
            mask: self.mask & mask,
            high: if mask <= 0xff { self.low } else { self.high },
            ..self
        }
    }

    /// The bits that [`Self::read`] can give.
    pub const fn mask(self) -> u16 {
        self.mask
    }

    /// The place's bits as they lie in its bytes. This differs from [`Self::mask`] only for a place
    /// of three bytes.
    pub const fn stored_mask(self) -> u32 {
        (self.mask as u32) << self.shift
    }

    pub const fn spans_bytes(self) -> bool {
        self.low != self.high
    }

    pub const fn is_big_endian(self) -> bool {
        self.low > self.high
    }

    /// The offsets of its bytes.
    pub fn bytes(self) -> RangeInclusive<usize> {
        let first = usize::from(self.low.min(self.high));
        let last = usize::from(self.low.max(self.high));
        first..=last
    }

    /// Whether the place is in a request's `wValue` or `wIndex`, not in the data.
    pub const fn is_in_setup(self) -> bool {
        self.low as usize >= MAX_PAYLOAD_BYTES
    }

    /// Whether a payload with this many bytes of data reaches this place.
    pub fn is_within(self, length: usize) -> bool {
        self.is_in_setup() || *self.bytes().end() < length
    }

    pub fn overlaps(self, other: Self) -> bool {
        let mut bits = Payload::ZEROS;
        self.write(&mut bits, u16::MAX);
        other.read(&bits) != 0
    }

    /// The payload's bits at this place, masked but not shifted.
    pub fn read(self, payload: &Payload) -> u16 {
        self.read_with(|offset| Some(payload.0[offset]))
            .unwrap_or_default()
    }

    /// Like [`Self::read`], for bytes that are not gathered in a [`Payload`] and may be missing.
    pub(super) fn read_with(self, byte_at: impl Fn(usize) -> Option<u8>) -> Option<u16> {
        let low = byte_at(self.low.into())?;
        // Most places lie in one byte. This case saves about a twentieth of a dense timeline's
        // instructions.
        if self.low == self.high {
            return Some(u16::from(low) & self.mask);
        }
        let high = byte_at(self.high.into())?;
        if self.shift == 0 {
            return Some(u16::from_le_bytes([low, high]) & self.mask);
        }
        let middle = byte_at(usize::from(self.low) + 1)?;
        let stored = u32::from_le_bytes([low, middle, high, 0]);
        Some((stored >> self.shift) as u16 & self.mask)
    }

    pub fn write(self, payload: &mut Payload, raw: u16) {
        let bits = (u32::from(raw) << self.shift).to_le_bytes();
        let masks = self.stored_mask().to_le_bytes();
        // A place of fewer than three bytes has masks of zero for the rest, which change nothing.
        let second = if self.shift == 0 {
            self.high
        } else {
            self.low + 1
        };
        for (index, offset) in [self.low, second, self.high].into_iter().enumerate() {
            let byte = &mut payload.0[usize::from(offset)];
            *byte = (*byte & !masks[index]) | (bits[index] & masks[index]);
        }
    }
}

/// `byte 2 & 0xf0`, `bytes 4–5` or `wValue`.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, last) = self.bytes().into_inner();
        match (first.checked_sub(MAX_PAYLOAD_BYTES), self.spans_bytes()) {
            (None, false) => write!(f, "byte {first}")?,
            (None, true) => write!(f, "bytes {first}–{last}")?,
            (Some(offset), is_whole) => {
                let field = ["wValue", "wIndex"][offset / 2];
                if is_whole {
                    write!(f, "{field}")?;
                } else {
                    let half = ["low", "high"][offset % 2];
                    write!(f, "{field}'s {half} byte")?;
                }
            }
        }
        match (self.stored_mask(), self.spans_bytes()) {
            (0xff, false) | (0xffff, true) => Ok(()),
            (mask, false) => write!(f, " & {mask:#04x}"),
            (mask @ 0x1_0000.., _) => write!(f, " & {mask:#08x}"),
            (mask, true) => write!(f, " & {mask:#06x}"),
        }
    }
}
