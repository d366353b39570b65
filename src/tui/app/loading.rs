//! Takes in the capture while it is first read, batch by batch.

use super::{App, Motion};
use crate::time::{Time, Window};
use crate::tui::store::{Batch, EndOfInput};
use crate::tui::viewport::Viewport;

/// How far the input has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::tui) enum Load {
    /// A stored file is being read, and is not shown until that is done.
    Reading {
        bytes_read: u64,
        size: u64,
    },
    /// A live source is shown as it arrives.
    #[default]
    Live,
    Complete,
}

impl Load {
    pub(super) fn is_reading(self) -> bool {
        matches!(self, Self::Reading { .. })
    }
}

impl App {
    pub fn receive(&mut self, mut batch: Batch) {
        if self.is_attached() {
            for arrival in &mut batch.arrivals {
                arrival.drop_note();
            }
        }
        if let Load::Reading { bytes_read, .. } = &mut self.load {
            *bytes_read = batch.bytes_read;
        }
        let controllers_before = self.store.histories.len();
        self.store.receive(batch);
        let has_new_controller = self.store.histories.len() > controllers_before;

        if self.is_attached() && has_new_controller && controllers_before > 0 {
            // The controller is back, so any advice to plug it in again is out of date.
            self.notice = None;
        }
        if let Some(raw) = &mut self.raw {
            raw.catch_up(&self.store.histories[self.history]);
        }
        self.search_on();
        if self.is_ready() && self.is_following() {
            if has_new_controller {
                self.switch_to(self.store.histories.len() - 1);
            }
            self.reveal_cursor_at(self.store.end);
        }
    }

    pub fn finish_loading(&mut self, end: EndOfInput) {
        self.store.finish(end);
        let was_live = self.load == Load::Live;
        self.load = Load::Complete;
        if let Some(damage) = self.store.damage.clone() {
            self.complain(damage);
        }
        if !self.is_ready() {
            return;
        }
        if self.motion == Motion::Following {
            self.motion = Motion::Still;
            self.viewport = self.first_viewport();
            if !was_live {
                self.cursor = self.first_cursor();
            }
            self.bring_cursor_into_view();
        }
        if self.is_preview() {
            self.announce_warnings();
        }
        self.apply_waiting_reloads();
    }

    /// The part of the capture between `--from` and `--to`.
    fn first_viewport(&self) -> Viewport {
        let whole = self.whole();
        let Window { from, to } = self.filter.window;
        let inside = |time: Time| time.clamp(whole.start, whole.end());
        let start = from.map_or(whole.start, inside);
        let end = to.map_or(whole.end(), inside);
        Viewport::between(start, end)
    }

    /// The cursor starts at `--from`, or else where every channel has a value, so that the cab is
    /// not empty.
    fn first_cursor(&self) -> Time {
        if let Some(from) = self.filter.window.from {
            return from;
        }
        let history = self.current();
        match history.first_with_all_values() {
            Some(serial) => history.time(serial),
            None => Time::ZERO,
        }
    }
}
