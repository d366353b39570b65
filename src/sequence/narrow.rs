//! Selects one controller's rows from a sequence, and finds the models that they fit.

use std::collections::BTreeSet;

use super::error::SequenceError;
use super::table::SequenceTable;
use crate::identify::Selection;
use crate::model::{Catalogue, Model};
use crate::text::{Inert, Quoted, listed};
use crate::usb::{DeviceAddress, Direction, parse_address};

impl SequenceTable {
    /// Keeps the rows of the selected controller, and returns the possible models: the model that the
    /// sequence or the user names, or else every model that has the sequence's channels.
    pub fn narrow(&mut self, selection: Selection) -> Result<Vec<&'static Model>, SequenceError> {
        selection
            .device
            .map_or(Ok(()), |device| self.narrow_to_device(device))?;
        let catalogue = selection.catalogue();
        let named: Vec<_> = catalogue
            .models()
            .filter(|model| self.rows.iter().any(|row| model.is_named_among(row.model)))
            .collect();
        let refuse = |problem: &str| {
            Err(SequenceError::Whole(format!(
                "the sequence is for the {}{problem}",
                listed(&named, "and the")
            )))
        };
        let models = match (selection.model, named.len()) {
            (Some(model), 1..) if !model.is_named_among(named.iter().copied()) => {
                return refuse(&format!(
                    ", not the {model}; to play it on one, use --translate"
                ));
            }
            (Some(model), _) => {
                self.rows
                    .retain(|row| row.model.is_none_or(|own| own.has_name_of(model)));
                vec![model]
            }
            (None, 0) => self.models_with_channels(catalogue),
            (None, 1) => named,
            (None, _) => return refuse("; choose with --model"),
        };
        self.refuse_two_at_once().map(|()| models)
    }

    fn narrow_to_device(&mut self, wanted: DeviceAddress) -> Result<(), SequenceError> {
        let is_exactly = |cell: &str| parse_address(&cell.replace(',', ".")) == Ok(wanted);
        // A spreadsheet takes 1.10 for a number and saves 1.1, or for a date and saves 01.10.26.
        let as_number = |text: &str| text.replace(',', ".").parse::<f64>().ok();
        let is_respelled = |cell: &str| {
            as_number(cell) == as_number(&wanted.to_string())
                || cell
                    .rsplit_once('.')
                    .is_some_and(|(day_and_month, _)| is_exactly(day_and_month))
        };
        let has_exact = self.rows.iter().any(|row| is_exactly(&row.device));
        self.rows.retain(|row| {
            row.device.is_empty()
                || if has_exact {
                    is_exactly(&row.device)
                } else {
                    is_respelled(&row.device)
                }
        });
        if self.rows.is_empty() {
            return Err(SequenceError::Whole(format!(
                "the sequence has no outputs for a device at {wanted}"
            )));
        }
        Ok(())
    }

    /// Fails if two devices were in use at once. One device after another is a re-plug, but a device that
    /// comes back was attached all along.
    fn refuse_two_at_once(&self) -> Result<(), SequenceError> {
        let is_address = |cell: &&str| {
            cell.starts_with(|first: char| first.is_ascii_digit()) && cell.contains(['.', ',', ':'])
        };
        let mut turns: Vec<_> = self
            .rows
            .iter()
            .map(|row| row.device.as_str())
            .filter(is_address)
            .collect();
        turns.dedup();
        let mut seen = BTreeSet::new();
        match turns.iter().position(|device| !seen.insert(*device)) {
            Some(again) => Err(SequenceError::Whole(format!(
                "the sequence has outputs for {} and {} at once; choose with --device",
                Inert(turns[again]),
                Inert(turns[again - 1])
            ))),
            None => Ok(()),
        }
    }

    /// The models that have all of the rows' channels. A row whose channel fits no remaining model is
    /// reported as a mistake, and dropped.
    fn models_with_channels(&mut self, catalogue: Catalogue) -> Vec<&'static Model> {
        let mut models: Vec<_> = catalogue
            .models()
            .filter(|model| model.takes_outputs())
            .collect();
        self.rows.retain(|row| {
            let output = |model: &Model| {
                model.channel(&row.channel).filter(|channel| channel.direction() == Direction::Output)
            };
            let takes_it = |model: &&Model| {
                output(model).is_some_and(|channel| model.sendable().contains(channel.index()))
            };
            if models.iter().any(takes_it) {
                models.retain(takes_it);
                return true;
            }
            let channel = Quoted(&row.channel);
            let cause = if catalogue.models().any(|model| takes_it(&model)) {
                format!("no one controller has {channel} and the channels before it; see `denshark models`")
            } else if catalogue.models().any(|model| output(model).is_some()) {
                format!("{channel} is decoded, but cannot be sent")
            } else {
                format!("{channel} is not an output; {}", catalogue.suggest_output(&row.channel))
            };
            self.mistakes.add(row.line, cause);
            false
        });
        models
    }
}
