//! Tests for a notched handle.

use super::FieldKind;
use super::moves::Moves;
use super::series::Series;

/// A field with more values than this is a quantity, not a notched handle.
pub(super) const MAX_NOTCHES: usize = 32;

/// The value that a handle reports between notches. Most changes pass through it, and unlike a
/// button's or a hat's resting value, it does not last long.
pub(super) fn transition(series: &Series) -> Option<u16> {
    let notches = series.values.len().checked_sub(1)?;
    if !(2..=MAX_NOTCHES).contains(&notches) {
        return None;
    }
    let values = series.values.iter().copied();
    values
        .filter(|value| may_be_transition(series, *value, notches))
        .max_by_key(|value| series.visits(*value))
}

/// `notches` is how many other values the series has.
fn may_be_transition(series: &Series, value: u16, notches: usize) -> bool {
    // The middle one of three notches is passed through too, but the handle rests there as in the
    // other notches, and a capture may start there.
    let is_first = series.runs.first().is_some_and(|run| run.value == value);
    if series.rests_at(value) || (notches == 2 && is_first) {
        return false;
    }
    // Buttons differ from their resting value in only a bit or two, so a shorter rest is enough to
    // recognise them.
    if series.is_close_to(value) && series.restfulness(value) >= 0.65 {
        return false;
    }
    // All ones and zero are the usual codes for a transition, so they need less evidence.
    let is_usual_code = value == series.mask || (value == 0 && series.share_of_time(0) < 0.2);
    let fewest_neighbours = if is_usual_code { 2 } else { 3 };
    let two_thirds_of_notches = (notches * 2).div_ceil(3);
    let least_share = match notches {
        2 => 1.0,
        _ if is_usual_code => 0.5,
        _ => 0.85,
    };
    let share = series.share_of_steps(|from, to| from == value || to == value);
    let neighbours = series.neighbours(value).len();
    neighbours >= fewest_neighbours.max(two_thirds_of_notches) && share >= least_share
}

/// Puts values that are known to be notches in order, however wildly the handle was moved.
pub(super) fn in_order(series: &Series, transition: Option<u16>) -> FieldKind {
    let moves = Moves::new(series, transition);
    FieldKind::Notches {
        values: moves.oriented(moves.best_order(), series),
        transition,
    }
}

/// The notches of a handle without a transition. Its moves must follow one order far better than
/// random moves would.
pub(super) fn without_transition(series: &Series) -> Option<FieldKind> {
    let count = series.values.len();
    if !(3..=MAX_NOTCHES).contains(&count) {
        return None;
    }
    let moves = Moves::new(series, None);
    let order = moves.best_order();
    let steps = moves.count();
    let unjoined = moves.unjoined(&order);
    let is_numeric_order = order.is_sorted();

    // A sweep may jump to its start and back, and must still count.
    let is_sweep = is_numeric_order && count > 3 && unjoined == 0 && steps <= count + 1;
    // An analogue value seldom stops twice at the same value, so many of its neighbouring values
    // have no move between them.
    let is_joined = unjoined * 4 < count;
    let is_telling_chain = is_chain(series) && (count >= 5 || steps >= (count - 1) * 2);
    let is_proven = is_numeric_order || steps >= count * 2 || is_telling_chain;
    let is_handle = is_sweep || (is_joined && is_proven && beats_chance(&moves, &order));
    is_handle.then(|| FieldKind::Notches {
        values: moves.oriented(order, series),
        transition: None,
    })
}

/// Whether the moves are clearly shorter in this order than random moves would be.
fn beats_chance(moves: &Moves, order: &[usize]) -> bool {
    let mean_distance = moves.distance(order) as f64 / moves.count().max(1) as f64;
    let by_chance = (order.len() + 1) as f64 / 3.0;
    // An order that was searched for fits by chance more easily than the numeric order does.
    let tolerance = if order.is_sorted() { 0.7 } else { 0.55 };
    mean_distance <= 1.0 + (by_chance - 1.0) * tolerance
}

/// Whether the values form one line, and no change skips any.
pub(super) fn is_chain(series: &Series) -> bool {
    if series.values.len() > MAX_NOTCHES {
        return false;
    }
    let mut ends = 0;
    for value in &series.values {
        match series.neighbours(*value).len() {
            1 => ends += 1,
            2 => {}
            _ => return false,
        }
    }
    ends == 2
}
