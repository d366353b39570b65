//! The arguments that name a capture's files.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};

use super::messages;
use crate::capture::{self, RingFile, Source};
use crate::text::name_of;
use crate::usb;

pub(super) const STANDARD_INPUT: &str = "standard input";

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn source(path: &Path) -> Result<Source, capture::Error> {
    if is_standard_stream(path) {
        Ok(Source::reader(STANDARD_INPUT, io::stdin()))
    } else {
        Source::path(path)
    }
}

/// PowerShell puts quotes around a path with a space, and then nobody has expanded its wildcards.
fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    let pattern = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists());
    let Some(matches) = pattern.and_then(|pattern| glob::glob(&pattern.replace('[', "[[]")).ok()) else {
        return Ok(vec![path.to_owned()]);
    };
    let matches: Vec<_> = matches.flatten().collect();
    ensure!(!matches.is_empty(), "no file matches {}; check the path", name_of(path));
    Ok(matches)
}

/// How archives among the inputs are read.
#[derive(Args, Debug)]
pub(super) struct ArchiveFlags {
    /// Which capture to read from a zip or tar archive that holds several
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
}

#[derive(Args, Debug)]
pub(super) struct Captures {
    /// A capture, text log or archive, the files of one ring buffer, or - for standard input
    #[arg(value_name = "CAPTURE", required = true, value_hint = ValueHint::FilePath)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    archive: ArchiveFlags,
}

impl Captures {
    pub fn sources(&self) -> Result<Vec<Source>> {
        sources(&self.paths, &self.archive)
    }
}

/// The files of one capture.
pub(super) fn sources(paths: &[PathBuf], archive: &ArchiveFlags) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for path in paths.iter().map(|path| expand(path)).collect::<Result<Vec<_>>>()?.concat() {
        let mut source = source(&path)?;
        source.options.entry.clone_from(&archive.entry);
        sources.extend(usb::capture_files(source)?);
    }
    let numbers: BTreeSet<u64> =
        sources.iter().filter_map(|source| Some(RingFile::parse(source.name())?.number)).collect();
    if let Some((before, _)) = numbers.iter().zip(numbers.iter().skip(1)).find(|(a, b)| **b - **a > 1) {
        messages::warning(format_args!(
            "file {} of the ring buffer is not among these, so the capture has a gap",
            before + 1
        ));
    }
    Ok(sources)
}
