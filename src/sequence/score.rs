//! What a sequence's values mean on one model.

use smallvec::SmallVec;

use super::error::{Mistakes, SequenceError};
use super::ramps::Ramps;
use super::table::Cue;
use super::values::{Values, WrittenValue};
use crate::model::{Channel, ChannelSet, Model, Setting};
use crate::text::Quoted;
use crate::usb::{Direction, Stamp};

/// The settings of one time.
pub(super) struct Moment {
    /// The time, with the line of the first setting.
    pub stamp: Stamp,
    pub settings: SmallVec<[Setting; 8]>,
}

/// A sequence's cues, all of which are valid on one model.
pub(super) struct Score<'a> {
    cues: &'a [Cue],
    /// What each different value means, by its id. A value that no cue has is not looked at.
    meanings: Vec<Option<Meaning>>,
    /// The values that ramps pass through, in order of time.
    steps: Vec<(Stamp, Setting)>,
}

#[derive(Clone, Copy)]
struct Meaning {
    setting: Setting,
    is_rounded: bool,
}

impl<'a> Score<'a> {
    /// An error has all the mistakes, including those in `mistakes`.
    pub fn new(
        cues: &'a [Cue],
        values: &Values,
        model: &Model,
        direction: Direction,
        mut mistakes: Mistakes,
    ) -> Result<Self, SequenceError> {
        let mut readings = vec![None; values.all().len()];
        let mut ramps = Ramps::default();
        for cue in cues {
            let written = &values[cue.value];
            let reading = readings[cue.value.index()].get_or_insert_with(|| {
                let channel = &values[written.subject].channel;
                Meaning::of(written, channel, model, direction)
            });
            match reading {
                Err(cause) => mistakes.add(cue.line.into(), cause),
                Ok(Meaning { setting, .. }) if written.ramp_target().is_some() => {
                    ramps.ramp_to(*setting, cue.stamp(), &mut mistakes)?;
                }
                Ok(Meaning { setting, .. }) => ramps.jump_to(*setting, cue.time),
            }
        }
        mistakes.check()?;
        let meanings = readings.into_iter().map(|reading| reading?.ok());
        Ok(Self {
            cues,
            meanings: meanings.collect(),
            steps: ramps.into_steps(),
        })
    }

    fn meaning(&self, cue: &Cue) -> Meaning {
        self.meanings[cue.value.index()].expect("every cue's value has been read")
    }

    /// The cues' own settings, without the steps of ramps.
    pub fn written(&self) -> impl Iterator<Item = (Stamp, Setting)> {
        let cues = self.cues.iter();
        cues.map(|cue| (cue.stamp(), self.meaning(cue).setting))
    }

    /// The cues whose numbers have been rounded.
    pub fn rounded(&self) -> impl Iterator<Item = &Cue> {
        self.cues.iter().filter(|cue| self.meaning(cue).is_rounded)
    }

    /// Every channel that is ever set.
    pub fn channels(&self) -> ChannelSet {
        let meanings = self.meanings.iter().flatten();
        meanings.map(|own| own.setting.channel.index()).collect()
    }

    /// The first setting that a later row of the same time replaces with another value.
    pub fn first_overridden(&self) -> Option<&Cue> {
        let mut firsts: Vec<&Cue> = Vec::new();
        for cue in self.cues {
            if firsts.first().is_some_and(|first| first.time != cue.time) {
                firsts.clear();
            }
            let setting = self.meaning(cue).setting;
            let is_same_channel = |first: &&&Cue| {
                self.meaning(first).setting.channel.index() == setting.channel.index()
            };
            match firsts.iter().find(is_same_channel) {
                Some(first) if self.meaning(first).setting.raw != setting.raw => {
                    return Some(first);
                }
                Some(_) => {}
                None => firsts.push(cue),
            }
        }
        None
    }

    /// Everything that is set, time by time.
    pub fn into_moments(self) -> impl Iterator<Item = Moment> {
        let mut cues = self.cues.iter().peekable();
        let mut steps = self.steps.into_iter().peekable();
        let meanings = self.meanings;
        std::iter::from_fn(move || {
            let next_cue = cues.peek().map(|cue| cue.stamp());
            let next_step = steps.peek().map(|(stamp, _)| *stamp);
            let candidates = next_cue.into_iter().chain(next_step);
            let stamp = candidates.min_by_key(|stamp| stamp.time)?;
            let mut settings = SmallVec::new();
            while let Some(cue) = cues.next_if(|cue| cue.time == stamp.time) {
                settings.extend(meanings[cue.value.index()].map(|meaning| meaning.setting));
            }
            while let Some((_, setting)) = steps.next_if(|(step, _)| step.time == stamp.time) {
                settings.push(setting);
            }
            Some(Moment { stamp, settings })
        })
    }
}

impl Meaning {
    /// An error says what is wrong and what is allowed.
    fn of(
        written: &WrittenValue,
        name: &str,
        model: &Model,
        direction: Direction,
    ) -> Result<Self, String> {
        let found = model.settable_channel(direction, name);
        let channel = found.map_err(|error| error.to_string())?;
        let text = match written.ramp_target() {
            Some(target) => checked_ramp_target(channel, target, &written.text)?,
            None => &written.text,
        };
        let exact = |raw| Self {
            setting: Setting { channel, raw },
            is_rounded: false,
        };
        let exported = channel.parse_raw(&written.raw);
        match Setting::parse(channel, text) {
            // An analogue handle's value is a zone, and only an export's bits say where in it.
            Ok(setting) => Ok(exact(match exported {
                Some(raw)
                    if direction == Direction::Input && channel.is_same_zone(raw, setting.raw) =>
                {
                    raw
                }
                _ => setting.raw,
            })),
            Err(refusal) if written.is_unknown() => exported.map(exact).ok_or(refusal.to_string()),
            Err(refusal) => match channel.parse_rounded(text) {
                Some(level) => Ok(Self {
                    setting: Setting::at(channel, level),
                    is_rounded: true,
                }),
                None => Err(refusal.to_string()),
            },
        }
    }
}

/// A ramp can only arrive at a number.
fn checked_ramp_target<'a>(
    channel: &Channel,
    target: &'a str,
    cell: &str,
) -> Result<&'a str, String> {
    let name = channel.name();
    if !channel.is_numeric() {
        let values = channel.allowed_values();
        return Err(format!(
            "{name} is no number, so it cannot ramp to {}; it takes {values}",
            Quoted(cell)
        ));
    }
    if channel
        .parse(target)
        .is_some_and(|level| level.height().is_none())
    {
        return Err(format!(
            "{name} can only ramp to a number, not to {}; leave out the ~",
            Quoted(target)
        ));
    }
    Ok(target)
}
