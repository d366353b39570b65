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
    /// The shortest span, which means nothing while `count` is 0.
    min: Time,
    /// The longest span, which means nothing while `count` is 0.
    max: Time,
    /// The buckets, keyed by the lowest span that each can hold.
    buckets: HashMap<u64, Bucket>,
}

/// Spans of nearly the same length. The first of them stands for all.
#[derive(Clone, Copy, Debug)]
struct Bucket {
    first: Time,
    count: u64,
}

impl Durations {
    /// A negative span is left out, since it only shows that a capture's clock ran backwards.
    pub fn add(&mut self, span: Time) {
        let Ok(micros) = u64::try_from(span.as_micros()) else {
            return;
        };
        let width = u64::BITS - micros.leading_zeros();
        let dropped_bits = width.saturating_sub(SIGNIFICANT_BITS);
        let lowest = micros >> dropped_bits << dropped_bits;
        let empty = Bucket {
            first: span,
            count: 0,
        };
        self.buckets.entry(lowest).or_insert(empty).count += 1;
        if self.count == 0 || span < self.min {
            self.min = span;
        }
        self.max = self.max.max(span);
        self.count += 1;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn spread(&self) -> Option<Spread> {
        let last_rank = self.count.checked_sub(1)?;
        let mut buckets: Vec<_> = self.buckets.values().copied().collect();
        buckets.sort_unstable_by_key(|bucket| bucket.first);
        let lower = span_at_rank(&buckets, last_rank / 2)?;
        let upper = span_at_rank(&buckets, self.count / 2)?;
        Some(Spread {
            min: self.min,
            median: lower + (upper - lower).scaled(0.5),
            max: self.max,
        })
    }
}

/// The span that has `rank` others before it. The buckets must be sorted.
fn span_at_rank(buckets: &[Bucket], rank: u64) -> Option<Time> {
    let mut seen = 0;
    for bucket in buckets {
        seen += bucket.count;
        if seen > rank {
            return Some(bucket.first);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spread(micros: &[i64]) -> Option<[i64; 3]> {
        let mut durations = Durations::default();
        for span in micros {
            durations.add(Time::from_micros(*span));
        }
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
