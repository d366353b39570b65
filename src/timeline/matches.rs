//! Finds the payloads at which a search becomes true, and gives the state at each.

use super::search::Searches;
use super::states::ControllerStates;
use super::{Change, Filter};
use crate::identify::Event;

/// How the state at a match is divided into [`Change`]s.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StateForm {
    /// One change holds all of it, as a row of a wide table does.
    Whole,
    /// Each payload that set a part of it gives a change, with that payload's frame.
    ByPayload,
}

pub(crate) struct MatchFinder {
    states: ControllerStates,
    searches: Searches,
    form: StateForm,
    /// The states at the last chunk's matches.
    found: Vec<Change>,
}

impl MatchFinder {
    pub fn new(search: &str, filter: Filter, form: StateForm) -> Self {
        Self {
            states: ControllerStates::new(filter),
            searches: Searches::new(search),
            form,
            found: Vec::new(),
        }
    }

    /// Takes in a chunk of events, and returns the states at its matches.
    pub fn find(&mut self, events: &[Event<'_>]) -> &[Change] {
        self.found.clear();
        for event in events {
            self.take_in(event);
        }
        &self.found
    }

    fn take_in(&mut self, event: &Event<'_>) {
        let (Some(controller), Some(update)) = (event.controller, event.update()) else {
            return;
        };
        let stamp = event.transfer.stamp;
        let Filter {
            window,
            transitions,
            ..
        } = self.states.filter;
        let tracked = self.states.of(controller);
        let changed = tracked.apply(&update, transitions);
        tracked.note_frame(&update, stamp.frame, transitions);

        let Some(search) = self.searches.of(controller) else {
            return;
        };
        let is_match = search.follow(&tracked.state, changed).is_new();
        if !is_match || !window.contains(stamp.time) {
            return;
        }
        match self.form {
            StateForm::Whole => self.found.push(tracked.whole(stamp, update.direction())),
            StateForm::ByPayload => self.found.extend(tracked.parts(stamp.time)),
        }
    }
}
