//! Finds the bytes that say nothing about the controls: timestamps and checksums.

use std::cmp::Reverse;

use super::history::{StreamHistory, is_nearly_all};
use super::notches::MAX_NOTCHES;
use super::series::MIN_COUNTER_STEPS;
use super::{Field, FieldKind, Noise, patterns};
use crate::model::{Payload, Place};

/// The changes between a stream's full-length payloads.
pub(super) struct NoiseFinder<'a> {
    history: &'a StreamHistory,
    changes: Vec<(&'a [u8], &'a [u8])>,
    /// By offset: whether that byte takes part in nearly every change.
    is_restless: Vec<bool>,
    /// By offset: whether that byte ever changes.
    varies: Vec<bool>,
}

impl<'a> NoiseFinder<'a> {
    pub fn new(history: &'a StreamHistory) -> Self {
        let width = history.width();
        let changes: Vec<_> = (history.changes())
            .filter(|(from, to)| usize::from(from.length.min(to.length)) == width)
            .map(|(from, to)| (from.payload.data(width), to.payload.data(width)))
            .collect();
        let counts: Vec<_> = (0..width)
            .map(|offset| {
                changes
                    .iter()
                    .filter(|(from, to)| from[offset] != to[offset])
                    .count()
            })
            .collect();
        let is_restless =
            |count: &usize| *count >= MIN_COUNTER_STEPS && is_nearly_all(*count, changes.len());
        let (is_restless, varies) = (
            counts.iter().map(is_restless).collect(),
            counts.iter().map(|count| *count > 0).collect(),
        );
        Self {
            history,
            changes,
            is_restless,
            varies,
        }
    }

    /// Finds the timestamps, and the checksums that can be recognised by their relation to other bytes. Bytes
    /// with bits in `taken` are skipped.
    pub fn evident(&self, taken: &Payload) -> Vec<Field> {
        let mut is_free: Vec<_> = taken
            .data(self.varies.len())
            .iter()
            .map(|bits| *bits == 0)
            .collect();
        let mut timestamps = Vec::new();
        for lowest in (0..is_free.len()).filter(|offset| self.is_restless[*offset]) {
            let little_endian = (lowest..is_free.len())
                .take_while(|offset| is_free[*offset])
                .collect();
            let big_endian = (0..=lowest)
                .rev()
                .take_while(|offset| is_free[*offset])
                .collect();
            timestamps.extend(
                [little_endian, big_endian]
                    .into_iter()
                    .filter_map(|offsets| self.timestamp(offsets)),
            );
        }
        // The upper bytes of a timestamp also look like a timestamp, so the longest candidate comes first.
        timestamps.sort_by_key(|offsets| {
            Reverse(
                offsets
                    .iter()
                    .filter(|offset| self.varies[**offset])
                    .count(),
            )
        });
        let mut fields = Vec::new();
        for offsets in timestamps {
            if offsets.iter().all(|offset| is_free[*offset]) {
                for offset in offsets {
                    is_free[offset] = false;
                    fields.push(noise(offset, Noise::Timestamp));
                }
            }
        }
        let restless: Vec<_> = (0..is_free.len())
            .filter(|offset| is_free[*offset] && self.is_restless[*offset])
            .collect();
        fields.extend(
            self.checksums(restless)
                .into_iter()
                .map(|offset| noise(offset, Noise::Checksum)),
        );
        fields
    }

    /// The bytes outside `taken` that jump at random with nearly every change. The low byte of a fast
    /// quantity does that too, so quantities have to be found first.
    pub fn random(&self, taken: &Payload) -> Vec<Field> {
        let is_random = |offset: &usize| {
            let series = self.history.series(Place::byte(*offset as u8));
            series.values.len() > MAX_NOTCHES && patterns::low_byte_leaps(&series)
        };
        let free =
            (0..self.varies.len()).filter(|offset| Place::byte(*offset as u8).read(taken) == 0);
        free.filter(|offset| self.is_restless[*offset])
            .filter(is_random)
            .map(|offset| noise(offset, Noise::Random))
            .collect()
    }

    /// The longest run of these bytes, from the least significant up, that forms a timestamp.
    fn timestamp(&self, mut offsets: Vec<usize>) -> Option<Vec<usize>> {
        let mut lengths = (2..=offsets.len().min(size_of::<u64>())).rev();
        offsets.truncate(lengths.find(|length| self.is_timestamp(&offsets[..*length]))?);
        // A timestamp usually has four bytes, though a short capture does not reach the top one.
        let varying = offsets.iter().rposition(|offset| self.varies[*offset])? + 1;
        offsets.truncate(varying.max(size_of::<u32>()));
        Some(offsets)
    }

    /// A timestamp is a number that keeps rising until it has outgrown two bytes, which a lever cannot.
    fn is_timestamp(&self, offsets: &[usize]) -> bool {
        let half = 1 << (8 * offsets.len() - 1);
        let rises: Vec<_> = self
            .steps(offsets)
            .filter(|(_, step)| *step < half)
            .collect();
        let keeps_rising = match *offsets {
            // Two bytes soon wrap, so a pause can look like a step back. In the wrong byte order, a
            // lever's movement seems to wrap too, but with longer steps.
            [low, high] => {
                let travel =
                    |offsets: &[usize]| self.steps(offsets).map(|(_, step)| step).sum::<u64>();
                is_nearly_all(rises.len(), self.changes.len())
                    && travel(offsets) <= travel(&[high, low])
            }
            _ => rises.len() == self.changes.len(),
        };
        // A counter of one or two bytes is a kind of field of its own.
        let starts_with_counter = || {
            let ones = self
                .steps(&offsets[..1])
                .filter(|(_, step)| *step == 1)
                .count();
            is_nearly_all(ones, self.changes.len())
                && (offsets.len() == 2 || self.is_restless[offsets[1]])
        };
        // A higher byte cannot be busier than a lower one.
        offsets
            .iter()
            .map(|offset| !self.is_restless[*offset])
            .is_sorted()
            && keeps_rising
            && rises
                .iter()
                .any(|(from, step)| (from & 0xffff) + step > 0xffff)
            && !starts_with_counter()
    }

    /// For each change: the number in these bytes, from the least significant up, and how much it rose by, wrapping round.
    fn steps(&self, offsets: &[usize]) -> impl Iterator<Item = (u64, u64)> {
        let all_ones = u64::MAX >> (u64::BITS as usize - 8 * offsets.len());
        let number = |data: &[u8]| {
            offsets
                .iter()
                .rev()
                .fold(0, |number, offset| number << 8 | u64::from(data[*offset]))
        };
        self.changes.iter().map(move |(from, to)| {
            (
                number(from),
                number(to).wrapping_sub(number(from)) & all_ones,
            )
        })
    }

    /// The checksums among these restless bytes. A checksum is either the sum of the bytes before it, or a
    /// byte that jumps at random, but only when one of several calmer bytes changes.
    fn checksums(&self, restless: Vec<usize>) -> Vec<usize> {
        let calm: Vec<_> = (0..self.varies.len())
            .filter(|other| self.varies[*other] && !self.is_restless[*other])
            .collect();
        let follows_calm_bytes = |offset: &usize| {
            let mut own_changes = self
                .changes
                .iter()
                .filter(|(from, to)| from[*offset] != to[*offset]);
            calm.len() > 1
                && own_changes.all(|(from, to)| calm.iter().any(|other| from[*other] != to[*other]))
        };
        let leaps = |offset: &usize| {
            patterns::low_byte_leaps(&self.history.series(Place::byte(*offset as u8)))
        };
        let (mut checksums, mut others): (Vec<_>, Vec<_>) = restless
            .into_iter()
            .partition(|offset| self.is_sum(*offset));
        others.retain(follows_calm_bytes);
        // With few different reports, one byte of a longer checksum can move gently by chance.
        checksums.extend(
            others
                .chunk_by(|a, b| a + 1 == *b)
                .filter(|run| run.iter().any(leaps))
                .flatten(),
        );
        checksums
    }

    /// Whether a byte is the sum, the negated sum or the XOR of the bytes before it, apart from a constant.
    fn is_sum(&self, offset: usize) -> bool {
        let sum = |data: &[u8]| {
            data[..offset]
                .iter()
                .fold(0_u8, |sum, byte| sum.wrapping_add(*byte))
        };
        let residues = |data: &[u8]| {
            let parity = data[..=offset].iter().fold(0, |parity, byte| parity ^ byte);
            [
                sum(data).wrapping_sub(data[offset]),
                sum(data).wrapping_add(data[offset]),
                parity,
            ]
        };
        let holds = |way: usize| {
            self.changes
                .iter()
                .all(|(from, to)| residues(from)[way] == residues(to)[way])
        };
        self.varies[..offset]
            .iter()
            .filter(|varies| **varies)
            .count()
            > 1
            && (0..3).any(holds)
    }
}

fn noise(offset: usize, noise: Noise) -> Field {
    Field::new(Place::byte(offset as u8), FieldKind::Noise(noise))
}
