//! The arguments that name a capture's files.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::messages;
use crate::capture::{self, Source};

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn source(path: &Path) -> Result<Source, capture::Error> {
    if is_standard_stream(path) {
        Ok(Source::reader("standard input", io::stdin()))
    } else {
        Source::path(path)
    }
}

/// How archives among the inputs are read.
#[derive(Args, Debug)]
pub(super) struct ArchiveFlags {}

#[derive(Args, Debug)]
pub(super) struct Captures {
    /// A capture or text log, the files of one ring buffer, or - for standard input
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
pub(super) fn sources(paths: &[PathBuf], _archive: &ArchiveFlags) -> Result<Vec<Source>> {
    let numbers: BTreeSet<u64> = paths.iter().filter_map(|path| ring_number(path)).collect();
    if let Some((before, _)) = numbers.iter().zip(numbers.iter().skip(1)).find(|(a, b)| **b - **a > 1) {
        messages::warning(format_args!(
            "file {} of the ring buffer is not among these, so the capture has a gap",
            before + 1
        ));
    }
    Ok(paths.iter().map(|path| source(path)).collect::<Result<_, _>>()?)
}

/// Wireshark names a ring buffer's files like `drive_00002_20260101120000.pcapng`.
fn ring_number(path: &Path) -> Option<u64> {
    let parts: Vec<&str> = path.file_name()?.to_str()?.split(['_', '.']).collect();
    let has_digits = |count: usize| {
        move |part: &&&str| part.len() == count && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    parts.iter().find(has_digits(14)).and(parts.iter().rfind(has_digits(5)))?.parse().ok()
}
