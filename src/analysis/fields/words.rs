//! Finds the fields that take two bytes, by the carries from one into the other.

use std::collections::BTreeSet;

use super::history::StreamHistory;
use super::notches::MAX_NOTCHES;
use super::series::{Run, Series};
use super::{Field, FieldKind, patterns};
use crate::model::{MAX_PAYLOAD_BYTES, Payload, Place};

const LOW_BYTE: u16 = 0x00ff;
const HIGH_BYTE: u16 = 0xff00;
/// HID devices pack two 12-bit fields into three bytes, so the second starts in the middle of a
/// byte.
const LOW_12_BITS: u16 = 0x0fff;
const HIGH_12_BITS: u16 = 0xfff0;

/// The test with the strongest evidence comes first, and has the first choice of bytes.
const TESTS: [fn(&Series) -> Option<FieldKind>; 4] =
    [counting_readout, binary, stepless_readout, fast_quantity];

/// A field that passed one of the tests, but may overlap a better one.
struct Candidate {
    /// The index of the passed test in [`TESTS`].
    rank: usize,
    field: Field,
}

/// Finds the two-byte fields. They overlap neither each other nor the bits that are set in `taken`.
pub(super) fn fields(history: &StreamHistory, taken: &Payload) -> Vec<Field> {
    let has_varying_free_bits = |offset: &u8| {
        let byte = Place::byte(*offset);
        let free = !byte.read(taken) & 0xff;
        free != 0 && history.series(byte.masked(free)).varying() != 0
    };
    let offsets: Vec<_> = history.offsets().filter(has_varying_free_bits).collect();
    let neighbours = offsets.windows(2).filter(|pair| pair[0] + 1 == pair[1]);
    let mut candidates: Vec<_> = neighbours
        .flat_map(|pair| places(pair[0]))
        .filter_map(|place| candidate_at(history, place))
        .collect();
    candidates.sort_by_key(|candidate| candidate.rank);

    let mut found: Vec<Field> = Vec::new();
    for Candidate { field, .. } in candidates {
        let is_taken = |place: Place| {
            place.read(taken) != 0 || found.iter().any(|other| other.place.overlaps(place))
        };
        // A field may start in the middle of a byte only if another field has taken the first half.
        let first_byte = Place::byte(field.offset() as u8);
        let is_half_alone = field.place.mask() == HIGH_12_BITS && !is_taken(first_byte);
        if !is_taken(field.place) && !is_half_alone {
            found.push(field);
        }
    }
    found
}

/// The possible places of a field that starts in this byte.
fn places(offset: u8) -> Vec<Place> {
    let little = Place::little_endian(offset);
    let big = Place::big_endian(offset);
    if usize::from(offset) + 1 < MAX_PAYLOAD_BYTES {
        vec![
            little,
            big,
            little.masked(LOW_12_BITS),
            big.masked(LOW_12_BITS),
            little.masked(HIGH_12_BITS),
        ]
    } else if little == Place::VALUE || little == Place::INDEX {
        vec![little]
    } else {
        Vec::new()
    }
}

/// Tests the number at a place, leaving out any buttons in its top bits.
fn candidate_at(history: &StreamHistory, mut place: Place) -> Option<Candidate> {
    let mut series = history.series(place);
    if let Some(mask) = number_below_flags(&series) {
        place = place.masked(mask);
        series = history.series(place);
    }
    TESTS.iter().enumerate().find_map(|(rank, test)| {
        let field = Field::new(place, test(&series)?);
        Some(Candidate { rank, field })
    })
}

/// The mask of a number of 10 or 12 bits that has buttons above it. Unlike a number's own top bits,
/// buttons change while the bits below them stay about where they are.
fn number_below_flags(series: &Series) -> Option<u16> {
    let starts_at_lowest_bit = series.mask & 1 == 1;
    if !starts_at_lowest_bit {
        return None;
    }
    let has_flags_above = |number: &u16| {
        let mut steps_above = series
            .steps()
            .filter(|(from, to)| (from ^ to) & !number != 0);
        let stays_put =
            |(from, to): (u16, u16)| (from & number).abs_diff(to & number) <= number / 32;
        steps_above.clone().count() >= 2 && steps_above.all(stays_put)
    };
    [0x03ff, 0x0fff].into_iter().find(has_flags_above)
}

/// A readout whose low byte carries into its hundreds.
fn counting_readout(series: &Series) -> Option<FieldKind> {
    if series.mask == HIGH_12_BITS {
        return None;
    }
    let readout = patterns::as_bcd(series)?;
    has_carries(series, patterns::from_bcd, 100, 10_000).then_some(readout)
}

/// A counter or a quantity.
fn binary(series: &Series) -> Option<FieldKind> {
    let base = 1 << (series.mask & LOW_BYTE).count_ones();
    let size = 1 << series.mask.count_ones();
    let number = |value| Some(series.shifted(value).into());
    if !has_carries(series, number, base, size) {
        return None;
    }
    let quantity = || FieldKind::Number(patterns::range(series));
    Some(patterns::counter(series).unwrap_or_else(quantity))
}

/// Whether the low part, which counts up to `base`, smooths the steps of the high part.
///
/// For comparison, the low part is also read backwards: an unrelated low part is just as smooth
/// either way. Numbers wrap at `size`.
fn has_carries(series: &Series, number: impl Fn(u16) -> Option<i32>, base: i32, size: i32) -> bool {
    let high_part = |number: i32| number / base;
    let backwards = |number: i32| high_part(number) * base + (base - 1 - number % base);
    let mut bends = 0;
    let mut smoothed = 0;
    for runs in series.stretches().flat_map(|stretch| stretch.windows(3)) {
        let has_same_high_byte = |run: &Run| (run.value ^ runs[0].value) & HIGH_BYTE == 0;
        if runs.iter().all(has_same_high_byte) {
            continue;
        }
        let [Some(a), Some(b), Some(c)] = [0, 1, 2].map(|index| number(runs[index].value)) else {
            continue;
        };
        let numbers = [a, b, c];
        if bend(numbers.map(high_part), size) == 0 {
            continue;
        }
        bends += 1;
        if bend(numbers, size) * 2 < bend(numbers.map(backwards), size) {
            smoothed += 1;
        }
    }
    smoothed >= 2 && smoothed * 2 > bends && may_be_one_number(series)
}

/// How much the second of two steps differs from the first, for numbers that wrap at `size`.
fn bend([a, b, c]: [i32; 3], size: i32) -> i32 {
    let difference = (c - b) - (b - a);
    let wrapped = (difference + size / 2).rem_euclid(size) - size / 2;
    wrapped.abs()
}

/// A quantity that moves too fast to show its carries. Its low byte looks random, and its high byte
/// moves smoothly.
fn fast_quantity(series: &Series) -> Option<FieldKind> {
    let fewest_values = count_values(series, LOW_BYTE).min(count_values(series, HIGH_BYTE));
    if series.mask != 0xffff || fewest_values <= MAX_NOTCHES {
        return None;
    }
    let high_byte_counts = series.share_of_steps(|from, to| (to >> 8) == (from >> 8) + 1) > 0.9;
    let high_byte_moves = series.share_of_steps_in(HIGH_BYTE) > 0.6;
    if high_byte_counts || !high_byte_moves || !patterns::low_byte_leaps(series) {
        return None;
    }
    patterns::number(series)
}

/// Whether two bytes can be one number: the low byte is not a flag, and the top nibble is not a
/// separate field.
fn may_be_one_number(series: &Series) -> bool {
    let top_changes = series.share_of_steps_in(!LOW_12_BITS);
    let top_changes_alone = series.share_of_steps_outside(LOW_12_BITS);
    count_values(series, LOW_BYTE) >= 5 && top_changes_alone * 2.0 <= top_changes
}

/// How many different values these bits had.
fn count_values(series: &Series, mask: u16) -> usize {
    let values: BTreeSet<_> = series.values.iter().map(|value| value & mask).collect();
    values.len()
}

/// A readout that never counts through a hundred, such as a speed limit. Either both bytes go blank
/// together, or the readout jumps between round numbers or between very many numbers.
fn stepless_readout(series: &Series) -> Option<FieldKind> {
    if series.mask != 0xffff {
        return None;
    }
    let readout = patterns::as_bcd(series)?;
    let FieldKind::Bcd { range, blank } = &readout else {
        return None;
    };
    // If the number has four digits, the other byte order is more likely.
    if !(1..1000).contains(range.end()) {
        return None;
    }
    (blank.is_some() || jumps_like_a_readout(series)).then_some(readout)
}

/// Whether a series of decimal digits jumps between round numbers, or between very many numbers.
fn jumps_like_a_readout(series: &Series) -> bool {
    let values = &series.values;
    let high_changes = series.share_of_steps_in(HIGH_BYTE);
    let high_changes_alone = series.share_of_steps_outside(LOW_BYTE);
    let bytes_change_together = high_changes_alone * 2.0 < high_changes;
    let is_round = values.iter().all(|value| matches!(value & 0xf, 0 | 5));
    let is_restless = values.len() > 20 && high_changes > 0.5;
    // Single buttons also look like round numbers, so some value must have several bits in its low
    // byte.
    let has_tens = values
        .iter()
        .any(|value| (value & LOW_BYTE).count_ones() > 1);
    (is_round || is_restless) && has_tens && values.len() >= 4 && bytes_change_together
}
