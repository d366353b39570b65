//! Divides a byte into fields, and says what each is.

use super::history::StreamHistory;
use super::series::Series;
use super::{Field, FieldKind, notches, patterns};
use crate::model::Place;
use crate::usb::Direction;

const LOW_NIBBLE: u16 = 0x0f;

/// The fields in one run of a byte's bits. Constant bits that belong to no field are left out.
/// Handles and hats are looked for only if `may_be_control` is set.
pub(super) fn fields(history: &StreamHistory, place: Place, may_be_control: bool) -> Vec<Field> {
    let series = history.series(place);
    let direction = history.carrier.direction();

    let (varying, whole) = (series.varying(), |kind| vec![Field::new(place, kind)]);
    let flag = |mask| {
        let place = place.masked(mask);
        let rest = if direction == Direction::Input {
            history.series(place).rest()
        } else {
            0
        };
        Field::new(place, FieldKind::Flag { rest })
    };
    if varying == 0 {
        return Vec::new();
    }
    if series.values.len() == 2 {
        let is_switch = varying.is_power_of_two() || (varying == place.mask() && series.has(0));
        return if is_switch {
            vec![flag(varying)]
        } else {
            whole(FieldKind::Other(series.values))
        };
    }
    let counting = place.masked(place.mask() & (0xff << varying.trailing_zeros()));
    if let Some(kind) = patterns::counter(&history.series(counting)) {
        return vec![Field::new(counting, kind)];
    }
    if let Some(kind) = may_be_control.then(|| plain_control(&series)).flatten() {
        return whole(kind);
    }
    if let Some(lower) = lower_field(history, place, &series) {
        return [lower, place.mask() & !lower]
            .into_iter()
            .flat_map(|mask| fields(history, place.masked(mask), may_be_control))
            .collect();
    }
    if patterns::is_buttons(&series) {
        return (0..8)
            .map(|bit| 1 << bit)
            .filter(|bit| varying & bit != 0)
            .map(flag)
            .collect();
    }
    let kind = (may_be_control.then(|| likely_handle(&series)).flatten())
        .or_else(|| patterns::bcd_byte(&series))
        .or_else(|| patterns::number(&series));
    whole(kind.unwrap_or(FieldKind::Other(series.values)))
}

/// The notches of bits that are known to be one control, if they have notches.
pub(super) fn handle(series: &Series) -> Option<FieldKind> {
    evident_handle(series).or_else(|| likely_handle(series))
}

/// A handle or a hat that explains every value, so that no other field can be among its bits.
fn plain_control(series: &Series) -> Option<FieldKind> {
    evident_handle(series)
        .or_else(|| patterns::hat(series))
        .or_else(|| is_one_scale(series).then(|| likely_handle(series))?)
}

/// A handle that passes one transition between any two notches, or a lever with two ends and a
/// middle, which is how a gamepad's report carries one.
fn evident_handle(series: &Series) -> Option<FieldKind> {
    let explains_all =
        |transition: &u16| series.neighbours(*transition).len() + 1 == series.values.len();
    let transition = notches::transition(series).filter(explains_all);
    let is_lever = matches!(series.values[..], [0, 0x7f | 0x80, 0xff]);
    (transition.is_some() || is_lever).then(|| notches::in_order(series, transition))
}

/// Whether the values are the steps of one control, rather than two fields that moved one after the other.
fn is_one_scale(series: &Series) -> bool {
    let gaps = series.values.windows(2).map(|pair| pair[1] - pair[0]);
    let widest = gaps.clone().max().unwrap_or(0);
    let is_even = widest <= gaps.min().unwrap_or(0) * 2
        && series.steps().all(|(from, to)| from.abs_diff(to) <= widest);
    let is_gray_code = series
        .steps()
        .all(|(from, to)| (from ^ to).is_power_of_two());
    let is_in_a_nibble = [LOW_NIBBLE, !LOW_NIBBLE]
        .iter()
        .any(|nibble| series.varying() & nibble == 0);
    let is_retraced = series.steps().len() >= (series.values.len() - 1) * 2;
    let has_enough_values = series.values.len() >= if is_gray_code { 5 } else { 4 };
    has_enough_values
        && notches::is_chain(series)
        && (is_even
            || is_gray_code
            || (is_in_a_nibble && (is_retraced || !patterns::is_buttons(series))))
}

fn likely_handle(series: &Series) -> Option<FieldKind> {
    if let Some(transition) = notches::transition(series) {
        return Some(notches::in_order(series, Some(transition)));
    }
    // Notches with consecutive codes start near zero. Consecutive values far from zero are a
    // measurement, unless they were swept from end to end and back.
    let [least, most] =
        [0, series.values.len() - 1].map(|index| series.shifted(series.values[index]));
    let is_measured = least > 1
        && most > 0xf
        && !is_swept(series)
        && series.usual_step(|value| series.shifted(value).into()) <= 2;
    let counts_in_decimal =
        patterns::bcd_byte(series).is_some() && series.usual_step(i32::from) == 1;
    let is_quantity = is_measured || counts_in_decimal || patterns::is_signed(series);
    (!is_quantity).then(|| notches::without_transition(series))?
}

/// Whether the series went through all of its values and back, and seldom turned round on the way.
fn is_swept(series: &Series) -> bool {
    let rises: Vec<_> = series.steps().map(|(from, to)| from < to).collect();
    let (turns, length) = (
        rises.windows(2).filter(|pair| pair[0] != pair[1]).count(),
        series.values.len() - 1,
    );
    length >= 4 && rises.len() >= 2 * length && (turns + 1) * length * 2 <= rises.len() * 3
}

/// The mask of the lower part, if the bits are two parts that change independently.
///
/// Within one number, the upper bits change when the lower ones carry, and so both change at once.
fn lower_field(history: &StreamHistory, place: Place, series: &Series) -> Option<u16> {
    let varying = series.varying();
    let is_boundary = |lower: &u16| {
        let changes = |mask: u16| series.share_of_steps(|from, to| (from ^ to) & mask != 0);
        let (below, above) = (changes(*lower), changes(!lower));
        let together =
            series.share_of_steps(|from, to| (from ^ to) & lower != 0 && (from ^ to) & !lower != 0);
        let tolerance = if *lower == LOW_NIBBLE { 0.5 } else { 0.3 };
        let is_lone_top_bit = (varying & !lower).is_power_of_two()
            && together <= above / 2.0
            && (above - together) * series.steps().len() as f64 >= 3.0;
        together <= below.min(above) * tolerance
            || is_lone_top_bit
            || (above < 0.5 && never_carries(series, *lower))
            || (below.max(above) > 0.9 && is_beside_counter(history, place, series, *lower))
    };
    // The boundary between the nibbles is the most common, so it is tried first. At any other
    // boundary, unused bits go to the lower field.
    let lowers = [LOW_NIBBLE]
        .into_iter()
        .chain((1..8).rev().map(|width| (1 << width) - 1));
    lowers
        .map(|lower| lower & place.mask())
        .filter(|lower| varying & lower != 0 && varying & !lower != 0)
        .find(is_boundary)
}

/// Whether the lower part keeps to small steps even while the upper one changes.
fn never_carries(series: &Series, lower: u16) -> bool {
    let upper = series.varying() & !lower;
    let is_small = |from: u16, to: u16| (from & lower).abs_diff(to & lower) <= lower / 4;
    let mut upper_steps = series.steps().filter(|(from, to)| (from ^ to) & upper != 0);
    upper_steps.clone().count() >= 2 * upper.count_ones() as usize
        && upper_steps.all(|(from, to)| is_small(from, to))
        && series.share_of_steps(is_small) >= 0.9
}

/// Whether one part is a counter and the other a field of its own, which changes even when the counter has not wrapped.
fn is_beside_counter(history: &StreamHistory, place: Place, series: &Series, lower: u16) -> bool {
    let upper = place.mask() & !lower;
    let changes = |mask: u16| series.share_of_steps(|from, to| (from ^ to) & mask != 0);
    let is_counter = |mask| patterns::counter(&history.series(place.masked(mask))).is_some();
    let carries =
        series.share_of_steps(|from, to| (from ^ to) & upper != 0 && from & lower == lower);
    (changes(upper) < 0.5 && carries <= changes(upper) / 2.0 && is_counter(lower))
        || (changes(lower) < 0.5 && is_counter(upper))
}
