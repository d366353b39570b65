//! The files of one input, as the user named them.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use glob::MatchOptions;

use super::interruptible::until_interrupted;
use crate::capture::{self, InputFile, Source};
use crate::identify::Selection;
use crate::text::name_of;
use crate::{detect, signals};

pub(crate) fn means_standard_io(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The files of one input, with their wildcards expanded.
#[derive(Clone, Debug)]
pub(crate) struct InputPaths {
    pub paths: Vec<PathBuf>,
    entry: Option<String>,
}

impl InputPaths {
    pub fn resolve(arguments: &[PathBuf], entry: Option<&str>) -> Result<Self> {
        let mut paths = Vec::new();
        for argument in arguments {
            paths.extend(expand(argument)?);
        }
        Ok(Self {
            paths,
            entry: entry.map(str::to_owned),
        })
    }

    /// Finds out what each file is, which for a pipe means waiting for its first bytes.
    pub fn open(&self, selection: Selection) -> Result<Vec<InputFile>> {
        self.open_through(Ok, selection)
    }

    /// Opens the files for `extract`, which reads them twice, and takes a log's rows as packets. A
    /// pipe is saved until its end or Ctrl-C. That is how a live capture ends, and the packets
    /// before it are still wanted.
    pub fn open_for_copying(&self, selection: Selection) -> Result<Vec<InputFile>> {
        let has_pipe = self.paths.iter().any(|path| !path.is_file());
        let _deferred = has_pipe.then(signals::DeferredEnding::start);
        let mut stored = Vec::new();
        for file in self.open_through(until_interrupted, selection)? {
            stored.push(file.into_stored()?);
        }
        Ok(stored)
    }

    fn open_through(
        &self,
        wrap: impl Fn(Source) -> Result<Source, capture::Error>,
        selection: Selection,
    ) -> Result<Vec<InputFile>> {
        let mut sources = Vec::new();
        for path in &self.paths {
            let source = if means_standard_io(path) {
                Source::reader("standard input", io::stdin())
            } else {
                Source::path(path)?
            };
            sources.push(wrap(source)?);
        }
        let entry = self.entry.as_deref();
        Ok(detect::open(sources, entry, selection.catalogue())?)
    }
}

/// Expands `*` and `?` where no shell has done so, as for a path that PowerShell put in quotes.
/// Brackets are ordinary in file names.
fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    let as_it_is = || Ok(vec![path.to_owned()]);
    let pattern = match path.to_str() {
        Some(text) if text.contains(['*', '?']) && !path.exists() => text.replace('[', "[[]"),
        _ => return as_it_is(),
    };
    let options = MatchOptions {
        case_sensitive: !cfg!(windows),
        ..MatchOptions::new()
    };
    let Ok(matches) = glob::glob_with(&pattern, options) else {
        return as_it_is();
    };
    let matches: Vec<_> = matches.flatten().collect();
    ensure!(
        !matches.is_empty(),
        "no file matches {}; check the path",
        name_of(path)
    );
    Ok(matches)
}
