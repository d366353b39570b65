//! Works out the values that a ramp such as `~120` passes through.
//!
//! A ramp goes evenly from its channel's previous value, at that value's time, and arrives at its
//! own row's time. Each whole number is sent once it has been reached.

use super::error::{Mistakes, SequenceError};
use crate::model::{Level, MAX_CHANNELS, Setting};
use crate::time::Time;
use crate::usb::Stamp;

/// Steps fall on multiples of this, so that two ramps at once share their outputs.
const INTERVAL_MICROS: i64 = 50_000;
/// At the fastest, this is almost 14 hours of ramps.
const MAX_STEPS: usize = 1_000_000;

/// A number, and the time at which a channel has it.
#[derive(Clone, Copy)]
struct Point {
    time: Time,
    height: u16,
}

/// Follows a sequence's settings in order of time, and gathers the steps of its ramps.
pub(super) struct Ramps {
    /// Each channel's last value, if that was a number.
    last: [Option<Point>; MAX_CHANNELS],
    steps: Vec<(Stamp, Setting)>,
}

impl Default for Ramps {
    fn default() -> Self {
        Self {
            last: [None; MAX_CHANNELS],
            steps: Vec::new(),
        }
    }
}

impl Point {
    fn of(setting: Setting, time: Time) -> Option<Self> {
        let height = setting.channel.level(setting.raw).height()?;
        Some(Self { time, height })
    }
}

impl Ramps {
    pub fn jump_to(&mut self, setting: Setting, time: Time) {
        self.last[setting.channel.index()] = Point::of(setting, time);
    }

    /// Adds the steps before `setting`. The arrival itself is its row's own cue.
    pub fn ramp_to(
        &mut self,
        setting: Setting,
        arrival: Stamp,
        mistakes: &mut Mistakes,
    ) -> Result<(), SequenceError> {
        let channel = setting.channel;
        let line = arrival.frame.0;
        let start = self.last[channel.index()];
        let end = Point::of(setting, arrival.time);
        self.last[channel.index()] = end;
        let (Some(start), Some(end)) = (start, end) else {
            let cause = format!(
                "{} has no number to ramp from; give it one in an earlier row",
                channel.name()
            );
            mistakes.add(line, cause);
            return Ok(());
        };
        for Point { time, height } in steps_between(start, end) {
            if self.steps.len() == MAX_STEPS {
                return Err(SequenceError::Whole(format!(
                    "line {line}: the ramps up to here take more than the limit of {MAX_STEPS} \
                     steps; split the show, or use fewer ramps"
                )));
            }
            let stamp = Stamp { time, ..arrival };
            self.steps
                .push((stamp, Setting::at(channel, Level::At(height))));
        }
        Ok(())
    }

    /// The steps in order of time, each with the line of its ramp.
    pub fn into_steps(mut self) -> Vec<(Stamp, Setting)> {
        self.steps.sort_by_key(|(stamp, _)| stamp.time);
        self.steps
    }
}

/// The points between two others at which the whole number has changed. All are at least an
/// interval from one another, and from both ends.
fn steps_between(start: Point, end: Point) -> impl Iterator<Item = Point> {
    let interval = i128::from(INTERVAL_MICROS);
    let start_time = i128::from(start.time.as_micros());
    let end_time = i128::from(end.time.as_micros());
    let duration = end_time - start_time;
    let distance = i128::from(end.height.abs_diff(start.height));
    let mut step_time = start_time;
    let mut covered = 0;
    std::iter::from_fn(move || {
        if distance == 0 {
            return None;
        }
        let next_number_time = start_time + divide_up((covered + 1) * duration, distance);
        let earliest = next_number_time.max(step_time + interval);
        step_time = divide_up(earliest, interval) * interval;
        if step_time + interval > end_time {
            return None;
        }
        covered = (step_time - start_time) * distance / duration;
        let height = if end.height > start.height {
            start.height + covered as u16
        } else {
            start.height - covered as u16
        };
        let time = Time::from_micros(step_time as i64);
        Some(Point { time, height })
    })
}

/// Divides by a positive number, and rounds towards the larger result.
fn divide_up(dividend: i128, divisor: i128) -> i128 {
    (dividend + divisor - 1).div_euclid(divisor)
}
