//! The shortest, the median and the longest of many spans of time, in bounded memory.

use foldhash::HashMap;

use crate::time::Time;

/// Spans that agree in this many leading bits share a bucket, so they differ by less than 1%.
const SIGNIFICANT_BITS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spread {
    pub min: Time,
    pub median: Time,
    pub max: Time,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Durations {
    count: u64,
    extremes: Option<(Time, Time)>,
    /// Each bucket's first span and its count, keyed by the lowest span that the bucket can hold.
    buckets: HashMap<u64, (Time, u64)>,
}

impl Durations {
    /// A negative span is left out, since it only shows that a capture's clock ran backwards.
    pub fn add(&mut self, span: Time) {
        let Ok(micros) = u64::try_from(span.as_micros()) else {
            return;
        };
        let dropped_bits = (u64::BITS - micros.leading_zeros()).saturating_sub(SIGNIFICANT_BITS);
        self.buckets
            .entry(micros >> dropped_bits << dropped_bits)
            .or_insert((span, 0))
            .1 += 1;
        self.extremes = Some(
            self.extremes
                .map_or((span, span), |(min, max)| (min.min(span), max.max(span))),
        );
        self.count += 1;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn spread(&self) -> Option<Spread> {
        let (min, max) = self.extremes?;
        let mut buckets: Vec<_> = self.buckets.values().copied().collect();
        buckets.sort_unstable();
        let at_rank = |rank: u64| {
            let mut seen = 0;
            buckets.iter().find_map(|(span, count)| {
                seen += count;
                (seen > rank).then_some(*span)
            })
        };
        let (lower, upper) = (at_rank((self.count - 1) / 2)?, at_rank(self.count / 2)?);
        Some(Spread {
            min,
            median: lower + (upper - lower).scaled(0.5),
            max,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spread(micros: &[i64]) -> Option<[i64; 3]> {
        let mut durations = Durations::default();
        micros
            .iter()
            .for_each(|span| durations.add(Time::from_micros(*span)));
        durations
            .spread()
            .map(|spread| [spread.min, spread.median, spread.max].map(Time::as_micros))
    }

    #[test]
    fn a_few_spans_give_their_exact_median() {
        assert_eq!(spread(&[]), None);
        assert_eq!(
            spread(&[20_000, -5, 0, 3_000_000]),
            Some([0, 20_000, 3_000_000])
        );
        assert_eq!(
            spread(&[100_000, 200_000]),
            Some([100_000, 150_000, 200_000])
        );
    }

    #[test]
    fn the_median_of_many_is_within_one_percent() {
        for step in [1, 7, 1013, 999_983] {
            let spans: Vec<i64> = (0..10_001)
                .map(|index| (index * 7919 % 10_001) * step)
                .collect();
            let [min, median, max] = spread(&spans).unwrap();
            assert_eq!([min, max], [0, 10_000 * step]);
            assert!(
                (median - 5000 * step).abs() * 100 < 5000 * step,
                "{step}: {median}"
            );
        }
    }
}
