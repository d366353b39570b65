//! The stretches of one history in which a search is true.

use super::history::{History, PresencePoint};
use crate::model::State;
use crate::time::Time;
use crate::timeline::StretchRule;
use crate::timeline::search::{Search, Truth};

/// A search, and what it has found so far.
pub(super) struct Matches {
    /// The search as it was typed.
    pub text: String,
    pub search: Search,
    /// The matches, in order. Only the last can be without an end.
    pub list: Vec<Match>,
    /// How many of the history's transfers have been searched.
    searched: usize,
    /// How many of its unplugs and returns have been taken in.
    presence_points_seen: usize,
    /// Every channel's value after those.
    state: State,
    rule: StretchRule,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    /// The transfer that makes the search true.
    pub serial: usize,
    pub start: Time,
    end: Option<Time>,
}

/// How much of a column's time the matches take up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coverage {
    Part,
    Whole,
}

impl Match {
    /// A match that nothing has ended lasts as long as its history does.
    pub fn end(self, history_end: Time) -> Time {
        self.end.unwrap_or(history_end).max(self.start)
    }

    pub fn duration(self, history_end: Time) -> Time {
        self.end(history_end) - self.start
    }
}

impl Matches {
    /// Nothing is found until [`Self::catch_up`]. The error is a sentence for the user.
    pub fn new(text: &str, history: &History) -> Result<Self, String> {
        Ok(Self {
            text: text.to_owned(),
            search: Search::parse(text, history.model())?,
            list: Vec::new(),
            searched: 0,
            presence_points_seen: 0,
            state: State::default(),
            rule: StretchRule::default(),
        })
    }

    /// Searches what the history has gained since the last call.
    pub fn catch_up(&mut self, history: &History) {
        for point in &history.presence_points[self.presence_points_seen..] {
            self.search_up_to(history, point.serial + 1);
            self.follow_presence(point);
        }
        self.search_up_to(history, history.transfers.len());
    }

    /// Searches on, and stops before the transfer `end`.
    fn search_up_to(&mut self, history: &History, end: usize) {
        if self.presence_points_seen == 0 {
            let done = history.notable_up_to(self.searched.checked_sub(1)).len();
            for &serial in &history.notable_up_to(end.checked_sub(1))[done..] {
                self.follow_transfer(history, serial);
            }
        } else {
            // An unplug has forgotten the values, so even a repeated payload may be news.
            for serial in self.searched..end {
                self.follow_transfer(history, serial);
            }
        }
        self.searched = end;
    }

    fn follow_transfer(&mut self, history: &History, serial: usize) {
        if let Some(update) = history.exchange(serial).update() {
            let changed = self.state.apply(&update);
            let truth = self.search.follow(&self.state, changed);
            let truth = self.rule.follow(truth);
            self.take_in(truth, serial, history.time(serial));
        }
    }

    fn follow_presence(&mut self, point: &PresencePoint) {
        let search = Some(&mut self.search);
        let truth = self
            .rule
            .follow_presence(point.presence, &mut self.state, search);
        self.take_in(truth, point.serial, point.time);
        self.presence_points_seen += 1;
    }

    fn take_in(&mut self, truth: Truth, serial: usize, time: Time) {
        if truth.is_new() {
            self.list.push(Match {
                serial,
                start: time,
                end: None,
            });
        }
        if !truth.lasts()
            && let Some(last) = self.list.last_mut()
        {
            last.end.get_or_insert(time);
        }
    }

    /// The place in the list of the last match that begins at or before a transfer.
    pub fn place_at(&self, serial: usize) -> Option<usize> {
        let begun = self.list.partition_point(|found| found.serial <= serial);
        begun.checked_sub(1)
    }

    pub fn total(&self, history_end: Time) -> Time {
        let durations = self.list.iter().map(|found| found.duration(history_end));
        durations.fold(Time::ZERO, |total, duration| total + duration)
    }

    /// How much of the time from `left` until just before `right` is in a match, if any is.
    pub fn coverage(&self, left: Time, right: Time, history_end: Time) -> Option<Coverage> {
        let begun = self.list.partition_point(|found| found.start < right);
        let last = self.list[..begun].last()?;
        let end = last.end(history_end);
        if last.start <= left && end >= right {
            Some(Coverage::Whole)
        } else if last.start >= left || end > left {
            Some(Coverage::Part)
        } else {
            None
        }
    }
}
