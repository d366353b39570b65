//! Reads the input again after a save. The old version stays on the screen meanwhile.

use std::thread;

use super::loader::{BrowserInput, load};
use super::store::Store;
use super::watch::{LOOK_INTERVAL, WatchedFiles};
use crate::replay::Script;
use crate::text::Remark;

/// The files to watch, and how to open them again.
pub(crate) struct Reloader {
    pub files: WatchedFiles,
    /// It must print nothing, since the browser has the terminal. Its error is the mistake to show.
    pub reopen: Box<dyn FnMut() -> Result<Reopened, String> + Send>,
}

pub(crate) enum Reopened {
    /// What the lanes show.
    Timeline(Box<BrowserInput>),
    /// What `r` plays on an attached controller, and the warnings about it.
    Show(Script, Vec<Remark>),
}

/// A [`Reopened`] input that has been read to its end.
pub(super) enum Revision {
    Timeline(Store),
    Show(Script, Vec<Remark>),
}

impl Reloader {
    /// Waits for the next save, and reads what was saved.
    pub(super) fn next_revision(&mut self) -> Result<Revision, String> {
        while !self.files.should_reload() {
            thread::sleep(LOOK_INTERVAL);
        }
        // A virus scanner may lock a file for a moment just after it is saved.
        (self.reopen)().and_then(Revision::read).or_else(|_| {
            thread::sleep(LOOK_INTERVAL);
            (self.reopen)().and_then(Revision::read)
        })
    }
}

impl Revision {
    pub fn read(reopened: Reopened) -> Result<Self, String> {
        let mut feed = match reopened {
            Reopened::Timeline(feed) => feed,
            Reopened::Show(show, remarks) => return Ok(Self::Show(show, remarks)),
        };
        let mut store = Store::default();
        let (end, _) = load(&mut feed, |batch| {
            store.receive(batch);
            true
        });
        store.finish(end);
        if store.histories.is_empty() {
            return Err(store.damage.unwrap_or_else(|| feed.reviewer.why_empty(&feed.reader)));
        }
        Ok(Self::Timeline(store))
    }
}
