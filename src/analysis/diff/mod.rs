//! Compares two timelines, channel by channel.
//!
//! B's clock is fitted first, a lag and a rate for each direction. Values are then paired and
//! described on that one clock, so that a list of differences and its sentence agree.
//!
//! The two sides:
//!
//! - [`side`]: each controller's values in order.
//! - [`builder`]: collects a scan's events into a side.
//! - [`subject`]: what a series of values describes.
//! - [`undecoded`]: the parts of a transfer that set no channel.
//! - [`origin`]: where each side's time starts.
//! - [`key`]: a value as one number.
//! - [`track`]: one series laid out in time.
//!
//! Comparing them, from the whole down to the parts:
//!
//! - [`matching`]: which of A's controllers goes with which of B's.
//! - [`controllers`]: compares one such pair.
//! - [`direction`]: settles on a clock for its inputs or its outputs.
//! - [`fit`]: finds the clock that some channels follow.
//! - [`lines`]: lays straight lines through pairs of changes.
//! - [`landmarks`]: follows a clock that is no straight line.
//! - [`cause`]: what is wrong with one channel on that clock.
//! - [`swap`]: two channels in each other's place.
//! - [`inversion`]: a channel that is on when it should be off.
//! - [`pulses`]: pulses that are lost, extra or of another length.
//! - [`align`]: pairs the equal values of two tracks.
//! - [`mismatch`]: for how long and by how much two tracks differ.
//!
//! The results:
//!
//! - [`clock`]: B's clock against A's.
//! - [`delays`]: how late a channel's changes are.
//! - [`difference`]: the rows that are missing, extra, different or late.
//! - [`over_time`]: the clocks and causes of one pair of controllers.
//! - [`parting`]: the first place where the inputs part.
//! - [`overhang`]: the inputs from before the other side starts, or after it ends.

mod align;
mod builder;
mod cause;
mod clock;
mod controllers;
mod delays;
mod difference;
mod direction;
mod fit;
mod inversion;
mod key;
mod landmarks;
mod lines;
mod matching;
mod mismatch;
mod origin;
mod over_time;
mod overhang;
mod parting;
mod pulses;
mod side;
mod subject;
mod swap;
mod track;
mod undecoded;

use std::rc::Rc;

pub(crate) use self::builder::SideBuilder;
pub(crate) use self::cause::{Cause, Symptoms, WrongValues};
pub(crate) use self::clock::{SHORTEST_STRETCH, SLACK};
use self::controllers::Terms;
pub(crate) use self::delays::Delays;
pub(crate) use self::difference::{Difference, Explanation, SeriesDiff};
pub(crate) use self::matching::Partners;
use self::matching::{Match, match_up};
pub(crate) use self::origin::Origin;
pub(crate) use self::over_time::{ChannelOverTime, ClockDiff, OverTime};
pub(crate) use self::overhang::{Edge, Overhang};
pub(crate) use self::parting::Parting;
pub(crate) use self::pulses::Pulses;
use self::side::ControllerSeries;
pub(crate) use self::side::{Content, DiffRow, Side};
pub(crate) use self::subject::Subject;
pub(crate) use self::swap::Swap;
use super::{Habit, Usage};
use crate::text::Remark;
use crate::time::Time;
use crate::usb::Direction;

#[derive(Clone, Copy, Debug)]
pub(crate) struct DiffOptions {
    pub tolerance: Option<Time>,
    /// Whether unused bits and other transfers count as differences.
    pub is_strict: bool,
    pub partners: Partners,
    /// Whether only some channels were selected by name.
    pub names_channels: bool,
}

pub(crate) struct Comparison {
    /// The series that differ.
    pub counted: Vec<SeriesDiff>,
    /// The series that differ too, but would count only in a strict comparison.
    pub uncounted: Vec<SeriesDiff>,
    /// The differences over time and in habits, which are shown but never counted.
    pub over_time: Vec<OverTime>,
    pub habits: Vec<HabitDiff>,
    pub sides: [Side; 2],
    pub origins: [Origin; 2],
    pub options: DiffOptions,
}

/// The habits in which the hosts of one pair of controllers clearly differ.
pub(crate) struct HabitDiff {
    pub usages: [Rc<Usage>; 2],
    pub habits: Vec<Habit>,
}

impl Comparison {
    pub fn new(mut sides: [Side; 2], options: DiffOptions, say: impl FnOnce(Remark)) -> Self {
        if let Some(direction) = sides.iter().find_map(|side| side.sequence_of) {
            let other = direction.opposite();
            if sides.iter().any(|side| side.has_rows(other)) {
                say(Remark::note(format_args!(
                    "a sequence has only {}s, so the {}s were not compared",
                    direction.name(),
                    other.name()
                )));
            }
            for side in &mut sides {
                side.keep_only(direction);
            }
        }
        let origins = Origin::of_both(&sides);
        let terms = Terms {
            sides: &sides,
            origins,
            tolerance: options.tolerance,
        };
        let mut series = Vec::new();
        let mut over_time = Vec::new();
        let mut habits = Vec::new();
        for Match { controllers, diff } in match_up(terms, options.partners) {
            series.extend(diff.series);
            over_time.push(diff.over_time);
            habits.extend(HabitDiff::between(controllers));
        }
        let counts = |diff: &SeriesDiff| options.is_strict || diff.subject().is_channel();
        let (counted, uncounted) = series.into_iter().partition(counts);
        Self {
            counted,
            uncounted,
            over_time,
            habits,
            sides,
            origins,
            options,
        }
    }

    pub fn count(&self) -> usize {
        SeriesDiff::total(&self.counted)
    }

    pub fn uncounted_count(&self) -> usize {
        SeriesDiff::total(&self.uncounted)
    }

    /// Whether the inputs have the same values in the same order, if both sides have inputs.
    pub fn has_same_inputs(&self) -> Option<bool> {
        let has_inputs = |side: &Side| side.has_rows(Direction::Input);
        let differs = |diff: &SeriesDiff| {
            diff.subject().is_channel_in(Direction::Input) && diff.differs_in_values()
        };
        let have_inputs = self.sides.iter().all(has_inputs);
        have_inputs.then(|| !self.counted.iter().any(differs))
    }

    pub fn differs_over_time(&self) -> bool {
        self.over_time.iter().any(|own| !own.is_empty())
    }

    /// How much later B's first selected row comes than A's, if that would have counted without
    /// the filters.
    pub fn hidden_lag(&self) -> Option<Time> {
        let lag = Origin::hidden_lag(self.origins);
        let would_count = match self.options.tolerance {
            Some(tolerance) => lag.abs() > tolerance,
            None => lag.abs() >= SHORTEST_STRETCH,
        };
        would_count.then_some(lag)
    }
}

impl HabitDiff {
    fn between([a, b]: [Option<&ControllerSeries>; 2]) -> Option<Self> {
        let usages = [a?.usage.clone()?, b?.usage.clone()?];
        let differs = |habit: &Habit| habit.differs_clearly([&usages[0], &usages[1]]);
        let habits: Vec<_> = Habit::ALL.into_iter().filter(differs).collect();
        (!habits.is_empty()).then_some(Self { usages, habits })
    }
}
