//! Takes in a file that was saved again, and keeps the user's place in it.

use std::time::Duration;

use super::{App, Load, Motion, Notice};
use crate::model::Model;
use crate::text::RemarkKind;
use crate::tui::files::Revision;
use crate::tui::history::RawHistory;
use crate::tui::store::Store;
use crate::tui::viewport::Viewport;

/// The notice of a reload goes away by itself, so that the next save can be seen to bring it back.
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
        if self.motion == Motion::Replaying || matches!(self.load, Load::Reading(..)) {
            return;
        }
        for result in std::mem::take(&mut self.waiting_reloads) {
            self.mistake = result.and_then(|revision| self.apply(revision)).err();
            let notice = Notice {
                text: "Reloaded.".to_owned(),
                is_trouble: false,
                time_left: Some(NOTICE_TIME),
            };
            self.notice = self.mistake.is_none().then_some(notice);
            if self.mistake.is_none() {
                self.show_warnings();
            }
        }
    }

    /// Puts the first warning in the footer, if there is one, so that it is seen before a show is played.
    pub fn show_warnings(&mut self) {
        let warnings: Vec<_> = self
            .remarks()
            .filter(|remark| remark.kind == RemarkKind::Warning)
            .collect();
        match warnings[..] {
            [] => {}
            [only] => self.complain(only.text.clone()),
            [first, ..] => self.complain(format!(
                "{}; W lists all {} warnings",
                first.text,
                warnings.len()
            )),
        }
    }

    fn apply(&mut self, revision: Revision) -> Result<(), String> {
        match revision {
            Revision::Show(show, remarks) => (self.show, self.show_remarks) = (Some(show), remarks),
            // A capture that was damaged all along must still follow its model file.
            Revision::Timeline(Store {
                damage: Some(damage),
                ..
            }) if self.store.damage.is_none() => {
                return Err(damage);
            }
            Revision::Timeline(store) => self.replace_store(store),
        }
        Ok(())
    }

    fn replace_store(&mut self, store: Store) {
        let showed_all = self.viewport.span >= self.whole().span;
        let selected_name = self
            .model()
            .channels()
            .get(self.selected)
            .map(|channel| channel.name());
        let before = self.decoded().controller;

        self.store = store;
        let is_same_device = |place: &usize| {
            self.store
                .histories
                .get(*place)
                .is_some_and(|history| history.controller.address == before.address)
        };
        // Several attachments can have one address, so the old place is tried first.
        let mut places = [self.history]
            .into_iter()
            .chain(0..self.store.histories.len());
        self.history = places.find(is_same_device).unwrap_or(0);
        let shows_raw = self.raw.is_some() && !self.decoded().model().has_name_of(Model::raw());
        self.raw = shows_raw.then(|| RawHistory::of(self.decoded()));
        // Models are equal if their names are, but an edited model file may send other requests.
        self.has_shown_disclosure &= self.decoded().model().source == before.model.source;

        let selected = selected_name.and_then(|name| self.model().channel(name));
        self.selected = selected.map_or(0, |channel| channel.index());
        let whole = self.whole();
        let span = self.viewport.span.min(whole.span);
        self.viewport = if showed_all {
            whole
        } else {
            Viewport {
                span,
                ..self.viewport
            }
            .within(whole)
        };
        self.mark = self
            .mark
            .map(|mark| mark.clamp(self.store.start, self.store.end));
        self.put_cursor(self.cursor);
    }
}
