//! The files of one input, as the user named them.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use glob::MatchOptions;

use super::interruptible::until_interrupted;
use crate::capture::{InputFile, Source};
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
        let paths = arguments
            .iter()
            .map(|argument| expand(argument))
            .collect::<Result<Vec<_>>>()?
            .concat();
        Ok(Self {
            paths,
            entry: entry.map(str::to_owned),
        })
    }

    /// Finds out what each file is, which for a pipe means waiting for its first bytes.
    pub fn open(&self, selection: Selection) -> Result<Vec<InputFile>> {
        self.open_through(|source| source, selection)
    }

    /// Opens the files for `extract`, which reads them twice, and takes a log's rows as packets. A pipe is
    /// saved until its end or Ctrl-C. That is how a live capture ends, and the packets before it are still
    /// wanted.
    pub fn open_for_copying(&self, selection: Selection) -> Result<Vec<InputFile>> {
        let _deferred = self
            .paths
            .iter()
            .any(|path| !path.is_file())
            .then(signals::DeferredEnding::start);
        let files = self.open_through(until_interrupted, selection)?.into_iter();
        Ok(files
            .map(InputFile::into_stored)
            .collect::<Result<_, _>>()?)
    }

    fn open_through(
        &self,
        wrap: impl Fn(Source) -> Source,
        selection: Selection,
    ) -> Result<Vec<InputFile>> {
        let source = |path: &PathBuf| {
            if means_standard_io(path) {
                Ok(Source::reader("standard input", io::stdin()))
            } else {
                Source::path(path)
            }
        };
        let sources = self
            .paths
            .iter()
            .map(|path| source(path).map(&wrap))
            .collect::<Result<_, _>>()?;
        Ok(detect::open(
            sources,
            self.entry.as_deref(),
            selection.catalogue(),
        )?)
    }
}

/// Expands `*` and `?` where no shell has done so, as for a path that PowerShell put in quotes.
/// Brackets are ordinary in file names.
fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    let pattern = path
        .to_str()
        .filter(|text| text.contains(['*', '?']) && !path.exists());
    let options = MatchOptions {
        case_sensitive: !cfg!(windows),
        ..MatchOptions::new()
    };
    let Some(matches) =
        pattern.and_then(|pattern| glob::glob_with(&pattern.replace('[', "[[]"), options).ok())
    else {
        return Ok(vec![path.to_owned()]);
    };
    let matches: Vec<_> = matches.flatten().collect();
    ensure!(
        !matches.is_empty(),
        "no file matches {}; check the path",
        name_of(path)
    );
    Ok(matches)
}
