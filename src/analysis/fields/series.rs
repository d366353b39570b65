//! The values that some bits took, one after another.

use crate::time::Time;

/// With fewer steps than this, a counter cannot be told from a handle that is swept.
pub(super) const MIN_COUNTER_STEPS: usize = 16;

/// A value, for as long as it lasted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub value: u16,
    /// Whether the run is known to come directly after the run before it.
    pub is_contiguous: bool,
    /// How many payloads had the value. Skipped payloads do not count.
    pub payloads: u64,
    /// How long the value lasted. Skipped payloads do not count.
    pub time: Time,
}

/// The values that one place had, masked but not shifted.
pub(super) struct Series {
    pub mask: u16,
    /// For bits that change very often, only some of the runs are kept.
    pub runs: Vec<Run>,
    steps: Vec<(u16, u16)>,
    /// Every value in the whole capture, from the lowest up.
    pub values: Vec<u16>,
}

impl Series {
    pub fn new(mask: u16, runs: Vec<Run>, skipped_values: impl Iterator<Item = u16>) -> Self {
        let mut is_seen = vec![false; usize::from(mask) + 1];
        let mut values = Vec::new();
        for value in runs.iter().map(|run| run.value).chain(skipped_values) {
            if !is_seen[usize::from(value)] {
                is_seen[usize::from(value)] = true;
                values.push(value);
            }
        }
        values.sort_unstable();
        let steps = runs
            .windows(2)
            .filter(|pair| pair[1].is_contiguous)
            .map(|pair| (pair[0].value, pair[1].value));
        Self {
            mask,
            steps: steps.collect(),
            runs,
            values,
        }
    }

    /// Each change, as the values before and after it.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (u16, u16)> + Clone {
        self.steps.iter().copied()
    }

    /// The runs, in pieces that have no gaps.
    pub fn stretches(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|_, next| next.is_contiguous)
    }

    /// How many of the changes pass a test.
    pub fn count_steps(&self, test: impl Fn(u16, u16) -> bool) -> usize {
        self.steps().filter(|(from, to)| test(*from, *to)).count()
    }

    /// The share of the changes that pass a test, or 0 if there are none.
    pub fn share_of_steps(&self, test: impl Fn(u16, u16) -> bool) -> f64 {
        self.count_steps(test) as f64 / self.steps.len().max(1) as f64
    }

    /// The share of the changes in which any of these bits changes.
    pub fn share_of_steps_in(&self, mask: u16) -> f64 {
        self.share_of_steps(|from, to| (from ^ to) & mask != 0)
    }

    /// The share of the changes in which none of these bits changes.
    pub fn share_of_steps_outside(&self, mask: u16) -> f64 {
        self.share_of_steps(|from, to| (from ^ to) & mask == 0)
    }

    /// The bits that are not the same in all values.
    pub fn varying(&self) -> u16 {
        self.values
            .iter()
            .fold(0, |bits, value| bits | (value ^ self.values[0]))
    }

    pub fn has(&self, value: u16) -> bool {
        self.values.binary_search(&value).is_ok()
    }

    /// Whether no value differs from this one in more than two bits.
    pub fn is_close_to(&self, value: u16) -> bool {
        self.values
            .iter()
            .all(|other| (other ^ value).count_ones() <= 2)
    }

    /// The number that a value stands for.
    pub fn shifted(&self, value: u16) -> u16 {
        value >> self.mask.trailing_zeros()
    }

    /// The values that directly precede or follow `value`.
    pub fn neighbours(&self, value: u16) -> Vec<u16> {
        let touching = self
            .steps()
            .filter(|(from, to)| *from == value || *to == value);
        let other_end = |(from, to)| if from == value { to } else { from };
        let mut others: Vec<_> = touching.map(other_end).collect();
        others.sort_unstable();
        others.dedup();
        others
    }

    pub fn visits(&self, value: u16) -> usize {
        self.runs.iter().filter(|run| run.value == value).count()
    }

    /// The share of the time that a value lasted. Each payload adds a little weight, for logs
    /// without real times.
    pub fn share_of_time(&self, value: u16) -> f64 {
        let weight = |run: &Run| run.time.as_secs_f64() + run.payloads as f64 * 1e-6;
        let runs_of_value = self.runs.iter().filter(|run| run.value == value);
        let of_value: f64 = runs_of_value.map(weight).sum();
        let total: f64 = self.runs.iter().map(weight).sum();
        of_value / total.max(f64::MIN_POSITIVE)
    }

    /// How likely it is that a control has this value when nobody touches it, from 0 to 1.5. Such a
    /// value lasts long, and captures tend to begin and end with it.
    pub fn restfulness(&self, value: u16) -> f64 {
        let ends = [self.runs.first(), self.runs.last()];
        let ends_at_value = ends.iter().flatten().filter(|run| run.value == value);
        self.share_of_time(value) + 0.25 * ends_at_value.count() as f64
    }

    pub fn rests_at(&self, value: u16) -> bool {
        self.restfulness(value) >= 0.8
    }

    /// The value that the control most likely has when nobody touches it. In a tie, the lowest
    /// value wins.
    pub fn rest(&self) -> u16 {
        let highest_first = self.values.iter().rev();
        let rated = highest_first.map(|value| (*value, self.restfulness(*value)));
        let most_restful = rated.max_by(|(_, a), (_, b)| a.total_cmp(b));
        most_restful.map_or(0, |(value, _)| value)
    }

    /// The median size of a step, when `number` turns each value into a number.
    pub fn usual_step(&self, number: impl Fn(u16) -> i32) -> u32 {
        let mut sizes: Vec<_> = self
            .steps()
            .map(|(from, to)| number(from).abs_diff(number(to)))
            .collect();
        sizes.sort_unstable();
        sizes.get(sizes.len() / 2).copied().unwrap_or(0)
    }
}
