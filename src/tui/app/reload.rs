//! Takes in a file that was saved again, and keeps the user's place in it.

use std::time::Duration;

use super::{App, Motion};
use crate::identify::Controller;
use crate::tui::files::Revision;
use crate::tui::history::{History, RawHistory};
use crate::tui::store::Store;

/// The notice of a reload goes away by itself, so that the user sees the next save bring it back.
const NOTICE_TIME: Duration = Duration::from_secs(2);

impl App {
    /// Takes a new version, or the mistake that it has. During a replay, it waits for the end.
    pub fn reload(&mut self, result: Result<Revision, String>) {
        if result.is_ok() {
            self.waiting_reloads.clear();
        }
        self.waiting_reloads.push(result);
        if self.motion == Motion::Replaying {
            self.tell("A file was saved. It reloads when the replay ends; Esc stops the replay.");
        }
        self.apply_waiting_reloads();
    }

    pub(super) fn apply_waiting_reloads(&mut self) {
        if self.motion == Motion::Replaying || self.load.is_reading() {
            return;
        }
        for result in std::mem::take(&mut self.waiting_reloads) {
            let applied = result.and_then(|revision| self.apply(revision));
            match applied {
                Ok(()) => {
                    self.mistake = None;
                    self.tell_briefly("Reloaded.", NOTICE_TIME);
                    self.announce_warnings();
                }
                Err(mistake) => {
                    self.mistake = Some(mistake);
                    self.notice = None;
                }
            }
        }
    }

    fn apply(&mut self, revision: Revision) -> Result<(), String> {
        match revision {
            Revision::Show(show) => self.show = Some(show),
            Revision::Timeline(store) => {
                // Only new damage is refused. A capture that was damaged all along must still
                // follow its model file.
                if self.store.damage.is_none()
                    && let Some(damage) = &store.damage
                {
                    return Err(damage.clone());
                }
                self.replace_store(store);
            }
        }
        Ok(())
    }

    fn replace_store(&mut self, store: Store) {
        let showed_all = self.viewport.span >= self.whole().span;
        let old_channel = self.model().channels().get(self.selected);
        let old_controller = self.decoded().controller;

        self.store = store;
        self.keep_controller(old_controller);

        let channel = old_channel.and_then(|old| self.model().channel(old.name()));
        self.selected = channel.map_or(0, |channel| channel.index());

        let whole = self.whole();
        if showed_all {
            self.viewport = whole;
        } else {
            self.viewport.span = self.viewport.span.min(whole.span);
            self.viewport = self.viewport.within(whole);
        }
        if let Some(mark) = self.mark {
            self.mark = Some(mark.clamp(self.store.start, self.store.end));
        }
        self.put_cursor(self.cursor);
        self.search_again();
    }

    /// Shows the new store's controller at the same address as the old one, or else its first.
    fn keep_controller(&mut self, old: Controller) {
        let histories = &self.store.histories;
        let has_same_address = |history: &History| history.controller.address == old.address;
        // Several attachments can have one address, so the old place is tried first.
        if !histories.get(self.history).is_some_and(has_same_address) {
            self.history = histories.iter().position(has_same_address).unwrap_or(0);
        }
        if self.raw.is_some() && !self.is_always_raw() {
            self.raw = Some(RawHistory::of(self.decoded()));
        } else {
            self.raw = None;
        }
        // An edited model file keeps its name, but may send other requests.
        if self.decoded().model().source != old.model.source {
            self.has_shown_disclosure = false;
        }
    }
}
