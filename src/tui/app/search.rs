//! Keeps the matches of the last search, jumps from one to the next, and marks one as the range.

use super::{App, PromptKind};
use crate::tui::matches::{Match, Matches};
use crate::tui::way::Way;

const HOW_TO_SEARCH: &str = "Press / to search, as in speed>200.";

impl App {
    /// Goes to the nearest match of the last search. After the last match comes the first again.
    pub(super) fn search(&mut self, way: Way) {
        let Some(text) = self.entered_lines(PromptKind::Search).last().cloned() else {
            self.tell(HOW_TO_SEARCH);
            return;
        };
        let found = match self.matches.take() {
            Some(known) if known.text == text => Ok(known),
            _ => self.find(&text),
        };
        match found {
            Ok(matches) => {
                self.go_to_match(&matches, way);
                self.matches = Some(matches);
            }
            Err(problem) => self.complain(problem),
        }
    }

    /// Searches another history for the same. If it lacks the channels, nothing is shaded.
    pub(super) fn search_again(&mut self) {
        if let Some(old) = self.matches.take() {
            self.matches = self.find(&old.text).ok();
        }
    }

    /// Searches what a live capture has gained.
    pub(super) fn search_on(&mut self) {
        if let Some(mut matches) = self.matches.take() {
            matches.catch_up(self.current());
            self.matches = Some(matches);
        }
    }

    fn find(&self, text: &str) -> Result<Matches, String> {
        let mut matches = Matches::new(text, self.current())?;
        matches.catch_up(self.current());
        Ok(matches)
    }

    fn go_to_match(&mut self, matches: &Matches, way: Way) {
        let from_other_end = match way {
            Way::Forward => matches.list.first(),
            Way::Back => matches.list.last(),
        };
        let Some(from_other_end) = from_other_end else {
            self.tell(format!("{} is never true.", matches.text));
            return;
        };
        let nearest = self.nearest_by(way, &matches.list, |found| found.serial);
        let serial = nearest.unwrap_or(from_other_end.serial);
        self.go_to_transfer(serial);
        let channel = matches.search.channel().index();
        if self.screen().place_of(channel).is_some() {
            self.selected = channel;
        }
        let place = matches.place_at(serial).unwrap_or(0);
        self.tell(self.match_in_words(matches, place));
    }

    fn match_in_words(&self, matches: &Matches, place: usize) -> String {
        let count = matches.list.len();
        let which = format!("{}: match {} of {count}", matches.text, place + 1);
        if matches.search.is_momentary() {
            return which;
        }
        let duration = matches.list[place].duration(self.history_end()).rounded();
        let total = matches.total(self.history_end()).rounded();
        format!("{which}, {duration}; {total} in all. M marks it.")
    }

    /// Makes the match at the cursor the marked range. The cursor goes to its start, so that `n`
    /// and `N` go on from there.
    pub(super) fn mark_match(&mut self) {
        match self.match_at_cursor() {
            Ok(found) => {
                self.go_to_transfer(found.serial);
                self.mark = Some(found.end(self.history_end()));
            }
            Err(advice) => self.tell(advice),
        }
    }

    fn match_at_cursor(&self) -> Result<Match, &'static str> {
        let Some(matches) = &self.matches else {
            return Err(HOW_TO_SEARCH);
        };
        if matches.search.is_momentary() {
            return Err("A change has no length to mark; search for a value, as in speed>200.");
        }
        let place = self.serial.and_then(|serial| matches.place_at(serial));
        match place.map(|place| matches.list[place]) {
            Some(found) if self.cursor <= found.end(self.history_end()) => Ok(found),
            _ => Err("The cursor is in no match; n goes to the next."),
        }
    }
}
