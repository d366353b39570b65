//! Selects one controller's values from a sequence, and finds the models that they fit.

use std::collections::BTreeSet;

use super::error::SequenceError;
use super::table::Table;
use super::values::{Subject, SubjectId, ValueId};
use crate::identify::Selection;
use crate::model::{Catalogue, Model};
use crate::text::{Inert, Quoted, listed};
use crate::usb::{DeviceAddress, Direction, parse_address};

impl Table {
    /// Keeps the cues of the selected controller, and returns the possible models: the model that
    /// the sequence or the user names, or else every model that has the sequence's channels.
    pub fn narrow(&mut self, selection: Selection) -> Result<Vec<&'static Model>, SequenceError> {
        if let Some(device) = selection.device {
            self.narrow_to_device(device)?;
        }
        let catalogue = selection.catalogue();
        let named = self.named_models(catalogue);
        let refuse = |advice: &str| {
            let models = listed(&named, "and the");
            Err(SequenceError::Whole(format!(
                "the sequence is for the {models}{advice}"
            )))
        };
        let models = match (selection.model, named.len()) {
            (Some(model), 1..) if !model.is_named_among(named.iter().copied()) => {
                return refuse(&match self.direction {
                    Direction::Input => format!(", not the {model}; change its model column"),
                    Direction::Output => {
                        format!(", not the {model}; to play it on one, use --translate")
                    }
                });
            }
            (Some(model), _) => {
                self.retain(|subject| {
                    let own = subject.known_model();
                    own.is_none_or(|own| own.has_name_of(model))
                });
                vec![model]
            }
            (None, 0) => self.models_with_channels(catalogue),
            (None, 1) => named,
            (None, _) => return refuse("; choose with --model"),
        };
        self.refuse_two_at_once()?;
        Ok(models)
    }

    /// The subjects that have cues, in the order of their first ones.
    fn subject_ids(&self) -> Vec<SubjectId> {
        let mut is_seen = vec![false; self.values.subjects().len()];
        let mut ids = Vec::new();
        for cue in &self.cues {
            let id = self.values[cue.value].subject;
            if !is_seen[id.index()] {
                is_seen[id.index()] = true;
                ids.push(id);
            }
        }
        ids
    }

    fn subjects(&self) -> impl Iterator<Item = &Subject> {
        self.subject_ids().into_iter().map(|id| &self.values[id])
    }

    fn retain(&mut self, is_wanted: impl Fn(&Subject) -> bool) {
        let wanted: Vec<bool> = self.values.subjects().iter().map(is_wanted).collect();
        self.cues
            .retain(|cue| wanted[self.values[cue.value].subject.index()]);
    }

    fn named_models(&self, catalogue: Catalogue) -> Vec<&'static Model> {
        let named: Vec<_> = self.subjects().filter_map(Subject::known_model).collect();
        let is_named = |model: &&Model| model.is_named_among(named.iter().copied());
        catalogue.models().filter(is_named).collect()
    }

    fn narrow_to_device(&mut self, wanted: DeviceAddress) -> Result<(), SequenceError> {
        let has_exact = self.subjects().any(|own| is_exactly(&own.device, wanted));
        let is_wanted = if has_exact { is_exactly } else { is_respelled };
        self.retain(|subject| subject.device.is_empty() || is_wanted(&subject.device, wanted));
        if self.cues.is_empty() {
            let kind = self.direction.name();
            return Err(SequenceError::Whole(format!(
                "the sequence has no {kind}s for a device at {wanted}"
            )));
        }
        Ok(())
    }

    /// Fails if two devices were in use at once. One device after another is a re-plug, but a
    /// device that comes back was attached all along.
    fn refuse_two_at_once(&self) -> Result<(), SequenceError> {
        let mut current: Option<&str> = None;
        let mut gone = BTreeSet::new();
        for cue in &self.cues {
            let device = self.values.subject_of(cue.value).device.as_str();
            if current == Some(device) || !looks_like_address(device) {
                continue;
            }
            if let Some(other) = current
                && gone.contains(device)
            {
                return Err(SequenceError::Whole(format!(
                    "the sequence has {}s for {} and {} at once; choose with --device",
                    self.direction.name(),
                    Inert(device),
                    Inert(other)
                )));
            }
            gone.extend(current);
            current = Some(device);
        }
        Ok(())
    }

    /// The models that have all of the cues' channels. A cue whose channel fits no remaining model
    /// is reported as a mistake, and dropped.
    fn models_with_channels(&mut self, catalogue: Catalogue) -> Vec<&'static Model> {
        let direction = self.direction;
        let can_be_set = |model: &&Model| !model.settable(direction).is_empty();
        let mut models: Vec<_> = catalogue.models().filter(can_be_set).collect();
        let mut is_misfit = vec![false; self.values.subjects().len()];
        for id in self.subject_ids() {
            let takes_it = |model: &&Model| can_set(model, direction, &self.values[id].channel);
            if models.iter().any(takes_it) {
                models.retain(takes_it);
            } else {
                is_misfit[id.index()] = true;
            }
        }
        let is_misfit = |value: ValueId| is_misfit[self.values[value].subject.index()];
        for cue in self.cues.iter().filter(|cue| is_misfit(cue.value)) {
            let name = &self.values.subject_of(cue.value).channel;
            let cause = || explain_misfit(name, direction, catalogue);
            self.mistakes.add_with(cue.line.into(), cause);
        }
        self.cues.retain(|cue| !is_misfit(cue.value));
        models
    }
}

fn can_set(model: &Model, direction: Direction, name: &str) -> bool {
    let channel = model.channel(name);
    channel.is_some_and(|channel| model.settable(direction).contains(channel.index()))
}

fn explain_misfit(name: &str, direction: Direction, catalogue: Catalogue) -> String {
    let channel = Quoted(name);
    let mut namesakes = catalogue.models().filter_map(|model| model.channel(name));
    if catalogue
        .models()
        .any(|model| can_set(model, direction, name))
    {
        format!("no one controller has {channel} and the channels before it; see `denshark models`")
    } else if namesakes.any(|namesake| namesake.direction() == direction) {
        format!("{channel} is decoded, but cannot be sent")
    } else {
        let advice = catalogue.suggest_channel(direction, name);
        format!("{channel} is not an {}; {advice}", direction.name())
    }
}

fn looks_like_address(cell: &str) -> bool {
    cell.starts_with(|first: char| first.is_ascii_digit()) && cell.contains(['.', ',', ':'])
}

fn is_exactly(cell: &str, device: DeviceAddress) -> bool {
    parse_address(&cell.replace(',', ".")) == Ok(device)
}

/// A spreadsheet takes 1.10 for a number and saves 1.1, or for a date and saves 01.10.26.
fn is_respelled(cell: &str, device: DeviceAddress) -> bool {
    let as_number = |text: &str| text.replace(',', ".").parse::<f64>().ok();
    let as_date = cell.rsplit_once('.');
    as_number(cell) == as_number(&device.to_string())
        || as_date.is_some_and(|(day_and_month, _)| is_exactly(day_and_month, device))
}
