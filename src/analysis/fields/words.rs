//! Finds the fields that take two bytes, by the carries from one into the other.

use super::history::StreamHistory;
use super::series::Series;
use super::{Field, FieldKind, patterns};
use crate::model::{MAX_PAYLOAD_BYTES, Place};

/// The fields do not overlap.
pub(super) fn fields(history: &StreamHistory) -> Vec<Field> {
    let varies = |offset: &u8| history.series(Place::byte(*offset)).varying() != 0;
    let offsets: Vec<_> = history.offsets().filter(varies).collect();
    let places: Vec<_> =
        offsets.windows(2).filter(|pair| pair[0] + 1 == pair[1]).flat_map(|pair| places(pair[0])).collect();

    let mut found: Vec<Field> = Vec::new();
    // Carries are the stronger evidence, so they have the first choice of bytes.
    for test in [carrying, stepless_readout] {
        for place in &places {
            let is_taken = |place: Place| found.iter().any(|field| field.place.overlaps(place));
            // Only a field that has taken half of a byte shows that the next begins in its middle.
            let is_half_alone =
                place.mask() == 0xfff0 && !is_taken(Place::byte(*place.bytes().start() as u8));
            if !is_taken(*place) && !is_half_alone {
                found.extend(test(&history.series(*place)).map(|kind| Field { place: *place, kind }));
            }
        }
    }
    found
}

/// Where a field could be that starts in this byte. HID devices pack two of 12 bits into three bytes.
fn places(offset: u8) -> Vec<Place> {
    let (little, big) = (Place::little_endian(offset), Place::big_endian(offset));
    if usize::from(offset) + 1 < MAX_PAYLOAD_BYTES {
        vec![little, big, little.masked(0x0fff), big.masked(0x0fff), little.masked(0xfff0)]
    } else {
        [Place::VALUE, Place::INDEX].into_iter().filter(|place| *place == little).collect()
    }
}

/// A counter, a readout or a quantity.
fn carrying(series: &Series) -> Option<FieldKind> {
    let low_mask = series.mask & 0xff;
    let mut low_values: Vec<_> = series.values.iter().map(|value| value & low_mask).collect();
    low_values.sort_unstable();
    low_values.dedup();
    let top_changes = series.share_of_steps(|from, to| (from ^ to) > 0x0fff);
    let top_changes_alone = series.share_of_steps(|from, to| (from ^ to) & 0x0fff == 0);
    if low_values.len() < 5 || (series.mask == 0xffff && top_changes_alone * 2.0 > top_changes) {
        return None;
    }
    if let Some(readout @ FieldKind::Bcd { blank, .. }) = patterns::as_bcd(series) {
        let shown = series.runs.iter().filter(|run| Some(run.value) != blank);
        let numbers = shown.filter_map(|run| patterns::from_bcd(series.shifted(run.value)));
        if series.mask != 0xfff0 && has_carries(&numbers.collect::<Vec<_>>(), 100, 10_000) {
            return Some(readout);
        }
    }
    let numbers: Vec<_> = series.runs.iter().map(|run| i32::from(series.shifted(run.value))).collect();
    has_carries(&numbers, 1 << low_mask.count_ones(), 1 << series.mask.count_ones())
        .then(|| patterns::counter(series).unwrap_or_else(|| FieldKind::Number(patterns::range(series))))
}

/// Whether the low part, which counts up to `base`, smooths the steps of the high part.
///
/// A low part that has nothing to do with the high one would do so just as well if it counted
/// backwards. Numbers wrap at `size`.
fn has_carries(numbers: &[i32], base: i32, size: i32) -> bool {
    let bend = |[a, b, c]: [i32; 3]| ((a - 2 * b + c + size / 2).rem_euclid(size) - size / 2).abs();
    let backwards = |number: i32| number / base * base + (base - 1 - number % base);
    let triples = numbers.windows(3).map(|triple| [triple[0], triple[1], triple[2]]);
    let crossing = triples.filter(|[a, b, c]| a / base != b / base || b / base != c / base);
    let smoothed = crossing.clone().filter(|triple| bend(*triple) * 2 < bend(triple.map(backwards))).count();
    smoothed >= 2 && smoothed * 2 > crossing.count()
}

/// A readout that never counts through a hundred, such as a speed limit. Either both bytes go
/// blank together, or it jumps between round numbers.
fn stepless_readout(series: &Series) -> Option<FieldKind> {
    let readout = patterns::as_bcd(series).filter(|_| series.mask == 0xffff)?;
    let FieldKind::Bcd { range, blank } = &readout else { return None };
    let shown = || series.values.iter().filter(|value| Some(**value) != *blank);
    let is_round = shown().all(|value| matches!(value & 0xf, 0 | 5));
    // Buttons, and a count in the high nibble, are round numbers too.
    let has_tens = shown().any(|value| (value & 0xff).count_ones() > 1);
    let high_changes = series.share_of_steps(|from, to| from ^ to > 0xff);
    let high_changes_alone = series.share_of_steps(|from, to| (from ^ to) & 0xff == 0);
    let jumps = is_round && has_tens && shown().count() >= 4 && high_changes_alone * 2.0 < high_changes;
    // With a fourth digit, it is more likely the other byte order.
    ((1..1000).contains(range.end()) && (blank.is_some() || jumps)).then_some(readout)
}
