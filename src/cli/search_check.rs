//! Says why a search given by a flag finds nothing.
//!
//! A search means something only for a model, and the models are known only as the input is read.

use anyhow::{Result, bail};

use super::messages;
use crate::identify::{Controller, Event};
use crate::scan::Scan;
use crate::text::Quoted;
use crate::timeline::search::Search;

pub(super) struct SearchCheck<'a> {
    flag: &'static str,
    search: &'a str,
    /// A live capture may run for long, so its first controller is tried as soon as it comes.
    awaits_live_controller: bool,
}

impl<'a> SearchCheck<'a> {
    pub fn new(flag: &'static str, search: &'a str, scan: &Scan) -> Self {
        Self {
            flag,
            search,
            awaits_live_controller: scan.reader.is_live(),
        }
    }

    /// Warns if a live capture's first controller cannot take the search.
    pub fn warn_early(&mut self, events: &[Event<'_>]) {
        if !self.awaits_live_controller {
            return;
        }
        let mut controllers = events.iter().filter_map(|event| event.controller);
        // A tableless model may yet gain the channels.
        let Some(first) = controllers.find(|controller| !controller.model.is_tableless()) else {
            return;
        };
        self.awaits_live_controller = false;
        if let Err(problem) = Search::parse(self.search, first.model) {
            messages::warning(format_args!("{}: {problem}", self.flag));
        }
    }

    /// Says so if the search is about a change, for a flag that asks how long it is true.
    pub fn note_lack_of_length(&self, scan: &Scan) {
        let is_momentary = |controller: &Controller| {
            Search::parse(self.search, controller.model).is_ok_and(|search| search.is_momentary())
        };
        if scan.controllers().iter().any(is_momentary) {
            messages::note(format_args!(
                "{} {} is true only at the moment of a change, so each stretch lasts 0 s; \
                 a comparison such as speed>200 has a length",
                self.flag,
                Quoted(self.search)
            ));
        }
    }

    /// Fails if the search makes sense for none of the controllers, and otherwise gives a note.
    pub fn explain_lack_of_rows(&self, scan: &Scan) -> Result<()> {
        let controllers = scan.controllers();
        let problems: Vec<String> = controllers
            .iter()
            .filter_map(|controller| Search::parse(self.search, controller.model).err())
            .collect();
        if problems.len() == controllers.len()
            && let Some(first) = problems.first()
        {
            bail!("{}: {first}", self.flag);
        }
        messages::note(format_args!(
            "{} {} gives no rows",
            self.flag,
            Quoted(self.search)
        ));
        Ok(())
    }
}
