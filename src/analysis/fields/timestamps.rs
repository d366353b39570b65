//! Tests for timestamps. A number is given as its bytes' offsets, from the least significant up.

use std::cmp::Reverse;

use super::byte_changes::ByteChanges;
use super::history::is_nearly_all;

/// What a number did in one change.
struct Step {
    from: u64,
    /// How much the number rose by, wrapping round.
    rise: u64,
}

/// The runs of free bytes that could be timestamps, in either byte order. They may overlap. The
/// upper bytes of a timestamp also look like a timestamp, so the longest candidate comes first.
pub(super) fn candidates(changes: &ByteChanges<'_>, is_free: &[bool]) -> Vec<Vec<usize>> {
    let mut candidates = Vec::new();
    for lowest in (0..is_free.len()).filter(|offset| changes.is_restless(*offset)) {
        let little_endian = (lowest..is_free.len()).take_while(|offset| is_free[*offset]);
        candidates.extend(longest_timestamp(changes, little_endian.collect()));
        let big_endian = (0..=lowest).rev().take_while(|offset| is_free[*offset]);
        candidates.extend(longest_timestamp(changes, big_endian.collect()));
    }
    candidates.sort_by_key(|offsets| {
        let varying = offsets.iter().filter(|offset| changes.varies(**offset));
        Reverse(varying.count())
    });
    candidates
}

/// The longest run of these bytes, from the least significant up, that forms a timestamp.
fn longest_timestamp(changes: &ByteChanges<'_>, mut offsets: Vec<usize>) -> Option<Vec<usize>> {
    let lengths = 2..=offsets.len().min(size_of::<u64>());
    let length = lengths
        .rev()
        .find(|length| is_timestamp(changes, &offsets[..*length]))?;
    offsets.truncate(length);
    // A timestamp usually has four bytes, though a short capture does not reach the top one.
    let varying = offsets.iter().rposition(|offset| changes.varies(*offset))? + 1;
    offsets.truncate(varying.max(size_of::<u32>()));
    Some(offsets)
}

/// A timestamp is a number that keeps rising until it has outgrown two bytes, which a lever cannot.
fn is_timestamp(changes: &ByteChanges<'_>, offsets: &[usize]) -> bool {
    // A higher byte cannot be busier than a lower one.
    let is_calm = offsets.iter().map(|offset| !changes.is_restless(*offset));
    if !is_calm.is_sorted() {
        return false;
    }
    let half = 1 << (8 * offsets.len() - 1);
    let rises: Vec<_> = steps(changes, offsets)
        .filter(|step| step.rise < half)
        .collect();
    let keeps_rising = match *offsets {
        // Two bytes soon wrap, so a pause can look like a step back. In the wrong byte order, a
        // lever's movement seems to wrap too, but with longer steps.
        [low, high] => {
            is_nearly_all(rises.len(), changes.all.len())
                && travel(changes, &[low, high]) <= travel(changes, &[high, low])
        }
        _ => rises.len() == changes.all.len(),
    };
    let outgrows_two_bytes = rises
        .iter()
        .any(|step| (step.from & 0xffff) + step.rise > 0xffff);
    keeps_rising && outgrows_two_bytes && !starts_with_counter(changes, offsets)
}

/// A counter of one or two bytes is a kind of field of its own.
fn starts_with_counter(changes: &ByteChanges<'_>, offsets: &[usize]) -> bool {
    let ones = steps(changes, &offsets[..1]).filter(|step| step.rise == 1);
    let counts = is_nearly_all(ones.count(), changes.all.len());
    counts && (offsets.len() == 2 || changes.is_restless(offsets[1]))
}

/// How much the number rose by in all.
fn travel(changes: &ByteChanges<'_>, offsets: &[usize]) -> u64 {
    steps(changes, offsets).map(|step| step.rise).sum()
}

fn steps(changes: &ByteChanges<'_>, offsets: &[usize]) -> impl Iterator<Item = Step> {
    let all_ones = u64::MAX >> (u64::BITS as usize - 8 * offsets.len());
    changes.all.iter().map(move |change| {
        let from = number_in(change.from, offsets);
        let to = number_in(change.to, offsets);
        let rise = to.wrapping_sub(from) & all_ones;
        Step { from, rise }
    })
}

fn number_in(data: &[u8], offsets: &[usize]) -> u64 {
    let bytes = offsets.iter().rev().map(|offset| u64::from(data[*offset]));
    bytes.fold(0, |number, byte| (number << 8) | byte)
}
