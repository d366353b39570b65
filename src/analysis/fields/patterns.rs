//! Tests for counters, buttons, decimal digits and quantities. Each test returns a kind of field if
//! the series fits that kind.

use std::ops::RangeInclusive;

use super::FieldKind;
use super::history::is_nearly_all;
use super::series::{MIN_COUNTER_STEPS, Series};
use crate::model::{Coding, Notation};

/// A counter steps by one with nearly every payload.
pub(super) fn counter(series: &Series) -> Option<FieldKind> {
    let [least, _, .., most] = series.values[..] else {
        return None;
    };
    let one = 1 << series.mask.trailing_zeros();
    let is_next = |from: u16, to: u16| {
        let wraps = from == most && to == least;
        to == from.wrapping_add(one) & series.mask || wraps
    };
    // A narrower counter beside another field also steps by one, except when it wraps.
    let early_wraps =
        series.count_steps(|from, to| clears_low_bits(series, from, to) && !is_next(from, to));
    if early_wraps > 1 {
        return None;
    }
    let repeats: u64 = series.runs.iter().map(|run| run.payloads - 1).sum();
    let chances = series.steps().len() as u64 + repeats;
    let is_steady =
        |steps: usize| steps >= MIN_COUNTER_STEPS && is_nearly_all(steps, chances as usize);
    let up = series.count_steps(is_next);
    let down = series.count_steps(|from, to| is_next(to, from));
    let wraps_down = series.steps().any(|step| step == (least, most));
    let counts = is_steady(up) || (wraps_down && is_steady(down));
    counts.then_some(FieldKind::Counter)
}

/// Whether a step only turns the lowest three or more bits from all ones to all zeros.
fn clears_low_bits(series: &Series, from: u16, to: u16) -> bool {
    let changed = from ^ to;
    let only_clears = from > to && to & changed == 0;
    let cleared = series.shifted(changed);
    let are_lowest_bits = cleared & cleared.wrapping_add(1) == 0;
    only_clears && are_lowest_bits && cleared >= 0b111
}

/// Whether the bits are buttons that were pressed mostly one at a time, perhaps with no pause
/// between, or else in pairs.
pub(super) fn is_buttons(series: &Series) -> bool {
    let varying = series.varying();
    let one = 1 << varying.trailing_zeros();
    let is_ramp = series.share_of_steps(|from, to| from.abs_diff(to) == one) >= 0.75;
    if is_ramp {
        return false;
    }
    // A button that is released may read as 0 or as 1.
    let all_clear = series.values[0] & !varying;
    let all_set = series.values[0] | varying;
    [all_clear, all_set].into_iter().any(|rest| {
        series.has(rest)
            && (is_pressed_one_by_one(series, rest) || is_pressed_in_pairs(series, rest))
    })
}

/// Whether every bit left `rest` alone at some time, and most presses were of a single bit.
fn is_pressed_one_by_one(series: &Series, rest: u16) -> bool {
    let varying = series.varying();
    let mut buttons = (0..8).map(|bit| 1 << bit).filter(|bit| varying & bit != 0);
    let is_each_seen_alone = buttons.all(|bit| series.has(rest ^ bit));
    let bits_down = series
        .runs
        .iter()
        .map(|run| (run.value ^ rest).count_ones());
    let presses = bits_down.clone().filter(|bits| *bits > 0).count();
    let single_presses = bits_down.filter(|bits| *bits == 1).count();
    is_each_seen_alone && single_presses * 5 >= presses * 3
}

/// Whether at most two bits left `rest` at a time, and every press began and ended there.
fn is_pressed_in_pairs(series: &Series, rest: u16) -> bool {
    series.values.len() > 4
        && series.is_close_to(rest)
        && series.steps().all(|(from, to)| from == rest || to == rest)
}

pub(super) fn from_bcd(bits: u16) -> Option<i32> {
    Coding::new(Notation::Bcd(9999), None, u16::MAX)
        .level(bits)
        .height()
        .map(i32::from)
}

/// The series as a BCD readout, if each of its values is decimal digits, or all ones for blank.
pub(super) fn as_bcd(series: &Series) -> Option<FieldKind> {
    let all_ones = series.mask;
    let blank = series.has(all_ones).then_some(all_ones);
    let shown = series.values.iter().filter(|value| Some(**value) != blank);
    let numbers: Vec<_> = shown
        .map(|value| from_bcd(series.shifted(*value)))
        .collect::<Option<_>>()?;
    Some(FieldKind::Bcd {
        range: *numbers.first()?..=*numbers.last()?,
        blank,
    })
}

/// A readout of two digits in one byte. The series needs enough values that the lack of the digits
/// a to f cannot be chance.
pub(super) fn bcd_byte(series: &Series) -> Option<FieldKind> {
    let has_both_digits =
        series.mask == 0xff && series.varying() & 0xf != 0 && series.varying() > 0xf;
    if !has_both_digits || series.values.len() <= 10 {
        return None;
    }
    let readout = as_bcd(series)?;
    let is_smooth = series.usual_step(|value| from_bcd(value).unwrap_or(0)) <= 10;
    is_smooth.then_some(readout)
}

/// A quantity moves in steps that are small compared with its range.
pub(super) fn number(series: &Series) -> Option<FieldKind> {
    let range = range(series);
    let span = range.end().abs_diff(*range.start());
    // A level may jump about among its few values, but buttons take every value of their bits.
    let has_most_values = series.values.len() as u32 * 4 > span * 3;
    let may_be_buttons = span >= 7 && (span + 1).is_power_of_two();
    let is_level = has_most_values && span < 64 && !may_be_buttons;

    let number = reading(series, is_signed(series));
    let small_step = (span / 4).max(1);
    let is_small = |from, to| number(from).abs_diff(number(to)) <= small_step;
    let is_smooth = series.share_of_steps(is_small) >= 0.8;
    (is_smooth || is_level).then_some(FieldKind::Number(range))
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
    let least = numbers.clone().min().unwrap_or(0);
    let most = numbers.max().unwrap_or(0);
    least..=most
}

/// A signed number passes between all zeros and all ones, both ways, more often than it passes the
/// middle.
pub(super) fn is_signed(series: &Series) -> bool {
    if series.mask.count_ones() < 8 {
        return false;
    }
    // `eighth` says which eighth of the range a value is in, from 0 to 7.
    let eighth = |value: u16| u32::from(value) * 8 / (u32::from(series.mask) + 1);
    let down_through_zero = series.count_steps(|from, to| eighth(from) == 0 && eighth(to) == 7);
    let up_through_zero = series.count_steps(|from, to| eighth(from) == 7 && eighth(to) == 0);
    let half = series.mask / 2;
    let through_middle =
        series.count_steps(|from, to| (from > half) != (to > half) && from.abs_diff(to) <= half);
    2 * down_through_zero.min(up_through_zero) > through_middle
}

/// Whether the low byte mostly jumps far, as a random byte does.
pub(super) fn low_byte_leaps(series: &Series) -> bool {
    let is_leap = |from: u16, to: u16| {
        let step = (from as u8).wrapping_sub(to as u8).cast_signed();
        step.unsigned_abs() > 32
    };
    series.share_of_steps(is_leap) > 0.6
}

/// Returns a function that decodes the bits of a series into a number.
fn reading(series: &Series, is_signed: bool) -> impl Fn(u16) -> i32 + Clone {
    let size = 1 << series.mask.count_ones();
    move |value| match i32::from(series.shifted(value)) {
        number if is_signed && number >= size / 2 => number - size,
        number => number,
    }
}
