//! When to try a failed read again. The rule is that of Linux's HID driver, which real units work
//! with.

use std::time::{Duration, Instant};

const FIRST_PAUSE: Duration = Duration::from_millis(13);
const LONGEST_PAUSE: Duration = Duration::from_millis(104);
const PATIENCE: Duration = Duration::from_secs(1);
/// A controller is silent while nothing moves. So a read that has waited this long has shown that
/// the controller answers.
const HEALTHY_WAIT: Duration = Duration::from_millis(500);

/// The reads that have failed one after another.
#[derive(Default)]
pub(super) struct FailureStreak {
    /// When the first and the last of them failed.
    times: Option<(Instant, Instant)>,
    length: u32,
}

impl FailureStreak {
    /// Adds a failure. Returns how long to pause before the next read, or `None` to give up.
    pub fn add(&mut self, now: Instant) -> Option<Duration> {
        if self.length_at(now) == 0 {
            *self = Self::default();
        }
        let first = self.times.map_or(now, |(first, _)| first);
        let pause = FIRST_PAUSE.saturating_mul(2_u32.saturating_pow(self.length));
        self.times = Some((first, now));
        self.length += 1;
        (now - first < PATIENCE).then_some(pause.min(LONGEST_PAUSE))
    }

    /// How many failures a further one would follow at this time.
    pub fn length_at(&self, now: Instant) -> u64 {
        match self.times {
            Some((_, last)) if now - last < HEALTHY_WAIT => self.length.into(),
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pauses_grow_and_end_after_a_second() {
        let mut streak = FailureStreak::default();
        let mut now = Instant::now();
        let mut pauses = Vec::new();
        while let Some(pause) = streak.add(now) {
            pauses.push(pause.as_millis());
            now += pause;
        }
        assert_eq!(pauses[..5], [13, 26, 52, 104, 104]);
        assert!((1000..1104).contains(&pauses.iter().sum::<u128>()));
    }

    #[test]
    fn failures_that_are_far_apart_never_end_the_reading() {
        let mut streak = FailureStreak::default();
        let start = Instant::now();
        for second in 0..10 {
            assert_eq!(
                streak.add(start + Duration::from_secs(second)),
                Some(FIRST_PAUSE)
            );
        }
    }
}
