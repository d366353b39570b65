//! Jumps from one match of a search to the next.

use super::{App, PromptKind};
use crate::timeline::search::Search;
use crate::tui::way::Way;

impl App {
    /// Goes to the nearest match of the last search. After the last match comes the first again.
    pub(super) fn search(&mut self, way: Way) {
        let Some(text) = self.entered_lines(PromptKind::Search).last().cloned() else {
            self.tell("Press / to search, as in speed>200.");
            return;
        };
        let search = match Search::parse(&text, self.model()) {
            Ok(search) => search,
            Err(problem) => {
                self.complain(problem);
                return;
            }
        };
        let channel = search.channel().index();
        let matches = self.current().matches(search);
        let from_other_end = match way {
            Way::Forward => matches.first().copied(),
            Way::Back => matches.last().copied(),
        };
        let Some(serial) = self.nearest(way, &matches).or(from_other_end) else {
            self.tell(format!("{text} is never true."));
            return;
        };
        self.go_to_transfer(serial);
        if self.shown().contains(channel) {
            self.selected = channel;
        }
        let number = matches.partition_point(|other| *other <= serial);
        self.tell(format!("{text}: match {number} of {}", matches.len()));
    }
}
