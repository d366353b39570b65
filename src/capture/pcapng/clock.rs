//! An interface's time resolution and offset.

use crate::capture::Timestamp;

const NANOS_PER_SECOND: u128 = 1_000_000_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct InterfaceClock {
    tick: Tick,
    offset: Timestamp,
}

#[derive(Clone, Copy, Debug)]
enum Tick {
    /// A whole number of nanoseconds, which spares the common case a 128-bit division.
    Nanos(u64),
    PerSecond(u128),
}

impl InterfaceClock {
    pub const MICROSECONDS: u8 = 6;

    /// `resolution` is a negative power of ten, or of two if its top bit is set.
    pub fn new(resolution: u8, offset_seconds: i64) -> Self {
        let base: u128 = if resolution & 0x80 == 0 { 10 } else { 2 };
        let per_second = base.saturating_pow(u32::from(resolution & 0x7f));
        let tick = if NANOS_PER_SECOND.is_multiple_of(per_second) {
            Tick::Nanos((NANOS_PER_SECOND / per_second) as u64)
        } else {
            Tick::PerSecond(per_second)
        };
        Self {
            tick,
            offset: Timestamp::new(offset_seconds, 0),
        }
    }

    /// The timestamp wraps in the year 2262, which only a damaged file reaches.
    pub fn timestamp(&self, ticks: u64) -> Timestamp {
        let nanos = match self.tick {
            Tick::Nanos(nanos) => ticks.wrapping_mul(nanos),
            Tick::PerSecond(per_second) => {
                let nanos = u128::from(ticks) * NANOS_PER_SECOND / per_second;
                u64::try_from(nanos).unwrap_or(u64::MAX)
            }
        };
        Timestamp(self.offset.0.wrapping_add_unsigned(nanos))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimal_and_binary_resolutions_agree() {
        let one_and_a_half = Timestamp(1_500_000_000);
        assert_eq!(InterfaceClock::new(3, 0).timestamp(1500), one_and_a_half);
        assert_eq!(
            InterfaceClock::new(12, 0).timestamp(1_500_000_000_000),
            one_and_a_half
        );
        assert_eq!(
            InterfaceClock::new(0x80 | 20, 0).timestamp(3 << 19),
            one_and_a_half
        );
        assert_eq!(
            InterfaceClock::new(6, -1).timestamp(2_500_000),
            one_and_a_half
        );
    }
}
