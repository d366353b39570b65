//! Compares one controller of A with one of B.

use super::align::TrackPair;
use super::cause::{Cause, ChannelPair, Judgement, Stance};
use super::clock::{Clock, SHORTEST_STRETCH};
use super::direction::Ruling;
use super::fit::fit;
use super::mismatch::Mismatch;
use super::side::ControllerSeries;
use super::track::{IndexPair, Track};
use super::{
    ChannelOverTime, ClockDiff, DiffRow, Difference, Explanation, Origin, OverTime, Overhang,
    Parting, SeriesDiff, Side, Subject,
};
use crate::model::Model;
use crate::time::Time;
use crate::usb::Direction;

/// If the inputs differ, more unexplained differences than this mean that the drives do. An input
/// that is off the clock is such a difference too.
const MAX_DIFFERENCES_IN_ONE_DRIVE: usize = 20;

/// What all the controllers of a comparison share.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub sides: &'a [Side; 2],
    pub origins: [Origin; 2],
    pub tolerance: Option<Time>,
}

pub(super) struct ControllerDiff {
    /// The series that differ, in the order of the model's table.
    pub series: Vec<SeriesDiff>,
    pub over_time: OverTime,
}

struct Comparer<'a> {
    terms: Terms<'a>,
    /// One side may lack the controller.
    controllers: [Option<&'a ControllerSeries>; 2],
    found: ControllerDiff,
    /// The earliest place where an input parts.
    parting: Option<Parting>,
    /// The outputs that differ before that.
    early_outputs: Vec<&'static str>,
    /// How many changes of the inputs are off their clock.
    stray_inputs: usize,
    overhangs: Vec<Overhang>,
    /// The channels that agree while both sides run.
    alike: Vec<&'static str>,
}

/// The series of one direction, laid out in time.
struct Layout {
    direction: Direction,
    channels: Vec<ChannelPair>,
    /// The subjects that are no channels, or that one side lacks.
    others: Vec<([Subject; 2], TrackPair)>,
}

impl ControllerDiff {
    pub fn new(
        terms: Terms<'_>,
        model: &'static Model,
        controllers: [Option<&ControllerSeries>; 2],
    ) -> Self {
        let over_time = OverTime {
            model,
            clocks: Vec::new(),
            channels: Vec::new(),
            parting: None,
            overhangs: Vec::new(),
            has_other_outputs: false,
        };
        let mut comparer = Comparer {
            terms,
            controllers,
            found: Self {
                series: Vec::new(),
                over_time,
            },
            parting: None,
            early_outputs: Vec::new(),
            stray_inputs: 0,
            overhangs: Vec::new(),
            alike: Vec::new(),
        };
        comparer.compare();
        comparer.blame_inputs();
        let mut found = comparer.found;
        found.series.sort_by_key(|diff| diff.subject().order());
        found
    }
}

impl Comparer<'_> {
    /// Compares both directions, each of which gives the other a clock to try.
    fn compare(&mut self) {
        let assumed = self.counted_clock();
        let inputs = self.lay_out(Direction::Input);
        let outputs = self.lay_out(Direction::Output);
        let mut on_inputs = Ruling::new(&inputs.channels, assumed, Clock::SAME);
        let on_outputs = Ruling::new(&outputs.channels, assumed, on_inputs.clock);
        if !on_inputs.is_fitted && on_outputs.is_claimed() {
            on_inputs = Ruling::new(&inputs.channels, assumed, on_outputs.clock);
        }
        self.add_direction(inputs, &on_inputs);
        self.add_direction(outputs, &on_outputs);
    }

    fn lay_out(&self, direction: Direction) -> Layout {
        let assumed = self.counted_clock();
        let mut channels = Vec::new();
        let mut others = Vec::new();
        for subjects in self.subjects(direction) {
            let [a, b] = [0, 1].map(|side| self.track(side, subjects[side]));
            let has_both = !a.keys.is_empty() && !b.keys.is_empty();
            let tracks = TrackPair::new(a, b);
            match subjects {
                [Subject::Channel(a), Subject::Channel(b)] if has_both => {
                    channels.push(ChannelPair {
                        channels: [a, b],
                        own_clock: fit(&[&tracks], &[assumed]),
                        tracks,
                    });
                }
                _ => others.push((subjects, tracks)),
            }
        }
        Layout {
            direction,
            channels,
            others,
        }
    }

    fn add_direction(&mut self, layout: Layout, ruling: &Ruling) {
        if ruling.is_claimed() {
            let clock = clock_diff(layout.direction, &layout.channels, ruling);
            self.found.over_time.clocks.push(clock);
        }
        for (channel, judgement) in layout.channels.iter().zip(&ruling.judgements) {
            self.add_channel(channel, judgement, ruling);
        }
        for (subjects, tracks) in layout.others {
            let diff = self.series_diff(subjects, &tracks, &tracks.nearest_on(ruling.clock));
            self.add_series(diff, &tracks, ruling.clock);
        }
    }

    /// The clock on which the sides' first selected rows come together.
    fn counted_clock(&self) -> Clock {
        Clock::lagging(Origin::hidden_lag(self.terms.origins))
    }

    /// Each subject that either side has rows of, as each side knows it.
    fn subjects(&self, direction: Direction) -> Vec<[Subject; 2]> {
        let mut all: Vec<[Subject; 2]> = Vec::new();
        let controllers = self.controllers.into_iter().flatten();
        for series in controllers.flat_map(|controller| &controller.series) {
            let name = series.subject.name();
            let is_known = all.iter().any(|[known, _]| known.name() == name);
            if is_known || series.subject.direction() != direction {
                continue;
            }
            let own = self.controllers.map(|controller| controller?.subject(name));
            // If one side shows no byte order, it agrees with whichever order the other has.
            if matches!(series.subject, Subject::ByteOrder) && own.iter().any(Option::is_none) {
                continue;
            }
            all.push(own.map(|own| own.unwrap_or(series.subject)));
        }
        all.sort_by_key(|[subject, _]| subject.order());
        all
    }

    fn track(&self, side: usize, subject: Subject) -> Track {
        let Some(controller) = self.controllers[side] else {
            return Track::default();
        };
        self.terms.sides[side].track(controller, subject, self.terms.origins[side])
    }

    fn rows(&self, subject: Subject) -> [&[DiffRow]; 2] {
        self.controllers.map(|controller| match controller {
            Some(controller) => controller.rows_of(subject),
            None => &[],
        })
    }

    fn add_channel(&mut self, channel: &ChannelPair, judgement: &Judgement, ruling: &Ruling) {
        let subjects = channel.channels.map(Subject::Channel);
        let cause = match judgement.cause {
            Cause::Clock if !ruling.is_claimed() => Cause::Timing,
            cause => cause,
        };
        let mut diff = self.series_diff(subjects, &channel.tracks, &judgement.pairs);
        if let Some(over_time) = self.over_time(channel, judgement, cause) {
            if is_told_in_full(&over_time, &diff) {
                diff.explanation = Some(Explanation::Mistake);
            }
            self.found.over_time.channels.push(over_time);
        }
        let name = subjects[0].name();
        if matches!(judgement.cause, Cause::Clock) {
            self.alike.push(name);
        }
        if subjects[0].direction() == Direction::Input {
            let strays = judgement.delays.and_then(|delays| delays.strays);
            self.stray_inputs += strays.map_or(0, |strays| strays.count);
        } else if let Some((first, parting)) = judgement.first_difference().zip(self.parting)
            && first + SHORTEST_STRETCH < parting.time
        {
            self.early_outputs.push(name);
        }
        self.add_series(diff, &channel.tracks, ruling.clock);
    }

    fn over_time(
        &self,
        channel: &ChannelPair,
        judgement: &Judgement,
        cause: Cause,
    ) -> Option<ChannelOverTime> {
        let counted_clock = self.counted_clock();
        let TrackPair { a, b, .. } = &channel.tracks;
        let counted = Mismatch::between(a, &b.moved_back(counted_clock))?;
        let lag = judgement.lag.map(|lag| lag - counted_clock.lag);
        Some(ChannelOverTime {
            channel: channel.channels[0],
            share: counted.share(),
            lag: lag.filter(|lag| lag.abs() >= SHORTEST_STRETCH),
            offset: judgement.mismatch.and_then(|mismatch| mismatch.offset),
            cause,
            delays: judgement.delays,
            follows_from_inputs: false,
        })
    }

    fn series_diff(
        &self,
        subjects: [Subject; 2],
        tracks: &TrackPair,
        pairs: &[IndexPair],
    ) -> SeriesDiff {
        let in_rows = |&(i, j): &IndexPair| (i - tracks.a.first_row, j - tracks.b.first_row);
        let row_pairs = pairs.iter().map(in_rows);
        let counted_lag = |a, b| self.terms.counted_lag(a, b);
        SeriesDiff {
            model: self.found.over_time.model,
            devices: self.controllers.map(|controller| Some(controller?.address)),
            subjects,
            differences: Difference::list(self.rows(subjects[0]), row_pairs, counted_lag),
            explanation: None,
        }
    }

    fn add_series(&mut self, diff: SeriesDiff, tracks: &TrackPair, clock: Clock) {
        if diff.subject().is_channel_in(Direction::Input) {
            let own = Parting::find(diff.subjects, self.rows(diff.subject()), tracks, clock);
            let partings = self.parting.into_iter().chain(own);
            self.parting = partings.min_by_key(|parting| parting.time);
            if diff.differs_in_values() {
                self.overhangs.extend(Overhang::of(tracks, clock));
            }
        }
        if !diff.differences.is_empty() {
            self.found.series.push(diff);
        }
    }

    /// Different inputs can explain whatever has no other explanation and comes after they part.
    fn blame_inputs(&mut self) {
        if !self.differs_in(Direction::Input) {
            return;
        }
        if self.parting.is_none() {
            self.blame_overhangs();
            return;
        }
        let has_other_values = self.differs_in(Direction::Output);
        let ControllerDiff { series, over_time } = &mut self.found;
        let is_output =
            |own: &ChannelOverTime| Subject::Channel(own.channel).is_channel_in(Direction::Output);
        over_time.parting = self.parting;
        over_time.has_other_outputs = has_other_values || over_time.channels.iter().any(is_output);
        let open = series.iter().filter(|diff| is_open(diff));
        if SeriesDiff::total(open) + self.stray_inputs <= MAX_DIFFERENCES_IN_ONE_DRIVE {
            return;
        }
        for diff in series {
            if is_open(diff) && !self.early_outputs.contains(&diff.subject().name()) {
                diff.explanation = Some(Explanation::OtherInputs);
            }
        }
        for own in &mut over_time.channels {
            let is_early = self.early_outputs.contains(&own.channel.name());
            own.follows_from_inputs = !is_early && !own.cause.is_complete();
        }
    }

    /// A side that has more of the drive has more rows, even of the channels that are right.
    fn blame_overhangs(&mut self) {
        self.overhangs.sort_by_key(|overhang| overhang.edge);
        self.overhangs.dedup_by_key(|overhang| overhang.edge);
        let ControllerDiff { series, over_time } = &mut self.found;
        over_time.overhangs = self.overhangs.clone();
        let open = series.iter().filter(|diff| is_open(diff));
        if SeriesDiff::total(open) <= MAX_DIFFERENCES_IN_ONE_DRIVE {
            return;
        }
        for diff in series {
            if self.alike.contains(&diff.subject().name()) && !diff.differs_in_timing() {
                diff.explanation = Some(Explanation::Mistake);
            }
        }
    }

    /// Whether both controllers have channels in this direction, and their values differ.
    fn differs_in(&self, direction: Direction) -> bool {
        let has_rows = |own: Option<&ControllerSeries>| own.is_some_and(|own| own.has(direction));
        let differs =
            |diff: &SeriesDiff| diff.subject().is_channel_in(direction) && diff.differs_in_values();
        self.controllers.into_iter().all(has_rows) && self.found.series.iter().any(differs)
    }
}

impl Terms<'_> {
    /// How much later B's row is than A's, if that is more than the tolerance.
    fn counted_lag(self, a: DiffRow, b: DiffRow) -> Option<Time> {
        let [in_a, in_b] = self.origins.map(|origin| origin.first_selected);
        let lag = (b.stamp.time - in_b) - (a.stamp.time - in_a);
        (lag.abs() > self.tolerance?).then_some(lag)
    }
}

fn clock_diff(direction: Direction, channels: &[ChannelPair], ruling: &Ruling) -> ClockDiff {
    let mut diff = ClockDiff {
        direction,
        clock: ruling.clock,
        end: Time::ZERO,
        followers: Vec::new(),
        exceptions: Vec::new(),
    };
    for (channel, judgement) in channels.iter().zip(&ruling.judgements) {
        let TrackPair { a, b, .. } = &channel.tracks;
        diff.end = a.end.min(ruling.clock.moved_back(b.end));
        let name = channel.channels[0].name();
        match judgement.stance {
            Stance::Keeps => diff.followers.push(name),
            Stance::Departs => diff.exceptions.push(name),
            Stance::Doubts | Stance::Unrelated | Stance::Still => {}
        }
    }
    diff
}

/// Whether these are differences of a channel that nothing explains yet.
fn is_open(diff: &SeriesDiff) -> bool {
    diff.subject().is_channel() && diff.explanation.is_none()
}

/// Whether a channel's differences would add nothing to its cause.
fn is_told_in_full(over_time: &ChannelOverTime, diff: &SeriesDiff) -> bool {
    let has_one_lag = match over_time.cause {
        Cause::Clock => true,
        Cause::Timing => over_time.delays.is_some_and(|delays| delays.is_steady()),
        cause => return cause.explains_values(),
    };
    has_one_lag && !diff.differs_in_values()
}
