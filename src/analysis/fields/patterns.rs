//! Tests for counters, hats, buttons, decimal digits and quantities. Each says what a series is,
//! if it fits.

use std::ops::RangeInclusive;

use super::history::is_nearly_all;
use super::series::{MIN_COUNTER_STEPS, Series};
use super::{FieldKind, notches};
use crate::model::{Coding, HatCoding, Notation};

/// A counter steps by one with nearly every payload.
pub(super) fn counter(series: &Series) -> Option<FieldKind> {
    let (least, most) = (*series.values.first()?, *series.values.last()?);
    let one = 1 << series.mask.trailing_zeros();
    let is_next = |from: u16, to: u16| {
        to == from.wrapping_add(one) & series.mask || (from, to) == (most, least)
    };
    // A narrower counter beside another field also steps by one, except when it wraps.
    let wraps_early = |&(from, to): &(u16, u16)| {
        let cleared = series.shifted(from ^ to);
        from > to
            && to & (from ^ to) == 0
            && cleared >= 7
            && cleared & cleared.wrapping_add(1) == 0
            && !is_next(from, to)
    };
    if series.steps().filter(wraps_early).count() > 1 {
        return None;
    }
    let repeats: u64 = series.runs.iter().map(|run| run.payloads - 1).sum();
    let chances = series.steps().len() as u64 + repeats;
    let is_steady =
        |steps: usize| steps >= MIN_COUNTER_STEPS && is_nearly_all(steps, chances as usize);
    let up = series
        .steps()
        .filter(|(from, to)| is_next(*from, *to))
        .count();
    let down = series
        .steps()
        .filter(|(from, to)| is_next(*to, *from))
        .count();
    let wraps_down = series.steps().any(|step| step == (least, most));
    (series.values.len() > 2 && (is_steady(up) || (wraps_down && is_steady(down))))
        .then_some(FieldKind::Counter)
}

/// A way to encode a hat, and how much of it must be seen to accept it.
struct HatPattern {
    center: u16,
    up: u16,
    min_directions: usize,
    /// How many directions must lead from or to the centre.
    min_exits: usize,
}

/// A hat whose centre is 0 looks much like buttons, so more of it has to be seen.
const HAT_PATTERNS: [HatPattern; 4] = [
    HatPattern {
        center: 8,
        up: 0,
        min_directions: 2,
        min_exits: 2,
    },
    HatPattern {
        center: 0xf,
        up: 0,
        min_directions: 2,
        min_exits: 2,
    },
    HatPattern {
        center: 0xff,
        up: 0,
        min_directions: 4,
        min_exits: 2,
    },
    HatPattern {
        center: 0,
        up: 1,
        min_directions: 8,
        min_exits: 4,
    },
];

pub(super) fn hat(series: &Series) -> Option<FieldKind> {
    let shift = series.mask.trailing_zeros();
    let numbers = || series.values.iter().map(|value| series.shifted(*value));
    let fits = |&HatPattern {
                    center,
                    up,
                    min_directions,
                    min_exits,
                }: &HatPattern| {
        let is_known = |number: u16| number == center || (up..up + 8).contains(&number);
        if series.shifted(series.mask) < center.max(0xf) || !numbers().all(is_known) {
            return false;
        }
        let (directions, exits) = (
            numbers().filter(|number| *number != center).count(),
            series.neighbours(center << shift),
        );
        // A handle would leave its end only for nearby notches, and would have odd codes as well as even ones.
        let is_no_handle = exits
            .iter()
            .any(|exit| series.shifted(*exit).abs_diff(center) > 4)
            || numbers().all(|number| number.is_multiple_of(2));
        let wanders = || {
            center != 0
                && directions >= 5
                && exits.len() >= 3
                && notches::without_transition(series).is_none()
        };
        exits.len() >= min_exits
            && directions >= min_directions
            && is_no_handle
            && (series.rest() == center << shift || wanders())
    };
    let HatPattern { center, up, .. } = HAT_PATTERNS.into_iter().find(fits)?;
    Some(FieldKind::Hat {
        center: center << shift,
        coding: HatCoding { up, directions: 8 },
    })
}

/// Whether these are buttons that were pressed mostly one at a time, perhaps with no pause between,
/// or else in pairs.
pub(super) fn is_buttons(series: &Series) -> bool {
    let (varying, one) = (series.varying(), 1 << series.varying().trailing_zeros());
    let is_ramp = series.share_of_steps(|from, to| from.abs_diff(to) == one) >= 0.75;
    let is_released = |rest: u16| {
        let is_seen_alone = |bit: u16| varying & bit == 0 || series.has(rest ^ bit);
        let presses = series
            .runs
            .iter()
            .map(|run| (run.value ^ rest).count_ones())
            .filter(|bits| *bits > 0);
        let (all, single) = (
            presses.clone().count(),
            presses.filter(|bits| *bits == 1).count(),
        );
        let is_one_by_one = (0..8).map(|bit| 1 << bit).all(is_seen_alone) && single * 5 >= all * 3;
        let is_in_pairs = series.values.len() > 4
            && series.is_close_to(rest)
            && series.steps().all(|(from, to)| from == rest || to == rest);
        series.has(rest) && (is_one_by_one || is_in_pairs)
    };
    !is_ramp
        && [series.values[0] & !varying, series.values[0] | varying]
            .into_iter()
            .any(is_released)
}

pub(super) fn from_bcd(bits: u16) -> Option<i32> {
    Coding::new(Notation::Bcd(9999), None, u16::MAX)
        .level(bits)
        .height()
        .map(i32::from)
}

/// The series as a BCD readout, if each of its values is decimal digits, or all ones for blank.
pub(super) fn as_bcd(series: &Series) -> Option<FieldKind> {
    let blank = Some(series.mask).filter(|all_ones| series.has(*all_ones));
    let shown = series.values.iter().filter(|value| Some(**value) != blank);
    let numbers: Vec<_> = shown
        .map(|value| from_bcd(series.shifted(*value)))
        .collect::<Option<_>>()?;
    Some(FieldKind::Bcd {
        range: *numbers.first()?..=*numbers.last()?,
        blank,
    })
}

/// A readout of two digits in one byte. It needs enough values that the lack of the digits a to f cannot be
/// chance.
pub(super) fn bcd_byte(series: &Series) -> Option<FieldKind> {
    let has_both_digits =
        series.mask == 0xff && series.varying() & 0xf != 0 && series.varying() > 0xf;
    let is_smooth = || series.usual_step(|value| from_bcd(value).unwrap_or(0)) <= 10;
    as_bcd(series).filter(|_| has_both_digits && series.values.len() > 10 && is_smooth())
}

/// A quantity moves in steps that are small compared with its range.
pub(super) fn number(series: &Series) -> Option<FieldKind> {
    let (range, number) = (range(series), reading(series, is_signed(series)));
    let span = range.end().abs_diff(*range.start());
    // A level may jump about among its few values, but buttons take every value of their bits.
    let is_dense = series.values.len() as u32 * 4 > span * 3
        && span < 64
        && (span < 7 || !(span + 1).is_power_of_two());
    let is_smooth = series
        .share_of_steps(|from, to| number(from).abs_diff(number(to)) <= (span / 4).max(1))
        >= 0.8;
    (is_smooth || is_dense).then_some(FieldKind::Number(range))
}

pub(super) fn range(series: &Series) -> RangeInclusive<i32> {
    range_as(series, is_signed(series))
}

pub(super) fn range_as(series: &Series, is_signed: bool) -> RangeInclusive<i32> {
    let numbers = series
        .values
        .iter()
        .copied()
        .map(reading(series, is_signed));
    numbers.clone().min().unwrap_or(0)..=numbers.max().unwrap_or(0)
}

/// A signed number passes between all zeros and all ones, both ways, more often than it passes the middle.
pub(super) fn is_signed(series: &Series) -> bool {
    let eighth = |value: u16| u32::from(value) * 8 / (u32::from(series.mask) + 1);
    let zero_passes = |before, after| {
        series.share_of_steps(|from, to| (eighth(from), eighth(to)) == (before, after))
    };
    let half = series.mask / 2;
    let middle_passes =
        series.share_of_steps(|from, to| (from > half) != (to > half) && from.abs_diff(to) <= half);
    series.mask.count_ones() >= 8 && 2.0 * zero_passes(0, 7).min(zero_passes(7, 0)) > middle_passes
}

/// Whether the low byte mostly jumps far, as a random byte does.
pub(super) fn low_byte_leaps(series: &Series) -> bool {
    series.share_of_steps(|from, to| {
        (from as u8)
            .wrapping_sub(to as u8)
            .cast_signed()
            .unsigned_abs()
            > 32
    }) > 0.6
}

/// Returns a function that decodes the bits of a series into a number.
fn reading(series: &Series, is_signed: bool) -> impl Fn(u16) -> i32 + Clone {
    let size = 1 << series.mask.count_ones();
    move |value| match i32::from(series.shifted(value)) {
        number if is_signed && number >= size / 2 => number - size,
        number => number,
    }
}
