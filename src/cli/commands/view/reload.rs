//! Which files the browser watches, and how they are opened again after a save.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use super::View;
use super::review::with_reviewer;
use crate::cli::captures::InputPaths;
use crate::identify::Selection;
use crate::model::Model;
use crate::text::{Remark, name_of};
use crate::timeline::Filter;
use crate::tui::{Reloader, Reopened, WatchedFiles};

impl View {
    /// The files that cause a reload when they are saved. Returns `None` if the input comes through a pipe.
    pub(super) fn watched_files(&self, inputs: &InputPaths) -> Option<WatchedFiles> {
        let model_file = self.selection().model.and_then(Model::file).map(PathBuf::from);
        let files: Vec<_> = inputs.paths.iter().cloned().chain(model_file).collect();
        (!files.is_empty() && files.iter().all(|file| file.is_file())).then(|| WatchedFiles::new(files))
    }

    pub(super) fn reloader(
        self: &Arc<Self>,
        files: WatchedFiles,
        reopen: impl Fn(&Self) -> Result<Reopened> + Send + 'static,
    ) -> Reloader {
        let view = Arc::clone(self);
        Reloader { files, reopen: Box::new(move || reopen(&view).map_err(|error| format!("{error:#}"))) }
    }

    pub(super) fn reopen(&self, inputs: &InputPaths, filter: &Filter) -> Result<Reopened> {
        let model = self.selection().model.map(as_saved_now).transpose()?;
        let input = self.open(inputs, Selection { model, ..self.selection() })?;
        Ok(Reopened::Timeline(Box::new(with_reviewer(input, filter))))
    }

    /// Reloads the show. The controller stays open with the model that it was opened with.
    pub(super) fn reopen_show(&self, inputs: &InputPaths, model: &'static Model) -> Result<Reopened> {
        let (show, mut remarks) = self.show(inputs, model)?;
        if let Some(file) = model.file()
            && as_saved_now(model)?.source != model.source
        {
            remarks.push(Remark::warning(format_args!(
                "{} has changed, but the attached controller keeps the version that it was opened with; quit and start again",
                name_of(file)
            )));
        }
        Ok(Reopened::Show(show, remarks))
    }
}

/// Reads a model's file again. A built-in model stays as it is.
fn as_saved_now(model: &'static Model) -> Result<&'static Model> {
    model.file().map_or(Ok(model), |file| Model::load(file).map_err(anyhow::Error::msg))
}
