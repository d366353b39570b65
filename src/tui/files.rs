//! Opens the files that `view` was given, at first and again after each save. The old version
//! stays on the screen while a new one is read.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use anyhow::{Error, Result};

use super::loader::load;
use super::store::Store;
use super::watch::{LOOK_INTERVAL, WatchedFiles};
use crate::identify::{ReadOptions, Selection};
use crate::input::{CaptureOrSequence, Input, InputPaths};
use crate::model::{Model, PairOrder};
use crate::replay::{Script, Show, lamp_show};
use crate::scan::{Scan, nothing_found};
use crate::sequence::Notes;
use crate::text::{Remark, name_of};
use crate::timeline::Filter;

/// The files, and how the user asked for them to be read.
pub(crate) struct ViewedFiles {
    paths: InputPaths,
    selection: Selection,
    pub(super) filter: Filter,
    /// The Type 2 byte order that the user has stated.
    pub(super) stated_order: Option<PairOrder>,
    /// The input and its model file, or `None` if the input cannot be read again, as from a pipe.
    watched: Option<WatchedFiles>,
}

/// A version of the files that has been read to its end.
pub(super) enum Revision {
    /// What the lanes show.
    Timeline(Store),
    Show(AttachedShow),
}

/// What `r` plays on an attached controller when no recorded outputs are marked.
pub(crate) struct AttachedShow {
    /// Without a file, the show tries the lamps.
    pub(super) file: Option<String>,
    pub(super) script: Script,
    pub(super) remarks: Vec<Remark>,
}

/// A show that has been read, but not yet fitted to a controller.
pub(crate) struct NamedShow {
    show: Show,
    remarks: Vec<Remark>,
}

impl NamedShow {
    pub fn models(&self) -> &[&'static Model] {
        self.show.models()
    }
}

impl AttachedShow {
    pub(super) fn of_lamps(model: &'static Model, order: PairOrder) -> Self {
        Self {
            file: None,
            script: lamp_show(model, order),
            remarks: Vec::new(),
        }
    }
}

impl ViewedFiles {
    pub fn watch(
        paths: InputPaths,
        selection: Selection,
        filter: Filter,
        order: Option<PairOrder>,
    ) -> Self {
        let model_file = selection.model.and_then(Model::file).map(PathBuf::from);
        let files: Vec<_> = paths.paths.iter().cloned().chain(model_file).collect();
        let can_reload = !files.is_empty() && files.iter().all(|file| file.is_file());
        let watched = can_reload.then(|| WatchedFiles::new(files));
        Self {
            paths,
            selection,
            filter,
            stated_order: order,
            watched,
        }
    }

    pub fn is_watched(&self) -> bool {
        self.watched.is_some()
    }

    /// Opens the files for the lanes to show.
    pub fn open(&self, selection: Selection) -> Result<Input> {
        let input = CaptureOrSequence::new(self.paths.open(selection)?, selection)?;
        input.into_input_with_doubts(self.stated_order.unwrap_or_default())
    }

    /// Reads the files as a show, if there are any. `model` beats the one that the user has named.
    pub fn read_show(&self, model: Option<&'static Model>) -> Result<Option<NamedShow>> {
        if self.paths.paths.is_empty() {
            return Ok(None);
        }
        let selection = Selection {
            model: model.or(self.selection.model),
            ..self.selection
        };
        let input = CaptureOrSequence::stored(&self.paths, selection)?;
        let mut remarks = Vec::new();
        let show = input.into_show(|_| {}, |remark| remarks.push(remark))?;
        Ok(Some(NamedShow { show, remarks }))
    }

    /// What `r` plays on an attached controller of this model.
    pub fn fit_show(&self, show: Option<NamedShow>, model: &'static Model) -> Result<AttachedShow> {
        let order = self.stated_order.unwrap_or_default();
        let Some(NamedShow { show, mut remarks }) = show else {
            return Ok(AttachedShow::of_lamps(model, order));
        };
        let script = show.script(model, order)?;
        remarks.extend(show.doubts_without_flags(&script));
        Ok(AttachedShow {
            file: Some(show.name),
            script,
            remarks,
        })
    }

    /// Waits for the next save, and reads what was saved: the show of an `attached` model, or else
    /// the timeline. The error is the mistake to show.
    pub(super) fn next_revision(
        &mut self,
        attached: Option<&'static Model>,
    ) -> Result<Revision, String> {
        while !self.should_reload() {
            thread::sleep(LOOK_INTERVAL);
        }
        let mut revision = self.reload(attached);
        if revision.is_err() {
            // A virus scanner may lock a file for a moment just after it is saved.
            thread::sleep(LOOK_INTERVAL);
            revision = self.reload(attached);
        }
        revision.map_err(|error| format!("{error:#}"))
    }

    fn should_reload(&mut self) -> bool {
        self.watched
            .as_mut()
            .is_some_and(WatchedFiles::should_reload)
    }

    fn reload(&self, attached: Option<&'static Model>) -> Result<Revision> {
        match attached {
            Some(model) => self.reload_show(model),
            None => self.reload_timeline(),
        }
    }

    fn reload_timeline(&self) -> Result<Revision> {
        let model = self.selection.model.map(as_saved_now).transpose()?;
        let selection = Selection {
            model,
            ..self.selection
        };
        let input = self.open(selection)?;
        let notes = Arc::clone(&input.notes);
        let scan = input.into_scan(self.filter.clone(), ReadOptions::STATUSES);
        Revision::timeline(scan, notes)
    }

    /// Reads the show again. The controller stays open with the model that it was opened with.
    fn reload_show(&self, model: &'static Model) -> Result<Revision> {
        let mut show = self.fit_show(self.read_show(Some(model))?, model)?;
        if let Some(file) = model.file().map(name_of)
            && as_saved_now(model)?.source != model.source
        {
            show.remarks.push(Remark::warning(format_args!(
                "{file} has changed, but the attached controller keeps the version \
                 that it was opened with; quit and start again"
            )));
        }
        Ok(Revision::Show(show))
    }
}

impl Revision {
    pub fn timeline(mut scan: Scan, notes: Arc<Notes>) -> Result<Self> {
        let mut store = Store {
            notes,
            ..Store::default()
        };
        let end = load(&mut scan, |batch| {
            store.receive(batch);
            true
        });
        store.finish(end);
        if store.histories.is_empty() {
            return Err(match store.damage {
                Some(damage) => Error::msg(damage),
                None => nothing_found(&scan),
            });
        }
        Ok(Self::Timeline(store))
    }
}

/// Reads a model's file again. A built-in model stays as it is.
fn as_saved_now(model: &'static Model) -> Result<&'static Model> {
    match model.file() {
        Some(file) => Model::load(file).map_err(Error::msg),
        None => Ok(model),
    }
}
