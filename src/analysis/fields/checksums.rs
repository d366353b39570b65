//! Tests for checksums.

use super::byte_changes::ByteChanges;
use super::history::StreamHistory;
use super::patterns;
use crate::model::Place;

/// The checksums among these restless bytes. A checksum is either the sum of the bytes before it,
/// or a byte that jumps at random, but only when one of several calmer bytes changes.
pub(super) fn among(
    restless: impl Iterator<Item = usize>,
    changes: &ByteChanges<'_>,
    history: &StreamHistory,
) -> Vec<usize> {
    let calm: Vec<_> = (0..changes.width())
        .filter(|offset| changes.varies(*offset) && !changes.is_restless(*offset))
        .collect();
    let mut checksums = Vec::new();
    let mut followers = Vec::new();
    for offset in restless {
        if is_sum(changes, offset) {
            checksums.push(offset);
        } else if calm.len() > 1 && changes_only_with(changes, offset, &calm) {
            followers.push(offset);
        }
    }
    let leaps = |offset: &usize| {
        let series = history.series(Place::byte(*offset as u8));
        patterns::low_byte_leaps(&series)
    };
    // With few different reports, one byte of a longer checksum can move gently by chance.
    for neighbours in followers.chunk_by(|offset, next| offset + 1 == *next) {
        if neighbours.iter().any(leaps) {
            checksums.extend(neighbours);
        }
    }
    checksums
}

/// Whether a byte never changes unless one of the `others` does.
fn changes_only_with(changes: &ByteChanges<'_>, offset: usize, others: &[usize]) -> bool {
    let mut changes_of_byte = changes.all.iter().filter(|change| change.touches(offset));
    changes_of_byte.all(|change| others.iter().any(|other| change.touches(*other)))
}

/// Whether a byte is the sum, the negated sum or the XOR of the bytes before it, apart from a
/// constant.
fn is_sum(changes: &ByteChanges<'_>, offset: usize) -> bool {
    let varying_before = (0..offset).filter(|before| changes.varies(*before)).count();
    if varying_before < 2 {
        return false;
    }
    let is_constant = |residue: &dyn Fn(&[u8]) -> u8| {
        changes
            .all
            .iter()
            .all(|change| residue(change.from) == residue(change.to))
    };
    is_constant(&|data| sum(&data[..offset]).wrapping_sub(data[offset]))
        || is_constant(&|data| sum(&data[..=offset]))
        || is_constant(&|data| xor(&data[..=offset]))
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |parity, byte| parity ^ byte)
}
