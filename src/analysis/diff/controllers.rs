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
    ChannelOverTime, ClockDiff, DiffRow, Difference, Explanation, Origin, OverTime, Parting,
    SeriesDiff, Side, Subject,
};
use crate::model::Model;
use crate::time::Time;
use crate::usb::Direction;

/// If the inputs differ, more unexplained differences than this mean that the drives do.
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
        };
        let input_clock = comparer.compare(Direction::Input, Clock::SAME);
        comparer.compare(Direction::Output, input_clock);
        comparer.blame_inputs();
        let mut found = comparer.found;
        found.series.sort_by_key(|diff| diff.subject().order());
        found
    }
}

impl Comparer<'_> {
    /// Compares the series of one direction, and returns its clock.
    fn compare(&mut self, direction: Direction, hint: Clock) -> Clock {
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
        let ruling = Ruling::new(&channels, assumed, hint);
        if ruling.is_claimed() {
            let clock = clock_diff(direction, &channels, &ruling);
            self.found.over_time.clocks.push(clock);
        }
        for (channel, judgement) in channels.iter().zip(&ruling.judgements) {
            self.add_channel(channel, judgement, &ruling);
        }
        for (subjects, tracks) in others {
            let diff = self.series_diff(subjects, &tracks, &tracks.nearest_on(ruling.clock));
            self.add_series(diff, &tracks, ruling.clock);
        }
        ruling.clock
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
        if let Some((mismatch, parting)) = judgement.mismatch.zip(self.parting)
            && subjects[0].direction() == Direction::Output
            && mismatch.start + SHORTEST_STRETCH < parting.time
        {
            self.early_outputs.push(subjects[0].name());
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
        }
        if !diff.differences.is_empty() {
            self.found.series.push(diff);
        }
    }

    /// Different inputs can explain whatever has no other explanation and comes after they part.
    fn blame_inputs(&mut self) {
        if !Direction::BOTH.into_iter().all(|own| self.differs_in(own)) {
            return;
        }
        let ControllerDiff { series, over_time } = &mut self.found;
        over_time.parting = self.parting;
        let is_open = |diff: &SeriesDiff| diff.subject().is_channel() && diff.explanation.is_none();
        let open = series.iter().filter(|diff| is_open(diff));
        if SeriesDiff::total(open) <= MAX_DIFFERENCES_IN_ONE_DRIVE {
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
            Stance::Unrelated | Stance::Still => {}
        }
    }
    diff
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
