//! Compares two timelines, channel by channel.
//!
//! Each [`side`] holds its controllers' values in order. A [`Comparison`] pairs the controllers of one side
//! with those of the other, has [`align`](mod@align) pair the equal values of each channel, and calls what is
//! left over a [`Difference`]. That ignores when each value came, so [`over_time`] compares the two states
//! on one clock as well.

mod align;
mod builder;
mod over_time;
mod side;
mod subject;
mod undecoded;

use std::rc::Rc;

use self::align::{TimedValues, align};
pub(crate) use self::builder::SideBuilder;
pub(crate) use self::over_time::{ChannelOverTime, Gap, Lag, Mismatch, SHORTEST_STRETCH};
pub(crate) use self::side::{Content, DiffRow, Side};
use self::side::{ControllerSeries, Series};
pub(crate) use self::subject::Subject;
use super::{Habit, Usage};
use crate::model::{Channel, Model};
use crate::text::Remark;
use crate::time::Time;
use crate::usb::{DeviceAddress, Direction};

/// Comparing more pairs of controllers than this would take too long, so the controllers then pair up in
/// order.
const MAX_TRIED_PAIRS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Difference {
    /// Only in A.
    Missing(DiffRow),
    /// Only in B.
    Extra(DiffRow),
    Different(DiffRow, DiffRow),
    /// The same value, but B's is later than A's by more than the tolerance, or earlier if negative.
    Timing(DiffRow, DiffRow, Time),
}

impl Difference {
    const NAMES: [&str; 4] = ["missing", "extra", "different", "timing"];

    pub const fn name(&self) -> &'static str {
        let [missing, extra, different, timing] = Self::NAMES;
        match self {
            Self::Missing(_) => missing,
            Self::Extra(_) => extra,
            Self::Different(..) => different,
            Self::Timing(..) => timing,
        }
    }

    pub const fn sides(&self) -> [Option<DiffRow>; 2] {
        match *self {
            Self::Missing(a) => [Some(a), None],
            Self::Extra(b) => [None, Some(b)],
            Self::Different(a, b) | Self::Timing(a, b, _) => [Some(a), Some(b)],
        }
    }
}

pub(crate) struct SeriesDiff {
    pub model: &'static Model,
    /// The controller's address in A and in B, if that side has the controller.
    pub devices: [Option<DeviceAddress>; 2],
    /// Each side's own subject, since two models can code one channel differently.
    pub subjects: [Subject; 2],
    pub differences: Vec<Difference>,
}

/// The habits in which the hosts of one pair of controllers clearly differ.
pub(crate) struct HabitDiff {
    pub usages: [Rc<Usage>; 2],
    pub habits: Vec<Habit>,
}

/// The channels in which one pair of controllers clearly differ when they are laid on one clock.
pub(crate) struct OverTime {
    pub model: &'static Model,
    pub channels: Vec<ChannelOverTime>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DiffOptions {
    pub tolerance: Option<Time>,
    /// Whether unused bits and other transfers count as differences.
    pub is_strict: bool,
    /// Whether a controller may pair with one of another model. Their channels are then matched by name.
    pub mixes_models: bool,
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
    pub options: DiffOptions,
}

struct Comparer<'a> {
    sides: [&'a Side; 2],
    origins: [Time; 2],
    tolerance: Option<Time>,
}

impl Comparison {
    pub fn new(mut sides: [Side; 2], options: DiffOptions, say: impl FnOnce(Remark)) -> Self {
        if sides.iter().any(|side| side.is_sequence) {
            if sides.iter().any(|side| side.has_rows(Direction::Input)) {
                say(Remark::note(
                    "a sequence has only outputs, so the inputs were not compared",
                ));
            }
            sides.iter_mut().for_each(Side::drop_inputs);
        }
        // An input on one side and an output on the other are not the same moment.
        let mut shared = Direction::BOTH.to_vec();
        shared.retain(|direction| sides.iter().all(|side| side.has_rows(*direction)));
        let origins = sides.each_ref().map(|side| {
            let firsts = shared
                .iter()
                .filter_map(|direction| side.first_row(*direction));
            firsts.min().unwrap_or_default()
        });
        let comparer = Comparer {
            sides: sides.each_ref(),
            origins,
            tolerance: options.tolerance,
        };
        let (all, pairs) = comparer.pair_up(options.mixes_models);
        let over_time = pairs
            .iter()
            .filter_map(|pair| comparer.over_time(*pair))
            .collect();
        let habits = pairs.into_iter().filter_map(HabitDiff::between).collect();
        let (counted, uncounted) = all
            .into_iter()
            .partition(|diff| options.is_strict || diff.subjects[0].is_channel());
        Self {
            counted,
            uncounted,
            over_time,
            habits,
            sides,
            options,
        }
    }

    pub fn count(&self) -> usize {
        count(&self.counted)
    }

    pub fn uncounted_count(&self) -> usize {
        count(&self.uncounted)
    }
}

impl SeriesDiff {
    /// How many differences there are of each kind, by the kind's name.
    pub fn counts(&self) -> [(&'static str, usize); 4] {
        let count = |kind| {
            self.differences
                .iter()
                .filter(|difference| difference.name() == kind)
                .count()
        };
        Difference::NAMES.map(|kind| (kind, count(kind)))
    }
}

impl HabitDiff {
    fn between([a, b]: [&ControllerSeries; 2]) -> Option<Self> {
        let usages = [a.usage.clone()?, b.usage.clone()?];
        let differs = |habit: &Habit| habit.differs_clearly([&usages[0], &usages[1]]);
        let habits: Vec<_> = Habit::ALL.into_iter().filter(differs).collect();
        (!habits.is_empty()).then_some(Self { usages, habits })
    }
}

fn count(diffs: &[SeriesDiff]) -> usize {
    diffs.iter().map(|diff| diff.differences.len()).sum()
}

impl Comparer<'_> {
    /// Pairs A's controllers with B's. The most alike pair up first, since two of one model can be plugged in
    /// either way round. Returns the series that differ, and the pairs.
    fn pair_up(&self, mixes_models: bool) -> (Vec<SeriesDiff>, Vec<[&ControllerSeries; 2]>) {
        let [a, b] = self.sides.map(|side| &side.controllers);
        let all_pairs = (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j)));
        let mut pairs: Vec<_> = all_pairs
            .filter(|(i, j)| mixes_models || a[*i].model.has_name_of(b[*j].model))
            .map(|pair| (pair, None))
            .collect();
        if pairs.len() <= MAX_TRIED_PAIRS {
            pairs.iter_mut().for_each(|((i, j), diffs)| {
                *diffs = Some(self.controllers([Some(&a[*i]), Some(&b[*j])]))
            });
            pairs.sort_by_key(|(_, diffs)| diffs.as_deref().map(count));
        }
        let (mut of_a, mut is_paired) =
            (Vec::from_iter(a.iter().map(|_| None)), vec![false; b.len()]);
        let mut chosen = Vec::new();
        for ((i, j), diffs) in pairs {
            if of_a[i].is_none() && !std::mem::replace(&mut is_paired[j], true) {
                of_a[i] =
                    Some(diffs.unwrap_or_else(|| self.controllers([Some(&a[i]), Some(&b[j])])));
                chosen.push([&a[i], &b[j]]);
            }
        }
        let of_a = a.iter().zip(of_a).flat_map(|(alone, diffs)| {
            diffs.unwrap_or_else(|| self.controllers([Some(alone), None]))
        });
        let only_b = b.iter().zip(is_paired).filter(|(_, is_paired)| !is_paired);
        (
            of_a.chain(only_b.flat_map(|(alone, _)| self.controllers([None, Some(alone)])))
                .collect(),
            chosen,
        )
    }

    fn over_time(&self, [a, b]: [&ControllerSeries; 2]) -> Option<OverTime> {
        let tracks = |name| {
            Some((
                name,
                [
                    a.track(name, self.origins[0])?,
                    b.track(name, self.origins[1])?,
                ],
            ))
        };
        let channels = over_time::compare(
            a.model
                .channels()
                .iter()
                .map(Channel::name)
                .filter_map(tracks),
        );
        (!channels.is_empty()).then_some(OverTime {
            model: a.model,
            channels,
        })
    }

    fn controllers(&self, controllers: [Option<&ControllerSeries>; 2]) -> Vec<SeriesDiff> {
        let mut diffs: Vec<SeriesDiff> = Vec::new();
        let mut names = Vec::new();
        for controller in controllers.into_iter().flatten() {
            for subject in controller.series.iter().map(|series| series.subject) {
                if names.contains(&subject.name()) {
                    continue;
                }
                names.push(subject.name());
                let series = controllers.map(|controller| controller?.named(subject.name()));
                // If one side shows no byte order, it agrees with whichever order the other has.
                if matches!(subject, Subject::ByteOrder) && series.iter().any(Option::is_none) {
                    continue;
                }
                diffs.push(SeriesDiff {
                    model: controller.model,
                    devices: controllers.map(|controller| Some(controller?.address)),
                    subjects: series.map(|series| series.map_or(subject, |series| series.subject)),
                    differences: self.series(series),
                });
            }
        }
        diffs.retain(|diff| !diff.differences.is_empty());
        diffs.sort_by_key(|diff| diff.subjects[0].order());
        diffs
    }

    fn series(&self, series: [Option<&Series>; 2]) -> Vec<Difference> {
        let [a, b] = series.map(|series| series.map_or(&[][..], |series| &series.rows));
        let [in_a, in_b] = [0, 1].map(|side| {
            let points = series[side]
                .into_iter()
                .flat_map(|series| series.rows.iter().map(|point| (series.subject, *point)));
            let (keys, times) = points
                .map(|(subject, point)| {
                    (
                        self.sides[side].key(subject, point).0,
                        point.stamp.time - self.origins[side],
                    )
                })
                .unzip();
            TimedValues { keys, times }
        });
        let mut differences = Vec::new();
        let (mut a_done, mut b_done) = (0, 0);
        for (i, j) in align(&in_a, &in_b, self.tolerance.unwrap_or(SHORTEST_STRETCH)) {
            differences.extend(unpaired(&a[a_done..i], &b[b_done..j]));
            let lag = in_b.times[j] - in_a.times[i];
            if self
                .tolerance
                .is_some_and(|tolerance| lag.abs() > tolerance)
            {
                differences.push(Difference::Timing(a[i], b[j], lag));
            }
            (a_done, b_done) = (i + 1, j + 1);
        }
        differences.extend(unpaired(&a[a_done..], &b[b_done..]));
        differences
    }
}

fn unpaired(a: &[DiffRow], b: &[DiffRow]) -> impl Iterator<Item = Difference> {
    let both = a.len().min(b.len());
    let different = a.iter().zip(b).map(|(a, b)| Difference::Different(*a, *b));
    different
        .chain(a[both..].iter().copied().map(Difference::Missing))
        .chain(b[both..].iter().copied().map(Difference::Extra))
}
