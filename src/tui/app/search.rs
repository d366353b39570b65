//! Jumps from one match of a search to the next.

use super::motion::Way;
use super::{App, PromptKind};
use crate::timeline::search::Search;

impl App {
    /// Goes to the nearest match of the last search. After the last match comes the first again.
    pub(super) fn search(&mut self, way: Way) {
        let Some(text) = self.entered_lines(PromptKind::Search).last().cloned() else {
            return self.tell("Press / to search, as in speed>200.");
        };
        let search = match Search::parse(&text, self.model()) {
            Ok(search) => search,
            Err(problem) => return self.complain(problem),
        };
        let (channel, matches) = (search.channel().index(), self.current().matches(search));
        let from_other_end = if way == Way::Forward {
            matches.first()
        } else {
            matches.last()
        };
        let Some(serial) = self
            .nearest(way, &matches, |serial| *serial)
            .or(from_other_end.copied())
        else {
            return self.tell(format!("{text} is never true."));
        };
        self.go_to_serial(serial);
        if self.shown().contains(channel) {
            self.selected = channel;
        }
        let number = matches.partition_point(|other| *other <= serial);
        self.tell(format!("{text}: match {number} of {}", matches.len()));
    }
}
