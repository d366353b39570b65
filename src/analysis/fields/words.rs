//! Finds the fields that take two bytes, by the carries from one into the other.

use std::collections::BTreeSet;

use super::history::StreamHistory;
use super::notches::MAX_NOTCHES;
use super::series::Series;
use super::{Field, FieldKind, patterns};
use crate::model::{MAX_PAYLOAD_BYTES, Payload, Place};

/// Finds the two-byte fields. They overlap neither each other nor the bits that are set in `taken`.
pub(super) fn fields(history: &StreamHistory, taken: &Payload) -> Vec<Field> {
    let varies = |offset: &u8| {
        let free = !Place::byte(*offset).read(taken) & 0xff;
        free != 0 && history.series(Place::byte(*offset).masked(free)).varying() != 0
    };
    let offsets: Vec<_> = history.offsets().filter(varies).collect();
    let places = offsets
        .windows(2)
        .filter(|pair| pair[0] + 1 == pair[1])
        .flat_map(|pair| places(pair[0]));
    // The test with the strongest evidence comes first, and has the first choice of bytes.
    let judge = |place| {
        let whole = history.series(place);
        let (place, series) = match number_below_flags(&whole).map(|mask| place.masked(mask)) {
            Some(number) => (number, history.series(number)),
            None => (place, whole),
        };
        let mut tests = [counting_readout, binary, stepless_readout, fast_quantity]
            .into_iter()
            .enumerate();
        tests.find_map(|(rank, test)| Some((rank, Field::new(place, test(&series)?))))
    };
    let mut candidates: Vec<_> = places.filter_map(judge).collect();
    candidates.sort_by_key(|(rank, _)| *rank);

    let mut found: Vec<Field> = Vec::new();
    for (_, field) in candidates {
        let is_taken = |place: Place| {
            place.read(taken) != 0 || found.iter().any(|other| other.place.overlaps(place))
        };
        // A field may start in the middle of a byte only if another field has taken the first half.
        let is_half_alone =
            field.place.mask() == 0xfff0 && !is_taken(Place::byte(field.offset() as u8));
        if !is_taken(field.place) && !is_half_alone {
            found.push(field);
        }
    }
    found
}

/// The possible places of a field that starts in this byte. HID devices pack two 12-bit fields into three
/// bytes.
fn places(offset: u8) -> Vec<Place> {
    let (little, big) = (Place::little_endian(offset), Place::big_endian(offset));
    if usize::from(offset) + 1 < MAX_PAYLOAD_BYTES {
        vec![
            little,
            big,
            little.masked(0x0fff),
            big.masked(0x0fff),
            little.masked(0xfff0),
        ]
    } else {
        [Place::VALUE, Place::INDEX]
            .into_iter()
            .filter(|place| *place == little)
            .collect()
    }
}

/// The mask of a number of 10 or 12 bits that has buttons above it. Unlike a number's own top bits,
/// buttons change while the bits below them stay about where they are.
fn number_below_flags(series: &Series) -> Option<u16> {
    let has_flags_above = |number: &u16| {
        let mut steps = series
            .steps()
            .filter(|(from, to)| (from ^ to) & !number != 0);
        steps.clone().count() >= 2
            && steps.all(|(from, to)| (from & number).abs_diff(to & number) <= number / 32)
    };
    [0x03ff, 0x0fff]
        .into_iter()
        .filter(|_| series.mask & 1 == 1)
        .find(has_flags_above)
}

fn counting_readout(series: &Series) -> Option<FieldKind> {
    let readout = patterns::as_bcd(series).filter(|_| series.mask != 0xfff0)?;
    has_carries(series, patterns::from_bcd, 100, 10_000).then_some(readout)
}

/// A counter or a quantity.
fn binary(series: &Series) -> Option<FieldKind> {
    let (base, size) = (
        1 << (series.mask & 0xff).count_ones(),
        1 << series.mask.count_ones(),
    );
    has_carries(
        series,
        |value| Some(series.shifted(value).into()),
        base,
        size,
    )
    .then(|| {
        patterns::counter(series).unwrap_or_else(|| FieldKind::Number(patterns::range(series)))
    })
}

/// Whether the low part, which counts up to `base`, smooths the steps of the high part.
///
/// As a control, the low part is also read backwards: an unrelated low part is just as smooth either way.
/// Numbers wrap at `size`.
fn has_carries(series: &Series, number: impl Fn(u16) -> Option<i32>, base: i32, size: i32) -> bool {
    let bend = |[a, b, c]: [i32; 3]| ((a - 2 * b + c + size / 2).rem_euclid(size) - size / 2).abs();
    let backwards = |number: i32| number / base * base + (base - 1 - number % base);
    let triples = series.stretches().flat_map(|stretch| stretch.windows(3));
    let crossing = triples.filter(|runs| runs.iter().any(|run| run.value ^ runs[0].value > 0xff));
    let numbers = crossing.filter_map(|runs| {
        Some([
            number(runs[0].value)?,
            number(runs[1].value)?,
            number(runs[2].value)?,
        ])
    });
    let (mut all, mut smoothed) = (0, 0);
    for triple in numbers.filter(|triple| bend(triple.map(|number| number / base)) != 0) {
        all += 1;
        smoothed += usize::from(bend(triple) * 2 < bend(triple.map(backwards)));
    }
    smoothed >= 2 && smoothed * 2 > all && may_be_one_number(series)
}

/// A quantity that moves too fast to show its carries. Its low byte looks random, and its high byte moves smoothly.
fn fast_quantity(series: &Series) -> Option<FieldKind> {
    let high_moves = series.share_of_steps(|from, to| from ^ to > 0xff);
    let low_values: BTreeSet<_> = series.values.iter().map(|value| value & 0xff).collect();
    let high_values: BTreeSet<_> = series.values.iter().map(|value| value >> 8).collect();
    let has_many_values = low_values.len().min(high_values.len()) > MAX_NOTCHES;
    let is_counter = series.share_of_steps(|from, to| (to >> 8) == (from >> 8) + 1) > 0.9;
    (series.mask == 0xffff
        && has_many_values
        && !is_counter
        && high_moves > 0.6
        && patterns::low_byte_leaps(series))
    .then(|| patterns::number(series))?
}

/// Whether two bytes can be one number: the low byte is not a flag, and the top nibble is not a separate
/// field.
fn may_be_one_number(series: &Series) -> bool {
    let low_values: BTreeSet<_> = series.values.iter().map(|value| value & 0xff).collect();
    let top_changes = series.share_of_steps(|from, to| from ^ to > 0x0fff);
    let top_changes_alone = series.share_of_steps(|from, to| (from ^ to) & 0x0fff == 0);
    low_values.len() >= 5 && top_changes_alone * 2.0 <= top_changes
}

/// A readout that never counts through a hundred, such as a speed limit. Either both bytes go blank together,
/// or it jumps between round numbers, or it jumps between very many numbers.
fn stepless_readout(series: &Series) -> Option<FieldKind> {
    let readout = patterns::as_bcd(series).filter(|_| series.mask == 0xffff)?;
    let FieldKind::Bcd { range, blank } = &readout else {
        return None;
    };
    let shown = || series.values.iter().filter(|value| Some(**value) != *blank);
    let is_round = shown().all(|value| matches!(value & 0xf, 0 | 5));
    // Single buttons also look like round numbers, so some value must have several bits in its low byte.
    let has_tens = shown().any(|value| (value & 0xff).count_ones() > 1);
    let high_changes = series.share_of_steps(|from, to| from ^ to > 0xff);
    let high_changes_alone = series.share_of_steps(|from, to| (from ^ to) & 0xff == 0);
    let is_restless = shown().count() > 20 && high_changes > 0.5;
    let jumps = (is_round || is_restless)
        && has_tens
        && shown().count() >= 4
        && high_changes_alone * 2.0 < high_changes;
    // If the number has four digits, the other byte order is more likely.
    ((1..1000).contains(range.end()) && (blank.is_some() || jumps)).then_some(readout)
}
