//! Works out the order of a handle's notches from its moves between them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::notches::MAX_NOTCHES;
use super::series::Series;

/// A handle's moves from notch to notch. A notch is an index into `values`, and an order lists each
/// once.
pub(super) struct Moves {
    values: Vec<u16>,
    /// Each move, as the notches before and after it.
    steps: Vec<(usize, usize)>,
    /// How often the handle moved between two notches, in either direction.
    counts: BTreeMap<NotchPair, usize>,
}

/// Two notches, whichever way the handle moved between them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NotchPair {
    low: usize,
    high: usize,
}

impl NotchPair {
    fn new(one: usize, other: usize) -> Self {
        Self {
            low: one.min(other),
            high: one.max(other),
        }
    }

    /// How far apart the notches are in the order that has these ranks.
    fn distance(self, ranks: &[usize]) -> usize {
        ranks[self.low].abs_diff(ranks[self.high])
    }
}

impl Moves {
    pub fn new(series: &Series, transition: Option<u16>) -> Self {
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
            let consecutive = stops.clone().zip(stops.skip(1));
            steps.extend(consecutive.filter(|(from, to)| from != to));
        }
        let mut counts = BTreeMap::new();
        for (from, to) in &steps {
            *counts.entry(NotchPair::new(*from, *to)).or_default() += 1;
        }
        Self {
            values,
            steps,
            counts,
        }
    }

    /// How many moves there were.
    pub fn count(&self) -> usize {
        self.steps.len()
    }

    /// The order in which the handle skipped the fewest notches. Numeric order wins unless it is
    /// clearly worse.
    pub fn best_order(&self) -> Vec<usize> {
        let numeric: Vec<_> = (0..self.values.len()).collect();
        let mut best = self.joined_by_frequency();
        while let Some(better) = self.improved(&best) {
            best = better;
        }
        // With only a few moves, some meaningless order will always make them look short.
        let is_well_shown = self.steps.len() >= self.values.len() * 3 || self.unjoined(&best) == 0;
        let percent = if self.unjoined(&numeric) == 0 { 83 } else { 90 };
        let is_clearly_better = self.cost(&best) * 100 < self.cost(&numeric) * percent;
        if is_well_shown && is_clearly_better {
            best
        } else {
            numeric
        }
    }

    /// Joins the notches end to end, starting with the most frequent moves.
    fn joined_by_frequency(&self) -> Vec<usize> {
        let mut pairs: Vec<_> = self.counts.iter().collect();
        pairs.sort_by_key(|(pair, count)| (Reverse(**count), pair.high - pair.low));
        let mut lines: Vec<Vec<usize>> = (0..self.values.len()).map(|notch| vec![notch]).collect();
        for (pair, _) in pairs {
            join_lines(&mut lines, *pair);
        }
        lines.concat()
    }

    /// An order that fits better, in which one notch has moved or a stretch is reversed.
    fn improved(&self, order: &[usize]) -> Option<Vec<usize>> {
        let edits: [fn(&mut [usize]); 3] = [
            |stretch| stretch.reverse(),
            |stretch| stretch.rotate_left(1),
            |stretch| stretch.rotate_right(1),
        ];
        let cost = self.cost(order);
        for last in 0..order.len() {
            for first in 0..last {
                for edit in edits {
                    let mut edited = order.to_vec();
                    edit(&mut edited[first..=last]);
                    if self.cost(&edited) < cost {
                        return Some(edited);
                    }
                }
            }
        }
        None
    }

    /// How badly an order fits. A handle is often thrown to its end, so a long skip costs little
    /// more than a short one.
    fn cost(&self, order: &[usize]) -> usize {
        const BY_DISTANCE: [usize; 6] = [0, 2, 5, 6, 7, 8];
        let ranks = ranks(order);
        let cost = |distance: usize| BY_DISTANCE[distance.min(BY_DISTANCE.len() - 1)];
        self.counts
            .iter()
            .map(|(pair, count)| cost(pair.distance(&ranks)) * count)
            .sum()
    }

    /// How many notches the handle travelled in all, if the notches are in this order.
    pub fn distance(&self, order: &[usize]) -> usize {
        let ranks = ranks(order);
        self.counts
            .iter()
            .map(|(pair, count)| pair.distance(&ranks) * count)
            .sum()
    }

    /// How many pairs of neighbours in this order the handle never moved between.
    pub fn unjoined(&self, order: &[usize]) -> usize {
        let neighbours = order
            .windows(2)
            .map(|notches| NotchPair::new(notches[0], notches[1]));
        neighbours
            .filter(|pair| !self.counts.contains_key(pair))
            .count()
    }

    /// The values in this order or its reverse. The first value is where a sweep started, or else
    /// the end at which the handle stayed clearly longer.
    pub fn oriented(&self, order: Vec<usize>, series: &Series) -> Vec<u16> {
        let ranks = ranks(&order);
        let is_next = |from: usize, to: usize| ranks[from] + 1 == ranks[to];
        let steps = || self.steps.iter().copied();
        let up = steps().filter(|&(from, to)| is_next(from, to)).count();
        let down = steps().filter(|&(from, to)| is_next(to, from)).count();
        let is_sweep = up.max(down) > up.min(down) * 2;
        let mut values: Vec<_> = order.into_iter().map(|notch| self.values[notch]).collect();
        let is_reversed = if is_sweep {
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

/// Joins the two lines that end in these notches, so that the notches become neighbours. Nothing
/// changes if either notch is in the middle of a line, or if both end the same line.
fn join_lines(lines: &mut Vec<Vec<usize>>, pair: NotchPair) {
    let ending_in = |notch| {
        lines
            .iter()
            .position(|line| line[0] == notch || line[line.len() - 1] == notch)
    };
    let (Some(first), Some(second)) = (ending_in(pair.low), ending_in(pair.high)) else {
        return;
    };
    if first == second {
        return;
    }
    let mut tail = std::mem::take(&mut lines[second]);
    if lines[first][0] == pair.low {
        lines[first].reverse();
    }
    if tail[0] != pair.high {
        tail.reverse();
    }
    lines[first].append(&mut tail);
    lines.remove(second);
}

/// Each notch's index in an order.
fn ranks(order: &[usize]) -> [usize; MAX_NOTCHES] {
    let mut ranks = [0; MAX_NOTCHES];
    for (rank, notch) in order.iter().enumerate() {
        ranks[*notch] = rank;
    }
    ranks
}
