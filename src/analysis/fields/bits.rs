//! Divides a byte into fields, and says what each is.

use super::history::StreamHistory;
use super::series::Series;
use super::{Field, FieldKind, hats, notches, patterns};
use crate::model::Place;
use crate::usb::Direction;

const LOW_NIBBLE: u16 = 0x0f;

/// Whether handles and hats are among the kinds of field that are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    WithHandles,
    WithoutHandles,
}

/// The fields in one run of a byte's bits. Constant bits that belong to no field are left out.
pub(super) fn fields(history: &StreamHistory, place: Place, search: Search) -> Vec<Field> {
    let series = history.series(place);
    let varying = series.varying();
    let whole = |kind| vec![Field::new(place, kind)];
    if varying == 0 {
        return Vec::new();
    }
    if series.values.len() == 2 {
        let is_switch = varying.is_power_of_two() || (varying == place.mask() && series.has(0));
        return if is_switch {
            vec![flag(history, place.masked(varying))]
        } else {
            whole(FieldKind::Other(series.values))
        };
    }
    let counting = place.masked(place.mask() & (0xff << varying.trailing_zeros()));
    if let Some(kind) = patterns::counter(&history.series(counting)) {
        return vec![Field::new(counting, kind)];
    }
    if search == Search::WithHandles
        && let Some(kind) = plain_control(&series)
    {
        return whole(kind);
    }
    if let Some(lower) = lower_field(history, place, &series) {
        let upper = place.mask() & !lower;
        let mut both = fields(history, place.masked(lower), search);
        both.extend(fields(history, place.masked(upper), search));
        return both;
    }
    if patterns::is_buttons(&series) {
        return (0..8)
            .map(|bit| 1 << bit)
            .filter(|bit| varying & bit != 0)
            .map(|bit| flag(history, place.masked(bit)))
            .collect();
    }
    if search == Search::WithHandles
        && let Some(kind) = likely_handle(&series)
    {
        return whole(kind);
    }
    let quantity = patterns::bcd_byte(&series).or_else(|| patterns::number(&series));
    whole(quantity.unwrap_or(FieldKind::Other(series.values)))
}

fn flag(history: &StreamHistory, place: Place) -> Field {
    let rest = match history.carrier.direction() {
        Direction::Input => history.series(place).rest(),
        Direction::Output => 0,
    };
    Field::new(place, FieldKind::Flag { rest })
}

/// The notches of bits that are known to be one control, if the control has notches.
pub(super) fn handle(series: &Series) -> Option<FieldKind> {
    evident_handle(series).or_else(|| likely_handle(series))
}

/// A handle or a hat that explains every value, so that no other field can be among its bits.
fn plain_control(series: &Series) -> Option<FieldKind> {
    let evident = evident_handle(series).or_else(|| hats::hat(series));
    if evident.is_none() && is_one_scale(series) {
        likely_handle(series)
    } else {
        evident
    }
}

/// A handle that passes one transition between any two notches, or a lever with two ends and a
/// middle, which is how a gamepad's report carries a lever.
fn evident_handle(series: &Series) -> Option<FieldKind> {
    let explains_all =
        |transition: &u16| series.neighbours(*transition).len() + 1 == series.values.len();
    let transition = notches::transition(series).filter(explains_all);
    let is_lever = matches!(series.values[..], [0, 0x7f | 0x80, 0xff]);
    (transition.is_some() || is_lever).then(|| notches::in_order(series, transition))
}

/// Whether the values are the steps of one control, rather than two fields that moved one after the
/// other.
fn is_one_scale(series: &Series) -> bool {
    let is_gray_code = series
        .steps()
        .all(|(from, to)| (from ^ to).is_power_of_two());
    let fewest_values = if is_gray_code { 5 } else { 4 };
    if series.values.len() < fewest_values || !notches::is_chain(series) {
        return false;
    }
    if is_gray_code || is_evenly_spaced(series) {
        return true;
    }
    let varying = series.varying();
    let is_in_a_nibble = varying & LOW_NIBBLE == 0 || varying & !LOW_NIBBLE == 0;
    let is_retraced = series.steps().len() >= (series.values.len() - 1) * 2;
    is_in_a_nibble && (is_retraced || !patterns::is_buttons(series))
}

/// Whether the gaps between the values are alike, and no step is wider than the widest gap.
fn is_evenly_spaced(series: &Series) -> bool {
    let gaps = series.values.windows(2).map(|pair| pair[1] - pair[0]);
    let widest = gaps.clone().max().unwrap_or(0);
    let narrowest = gaps.min().unwrap_or(0);
    widest <= narrowest * 2 && series.steps().all(|(from, to)| from.abs_diff(to) <= widest)
}

fn likely_handle(series: &Series) -> Option<FieldKind> {
    if let Some(transition) = notches::transition(series) {
        return Some(notches::in_order(series, Some(transition)));
    }
    let counts_in_decimal =
        patterns::bcd_byte(series).is_some() && series.usual_step(i32::from) == 1;
    if is_measurement(series) || counts_in_decimal || patterns::is_signed(series) {
        return None;
    }
    notches::without_transition(series)
}

/// Notches with consecutive codes start near zero. Consecutive values far from zero are a
/// measurement, unless they were swept from end to end and back.
fn is_measurement(series: &Series) -> bool {
    let least = series.shifted(series.values[0]);
    let most = series.shifted(series.values[series.values.len() - 1]);
    let is_far_from_zero = least > 1 && most > 0xf;
    let usual_step = series.usual_step(|value| series.shifted(value).into());
    is_far_from_zero && usual_step <= 2 && !is_swept(series)
}

/// Whether the series went through all of its values and back, and seldom turned round on the way.
fn is_swept(series: &Series) -> bool {
    let rises: Vec<_> = series.steps().map(|(from, to)| from < to).collect();
    let turns = rises.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let steps_per_sweep = series.values.len() - 1;
    let went_there_and_back = rises.len() >= 2 * steps_per_sweep;
    // On average, the series goes two thirds of the way before it turns.
    let seldom_turns = (turns + 1) * steps_per_sweep * 2 <= rises.len() * 3;
    steps_per_sweep >= 4 && went_there_and_back && seldom_turns
}

/// The mask of the lower part, if the bits are two parts that change independently.
fn lower_field(history: &StreamHistory, place: Place, series: &Series) -> Option<u16> {
    let varying = series.varying();
    // The boundary between the nibbles is the most common, so that boundary is tried first. At any
    // other boundary, unused bits go to the lower field.
    [LOW_NIBBLE, 0x7f, 0x3f, 0x1f, 0x07, 0x03, 0x01]
        .into_iter()
        .map(|lower| lower & place.mask())
        .filter(|lower| varying & lower != 0 && varying & !lower != 0)
        .find(|lower| is_boundary(history, place, series, *lower))
}

/// Whether the `lower` bits change independently of those above them.
///
/// Within one number, the upper bits change when the lower ones carry, and so both change at once.
fn is_boundary(history: &StreamHistory, place: Place, series: &Series, lower: u16) -> bool {
    let below = series.share_of_steps_in(lower);
    let above = series.share_of_steps_in(!lower);
    let together = series.share_of_steps(|from, to| {
        let changed = from ^ to;
        changed & lower != 0 && changed & !lower != 0
    });
    let tolerance = if lower == LOW_NIBBLE { 0.5 } else { 0.3 };
    let seldom_change_together = together <= below.min(above) * tolerance;
    let steps_above_alone = (above - together) * series.steps().len() as f64;
    let is_lone_top_bit = (series.varying() & !lower).is_power_of_two()
        && together <= above / 2.0
        && steps_above_alone >= 3.0;
    seldom_change_together
        || is_lone_top_bit
        || (above < 0.5 && never_carries(series, lower))
        || (below.max(above) > 0.9 && is_beside_counter(history, place, series, lower))
}

/// Whether the lower part keeps to small steps even while the upper one changes.
fn never_carries(series: &Series, lower: u16) -> bool {
    let upper = series.varying() & !lower;
    let is_small = |from: u16, to: u16| (from & lower).abs_diff(to & lower) <= lower / 4;
    let mut upper_steps = series.steps().filter(|(from, to)| (from ^ to) & upper != 0);
    let has_enough_steps = upper_steps.clone().count() >= 2 * upper.count_ones() as usize;
    has_enough_steps
        && upper_steps.all(|(from, to)| is_small(from, to))
        && series.share_of_steps(is_small) >= 0.9
}

/// Whether one part is a counter and the other a field of its own, which changes even when the
/// counter has not wrapped.
fn is_beside_counter(history: &StreamHistory, place: Place, series: &Series, lower: u16) -> bool {
    let upper = place.mask() & !lower;
    let is_counter = |mask| patterns::counter(&history.series(place.masked(mask))).is_some();
    let lower_changes = series.share_of_steps_in(lower);
    let upper_changes = series.share_of_steps_in(upper);
    let carries =
        series.share_of_steps(|from, to| (from ^ to) & upper != 0 && from & lower == lower);
    let is_upper_independent = upper_changes < 0.5 && carries <= upper_changes / 2.0;
    (is_upper_independent && is_counter(lower)) || (lower_changes < 0.5 && is_counter(upper))
}
