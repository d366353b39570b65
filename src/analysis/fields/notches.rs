//! Tests for a notched handle, and the order of its notches.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::FieldKind;
use super::series::Series;

/// A field with more values than this is a quantity, not a notched handle.
pub(super) const MAX_NOTCHES: usize = 32;

/// The value that a handle reports between notches. Most changes pass through it, and unlike a
/// button's or a hat's resting value, it does not last long.
pub(super) fn transition(series: &Series) -> Option<u16> {
    let notches = series
        .values
        .len()
        .checked_sub(1)
        .filter(|count| (2..=MAX_NOTCHES).contains(count))?;
    let fits = |value: &u16| {
        // The middle one of three notches is passed through too, but is held like the others, and a
        // capture may start there.
        let is_usual_code = *value == series.mask || (*value == 0 && series.share_of_time(0) < 0.2);
        let neighbours = series.neighbours(*value).len();
        let least_share = match (notches, is_usual_code) {
            (2, _) => 1.0,
            (_, true) => 0.5,
            (_, false) => 0.85,
        };
        neighbours >= (notches * 2).div_ceil(3).max(if is_usual_code { 2 } else { 3 })
            && series.share_of_steps(|from, to| from == *value || to == *value) >= least_share
            && !series.rests_at(*value)
            && (notches > 2 || series.runs[0].value != *value)
            // Buttons differ from their resting value in only a bit or two, so a shorter rest is enough to
            // recognise them.
            && !(series.is_close_to(*value) && series.restfulness(*value) >= 0.65)
    };
    series
        .values
        .iter()
        .copied()
        .filter(fits)
        .max_by_key(|value| series.visits(*value))
}

/// Puts values that are known to be notches in order, however wildly the handle was moved.
pub(super) fn in_order(series: &Series, transition: Option<u16>) -> FieldKind {
    let moves = Moves::new(series, transition);
    FieldKind::Notches {
        values: moves.oriented(moves.best_order(), series),
        transition,
    }
}

/// The notches of a handle without a transition. Its moves must follow one order far better than random moves
/// would.
pub(super) fn without_transition(series: &Series) -> Option<FieldKind> {
    let count = Some(series.values.len()).filter(|count| (3..=MAX_NOTCHES).contains(count))?;
    let moves = Moves::new(series, None);
    let (order, steps) = (moves.best_order(), moves.steps.len());
    let by_chance = (count + 1) as f64 / 3.0;
    let mean_distance = moves.distance(&order) as f64 / steps.max(1) as f64;
    // An order that was searched for fits by chance more easily than the numeric order does.
    let tolerance = if order.is_sorted() { 0.7 } else { 0.55 };
    // A sweep may jump to its start and back, and must still count.
    let is_sweep =
        order.is_sorted() && count > 3 && moves.unjoined(&order) == 0 && steps <= count + 1;
    // An analogue value seldom stops twice at the same place, so many of its neighbouring values have no move
    // between them.
    let is_joined = moves.unjoined(&order) * 4 < count;
    let is_proven = order.is_sorted()
        || steps >= count * 2
        || (is_chain(series) && (count >= 5 || steps >= (count - 1) * 2));
    (is_sweep || (is_joined && is_proven && mean_distance <= 1.0 + (by_chance - 1.0) * tolerance))
        .then(|| FieldKind::Notches {
            values: moves.oriented(order, series),
            transition: None,
        })
}

/// Whether the values form one line, and no change skips any.
pub(super) fn is_chain(series: &Series) -> bool {
    let neighbours = series
        .values
        .iter()
        .map(|value| series.neighbours(*value).len());
    series.values.len() <= MAX_NOTCHES
        && neighbours.clone().all(|count| matches!(count, 1 | 2))
        && neighbours.filter(|count| *count == 1).count() == 2
}

/// A handle's moves from notch to notch. A notch is an index into `values`, and an order lists each once.
struct Moves {
    values: Vec<u16>,
    steps: Vec<(usize, usize)>,
    /// How often the handle moved between two notches, in either direction. The lower index is first.
    counts: BTreeMap<(usize, usize), usize>,
}

impl Moves {
    fn new(series: &Series, transition: Option<u16>) -> Self {
        let values: Vec<_> = series
            .values
            .iter()
            .copied()
            .filter(|value| Some(*value) != transition)
            .collect();
        let mut steps = Vec::new();
        for stretch in series.stretches() {
            let stops = stretch
                .iter()
                .filter_map(|run| values.binary_search(&run.value).ok());
            steps.extend(
                stops
                    .clone()
                    .zip(stops.skip(1))
                    .filter(|(from, to)| from != to),
            );
        }
        let mut counts = BTreeMap::new();
        for (from, to) in &steps {
            *counts.entry((*from.min(to), *from.max(to))).or_default() += 1;
        }
        Self {
            values,
            steps,
            counts,
        }
    }

    /// The order in which the handle skipped the fewest notches. Numeric order wins unless it is clearly worse.
    fn best_order(&self) -> Vec<usize> {
        let numeric: Vec<_> = (0..self.values.len()).collect();
        let mut best = self.joined_by_frequency();
        while let Some(better) = self.improved(&best) {
            best = better;
        }
        // With only a few moves, some meaningless order will always make them look short.
        let is_well_shown = self.steps.len() >= self.values.len() * 3 || self.unjoined(&best) == 0;

        let percent = if self.unjoined(&numeric) == 0 { 83 } else { 90 };
        if is_well_shown && self.cost(&best) * 100 < self.cost(&numeric) * percent {
            best
        } else {
            numeric
        }
    }

    /// Joins the notches end to end, starting with the most frequent moves.
    fn joined_by_frequency(&self) -> Vec<usize> {
        let mut pairs: Vec<_> = self.counts.iter().collect();
        pairs.sort_by_key(|((low, high), count)| (Reverse(**count), high - low));
        let mut lines: Vec<Vec<usize>> = (0..self.values.len()).map(|notch| vec![notch]).collect();
        for (&(one, other), _) in pairs {
            let ending_in = |notch| {
                lines
                    .iter()
                    .position(|line| line[0] == notch || line[line.len() - 1] == notch)
            };
            let Some((first, second)) =
                ending_in(one).zip(ending_in(other)).filter(|(a, b)| a != b)
            else {
                continue;
            };
            let mut tail = std::mem::take(&mut lines[second]);
            if lines[first][0] == one {
                lines[first].reverse();
            }
            if tail[0] != other {
                tail.reverse();
            }
            lines[first].append(&mut tail);
            lines.remove(second);
        }
        lines.concat()
    }

    /// An order that fits better, in which one notch has moved or a stretch is reversed.
    fn improved(&self, order: &[usize]) -> Option<Vec<usize>> {
        let edits: [fn(&mut [usize]); 3] = [
            <[usize]>::reverse,
            |stretch| stretch.rotate_left(1),
            |stretch| stretch.rotate_right(1),
        ];
        let stretches = (0..order.len()).flat_map(|last| (0..last).map(move |first| (first, last)));
        let mut candidates = stretches.flat_map(|(first, last)| {
            edits.map(|edit| {
                let mut edited = order.to_vec();
                edit(&mut edited[first..=last]);
                edited
            })
        });
        let cost = self.cost(order);
        candidates.find(|candidate| self.cost(candidate) < cost)
    }

    /// How badly an order fits. A handle is often thrown to its end, so a long skip costs little
    /// more than a short one.
    fn cost(&self, order: &[usize]) -> usize {
        const BY_DISTANCE: [usize; 6] = [0, 2, 5, 6, 7, 8];
        let ranks = ranks(order);
        let cost = |distance: usize| BY_DISTANCE[distance.min(BY_DISTANCE.len() - 1)];
        self.counts
            .iter()
            .map(|((low, high), count)| cost(ranks[*low].abs_diff(ranks[*high])) * count)
            .sum()
    }

    /// How many notches the handle travelled in all, if this is their order.
    fn distance(&self, order: &[usize]) -> usize {
        let ranks = ranks(order);
        self.counts
            .iter()
            .map(|((low, high), count)| ranks[*low].abs_diff(ranks[*high]) * count)
            .sum()
    }

    /// How many pairs of neighbours in this order the handle never moved between.
    fn unjoined(&self, order: &[usize]) -> usize {
        order
            .windows(2)
            .filter(|pair| {
                !self
                    .counts
                    .contains_key(&(pair[0].min(pair[1]), pair[0].max(pair[1])))
            })
            .count()
    }

    /// The values in this order or its reverse. The first is where a sweep started, or else the end at
    /// which the handle stayed clearly longer.
    fn oriented(&self, order: Vec<usize>, series: &Series) -> Vec<u16> {
        let ranks = ranks(&order);
        let up = self
            .steps
            .iter()
            .filter(|(from, to)| ranks[*from] + 1 == ranks[*to])
            .count();
        let down = self
            .steps
            .iter()
            .filter(|(from, to)| ranks[*to] + 1 == ranks[*from])
            .count();
        let mut values: Vec<_> = order.into_iter().map(|notch| self.values[notch]).collect();
        let is_reversed = if up.max(down) > up.min(down) * 2 {
            down > up
        } else {
            series.restfulness(values[values.len() - 1]) > series.restfulness(values[0]) + 0.1
        };
        if is_reversed {
            values.reverse();
        }
        values
    }
}

/// Each notch's place in an order.
fn ranks(order: &[usize]) -> [usize; MAX_NOTCHES] {
    let mut ranks = [0; MAX_NOTCHES];
    for (rank, notch) in order.iter().enumerate() {
        ranks[*notch] = rank;
    }
    ranks
}
