//! The files that a command reads.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use same_file::Handle;

use crate::input::means_standard_io;
use crate::model::{Catalogue, Model};
use crate::text::name_of;

#[derive(Clone, Copy)]
pub(in crate::cli) struct Inputs<'a> {
    paths: &'a [PathBuf],
    /// The model that each flag names, which may have come from a file.
    models: &'a [Option<&'static Model>],
}

impl<'a> Inputs<'a> {
    pub fn new(paths: &'a [PathBuf], models: &'a [Option<&'static Model>]) -> Self {
        Self { paths, models }
    }

    pub(super) fn refuse_as_output(self, output: &Path) -> Result<()> {
        ensure!(
            !self.include(output),
            "{} is the input, which is never overwritten; choose another name for -o",
            name_of(output)
        );
        Ok(())
    }

    /// Whether this file is one of them, even through a link, another spelling of the path, or a
    /// redirected standard input.
    pub(super) fn include(self, path: &Path) -> bool {
        let named = self.paths.iter().map(PathBuf::as_path);
        let model_files = self.models().filter_map(|model| model.file());
        let mut inputs = named.chain(model_files);
        inputs.any(|input| is_same_file(input, path))
    }

    /// The models by whose channels a table is known for a sequence.
    pub(super) fn catalogue(self) -> Catalogue {
        let loaded = self.models().find(|model| model.file().is_some());
        Catalogue::with(loaded)
    }

    fn models(self) -> impl Iterator<Item = &'static Model> {
        self.models.iter().flatten().copied()
    }
}

pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    let identity = identity_of(a);
    identity.is_some() && identity == identity_of(b)
}

/// Whether standard output is redirected to this file, as `/dev/stdout` then says too.
pub(super) fn is_standard_output(path: &Path) -> bool {
    let identity = identity_of(path);
    identity.is_some() && identity == Handle::stdout().ok()
}

fn identity_of(path: &Path) -> Option<Handle> {
    if means_standard_io(path) {
        return Handle::stdin().ok();
    }
    // Opening a named pipe would wait for its other end.
    if !path.is_file() {
        return None;
    }
    Handle::from_path(path).ok()
}
