//! Pairs up the equal values of two sequences.

use std::ops::Range;

use similar::{Algorithm, DiffOp, capture_diff};

use crate::time::Time;

/// One channel's values as comparable keys, with their times from the first row.
pub(super) struct TimedValues {
    pub keys: Vec<u64>,
    pub times: Vec<Time>,
}

/// Returns the pairs of indices with equal values, ascending on both sides.
///
/// A button's presses all look alike, so values alone cannot say which press is missing. Times can, if the
/// two sides stay in step. So times are used unless that gives fewer pairs.
pub(super) fn align(a: &TimedValues, b: &TimedValues, slack: Time) -> Vec<(usize, usize)> {
    let mut by_value = Vec::new();
    pair_by_value(a, 0..a.keys.len(), b, 0..b.keys.len(), &mut by_value);
    if by_value.len() == a.keys.len().max(b.keys.len()) {
        return by_value;
    }
    let mut by_time = Vec::new();
    let (mut a_done, mut b_done) = (0, 0);
    for (i, j) in simultaneous(a, b, slack) {
        pair_by_value(a, a_done..i, b, b_done..j, &mut by_time);
        by_time.push((i, j));
        (a_done, b_done) = (i + 1, j + 1);
    }
    if by_time.is_empty() {
        return by_value;
    }
    pair_by_value(
        a,
        a_done..a.keys.len(),
        b,
        b_done..b.keys.len(),
        &mut by_time,
    );
    if by_time.len() >= by_value.len() {
        by_time
    } else {
        by_value
    }
}

/// This Myers search bounds its own work, so sides with little in common do not make it quadratic.
fn pair_by_value(
    a: &TimedValues,
    in_a: Range<usize>,
    b: &TimedValues,
    in_b: Range<usize>,
    pairs: &mut Vec<(usize, usize)>,
) {
    if in_a.is_empty() || in_b.is_empty() {
        return;
    }
    for step in capture_diff(Algorithm::Myers, &a.keys, in_a, &b.keys, in_b) {
        if let DiffOp::Equal {
            old_index,
            new_index,
            len,
        } = step
        {
            pairs.extend((0..len).map(|offset| (old_index + offset, new_index + offset)));
        }
    }
}

fn simultaneous(a: &TimedValues, b: &TimedValues, slack: Time) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    let (mut i, mut j) = (0, 0);
    while i < a.keys.len() && j < b.keys.len() {
        if a.keys[i] == b.keys[j] && (a.times[i] - b.times[j]).abs() <= slack {
            pairs.push((i, j));
            (i, j) = (i + 1, j + 1);
        } else if a.times[i] <= b.times[j] {
            i += 1;
        } else {
            j += 1;
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sequence(points: &[(i64, u64)]) -> TimedValues {
        let (times, keys) = points
            .iter()
            .map(|(millis, key)| (Time::from_millis(*millis), *key))
            .unzip();
        TimedValues { keys, times }
    }

    #[test]
    fn times_say_which_press_is_missing() {
        let a = sequence(&[
            (0, 0),
            (1000, 1),
            (1100, 0),
            (2000, 1),
            (2100, 0),
            (3000, 1),
            (3100, 0),
        ]);
        let b = sequence(&[(0, 0), (2000, 1), (2100, 0), (3000, 1), (3100, 0)]);
        assert_eq!(
            align(&a, &b, Time::from_millis(20)),
            [(0, 0), (3, 1), (4, 2), (5, 3), (6, 4)]
        );
    }

    #[test]
    fn times_never_cost_a_pair() {
        let a = sequence(&[(0, 1), (1000, 2), (2000, 3), (3000, 1), (4000, 9)]);
        let b = sequence(&[(3000, 1), (4000, 2), (5000, 3), (6000, 1)]);
        assert_eq!(
            align(&a, &b, Time::from_millis(20)),
            [(0, 0), (1, 1), (2, 2), (3, 3)]
        );
    }
}
