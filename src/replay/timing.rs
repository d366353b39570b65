//! How late the transfers were, in constant memory however long a loop runs.

use std::fmt;
use std::time::Duration;

const BUCKET: Duration = Duration::from_micros(10);
const BUCKETS: usize = 2000;

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    /// How many transfers fell in each bucket of lateness. The last bucket has no upper bound.
    histogram: Vec<u64>,
    worst: Duration,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            histogram: vec![0; BUCKETS + 1],
            worst: Duration::ZERO,
        }
    }
}

impl Timing {
    /// One polling interval of a controller. An output that is later than this gets a warning.
    pub const LATE: Duration = BUCKET.saturating_mul(BUCKETS as u32);

    pub(super) fn add(&mut self, lateness: Duration) {
        let bucket = (lateness.as_micros() / BUCKET.as_micros()).min(BUCKETS as u128);
        self.histogram[bucket as usize] += 1;
        self.worst = self.worst.max(lateness);
    }

    pub fn late_count(&self) -> u64 {
        self.histogram[BUCKETS]
    }

    /// The lateness that this share of the transfers stayed within.
    fn percentile(&self, percent: u64) -> Duration {
        let wanted = (self.histogram.iter().sum::<u64>() * percent).div_ceil(100);
        let mut seen = 0;
        for (bucket, count) in (1..).zip(&self.histogram[..BUCKETS]) {
            seen += count;
            if seen >= wanted {
                return self.worst.min(BUCKET * bucket);
            }
        }
        self.worst
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [median, most, worst] = [self.percentile(50), self.percentile(95), self.worst]
            .map(|time| time.as_secs_f64() * 1e3);
        write!(
            f,
            "median {median:.2} ms, 95% within {most:.2} ms, worst {worst:.2} ms"
        )
    }
}
