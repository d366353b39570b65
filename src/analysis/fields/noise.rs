//! Finds the bytes that say nothing about the controls: timestamps and checksums.

use super::byte_changes::ByteChanges;
use super::history::StreamHistory;
use super::notches::MAX_NOTCHES;
use super::{Field, FieldKind, Noise, checksums, patterns, timestamps};
use crate::model::{Payload, Place};

pub(super) struct NoiseFinder<'a> {
    history: &'a StreamHistory,
    changes: ByteChanges<'a>,
}

impl<'a> NoiseFinder<'a> {
    pub fn new(history: &'a StreamHistory) -> Self {
        Self {
            history,
            changes: ByteChanges::of(history),
        }
    }

    /// Finds the timestamps, and the checksums that can be recognised by their relation to other
    /// bytes. Bytes with bits in `taken` are skipped.
    pub fn evident(&self, taken: &Payload) -> Vec<Field> {
        let width = self.changes.width();
        let mut is_free: Vec<_> = taken.data(width).iter().map(|bits| *bits == 0).collect();
        let mut fields = Vec::new();
        for offsets in timestamps::candidates(&self.changes, &is_free) {
            if offsets.iter().all(|offset| is_free[*offset]) {
                for offset in offsets {
                    is_free[offset] = false;
                    fields.push(noise(offset, Noise::Timestamp));
                }
            }
        }
        let restless =
            (0..width).filter(|offset| is_free[*offset] && self.changes.is_restless(*offset));
        for offset in checksums::among(restless, &self.changes, self.history) {
            fields.push(noise(offset, Noise::Checksum));
        }
        fields
    }

    /// The bytes outside `taken` that jump at random with nearly every change. The low byte of a
    /// fast quantity jumps in the same way, so quantities have to be found first.
    pub fn random(&self, taken: &Payload) -> Vec<Field> {
        let mut fields = Vec::new();
        for offset in 0..self.changes.width() {
            let byte = Place::byte(offset as u8);
            if byte.read(taken) != 0 || !self.changes.is_restless(offset) {
                continue;
            }
            let series = self.history.series(byte);
            if series.values.len() > MAX_NOTCHES && patterns::low_byte_leaps(&series) {
                fields.push(noise(offset, Noise::Random));
            }
        }
        fields
    }
}

fn noise(offset: usize, noise: Noise) -> Field {
    Field::new(Place::byte(offset as u8), FieldKind::Noise(noise))
}
