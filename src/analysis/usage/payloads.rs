//! Counts the payloads in one direction, and times them.

use super::Durations;
use crate::time::Time;

/// The payloads in one direction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Payloads {
    pub count: u64,
    /// How many of the payloads changed no channel.
    pub repeated: u64,
    pub intervals: Durations,
    first: Time,
    last: Time,
}

impl Payloads {
    /// Payloads per second, between the first and the last.
    pub fn rate(&self) -> Option<f64> {
        if self.last <= self.first {
            return None;
        }
        let seconds = (self.last - self.first).as_secs_f64();
        Some((self.count - 1) as f64 / seconds)
    }

    pub(super) fn add(&mut self, time: Time) {
        if self.count == 0 {
            self.first = time;
        } else {
            self.intervals.add(time - self.last);
        }
        self.last = time;
        self.count += 1;
    }
}
