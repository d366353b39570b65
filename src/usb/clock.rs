//! Turns packets' timestamps into times since the start of the capture.

use crate::capture::{Link, Timestamp};
use crate::time::Time;

/// pico_usb_sniffer counts microseconds in 32 bits, so its clock wraps after 71 minutes.
const SNIFFER_PERIOD: Time = Time::from_micros(1 << 32);

#[derive(Default)]
pub(super) struct Clock {
    /// The timestamp that is time 0. Unless it is set beforehand, it is the first packet's.
    pub origin: Option<Timestamp>,
}

impl Clock {
    /// The time of a packet that follows one at `previous`.
    pub fn time_of(&mut self, timestamp: Timestamp, link: Link, previous: Time) -> Time {
        let origin = self.origin.get_or_insert(timestamp);
        let time = timestamp.since(*origin);
        if time < previous && link.is_bus_level() && is_sniffer_wrap(previous - time, timestamp) {
            origin.0 = origin.0.wrapping_sub(Timestamp::from(SNIFFER_PERIOD).0);
            return time + SNIFFER_PERIOD;
        }
        time
    }
}

/// Whether a step back in time, which ends at `timestamp`, is a 32-bit clock starting again.
fn is_sniffer_wrap(step_back: Time, timestamp: Timestamp) -> bool {
    let pause = SNIFFER_PERIOD - step_back;
    // A clock that was set to the date could also have been set back, so it must fit closely.
    let counts_from_zero = timestamp.since(Timestamp::default()) < SNIFFER_PERIOD;
    let longest_pause = if counts_from_zero {
        SNIFFER_PERIOD.scaled(0.5)
    } else {
        Time::from_millis(10_000)
    };
    (Time::ZERO..longest_pause).contains(&pause)
}
