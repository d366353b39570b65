//! The files that a command refuses to write over.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};

use super::captures::is_standard_stream;
use crate::capture::{Fault, ReadStatus, Source, is_binary};
use crate::export::{TIMELINE_COLUMNS, TransferFormat};
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::Model;
use crate::replay::Sequence;
use crate::text::{decode, name_of};

/// The header of what `replay --dry-run` lists.
pub(super) const LISTING_HEADER: &str = "time,setup,data";
/// Further down, a line that is nearly a log's is more likely part of a program.
const MAX_LINES_ABOVE_LOG: u64 = 100;
const SEAL: &str = "\n\n# Once edited, this file is safe from -o. The draft's checksum is ";

/// An export may replace other text, but not a capture, a log, or what somebody wrote by hand.
pub(super) fn refuse_if_irreplaceable(path: &Path) -> Result<()> {
    let mut head = Vec::new();
    let has_head = path.is_file()
        && File::open(path).and_then(|file| file.take(64 << 10).read_to_end(&mut head)).is_ok();
    if has_head && (is_binary(&head) || (!is_own_export(&head) && holds_log(path))) {
        bail!("{} is a capture, and would be lost; choose another name for -o", name_of(path));
    }
    let text = decode(&head);
    if is_edited_model(&text) {
        bail!(
            "{} is a model file that has been edited, and would be lost; choose another name for -o",
            name_of(path)
        );
    } else if is_written_sequence(&text) {
        bail!("{} is a sequence, and would be lost; choose another name for -o", name_of(path));
    }
    Ok(())
}

/// A drafted model file with a last line that shows whether it has been edited since.
pub(super) fn sealed(draft: &str) -> String {
    let mut checksum = flate2::Crc::new();
    checksum.update(draft.as_bytes());
    format!("{draft}{SEAL}{:08x}.", checksum.sum())
}

fn is_edited_model(text: &str) -> bool {
    let text = text.trim_end();
    let is_draft = text.rsplit_once(SEAL).is_some_and(|(draft, _)| sealed(draft) == text);
    let has_channels = text.contains("[[input") || text.contains("[[output");
    has_channels && !is_draft && !Model::all().iter().any(|model| model.source.trim_end() == text)
}

/// A timeline is a sequence too, but can be exported again.
fn is_written_sequence(text: &str) -> bool {
    !text.starts_with(TIMELINE_COLUMNS) && Sequence::is_meant(text)
}

/// A log counts even if its first row has a mistake.
fn holds_log(path: &Path) -> bool {
    let Ok(source) = Source::path(path) else { return false };
    let mut reader = EventReader::new(vec![source], Selection::default(), ReadOptions::default());
    loop {
        match reader.advance(Duration::MAX, &mut |_| {}) {
            _ if reader.summary().packets > 0 || reader.summary().log_format.is_some() => return true,
            Err(error) => return matches!(error.fault(), Fault::BadRow { line: ..=MAX_LINES_ABOVE_LOG, .. }),
            Ok(ReadStatus::End) => return false,
            Ok(_) => {}
        }
    }
}

/// Two exports are transfer logs too. They are known by being written exactly as denshark writes.
fn is_own_export(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head);
    let mut lines = head.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
    let is_listed_output = |line: &str| {
        matches!(line.split(',').collect::<Vec<_>>()[..], [time, setup, _]
            if time.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 6) && setup.starts_with("0x") && setup.len() == 18)
    };
    match lines.next() {
        Some(LISTING_HEADER) => lines.all(is_listed_output),
        header => header == Some(&TransferFormat::csv_header()),
    }
}

/// Links and other spellings of an input's path count too, and so does a redirected standard input.
pub(super) fn refuse_if_input(output: &Path, inputs: &[PathBuf], models: &[Option<&Model>]) -> Result<()> {
    let identity = |path: &Path| match path {
        _ if is_standard_stream(path) => same_file::Handle::stdin().ok(),
        _ => path.is_file().then(|| same_file::Handle::from_path(path).ok())?,
    };
    let mut inputs =
        inputs.iter().map(PathBuf::as_path).chain(models.iter().flatten().filter_map(|model| model.file()));
    if identity(output).is_some_and(|output| inputs.any(|input| identity(input).as_ref() == Some(&output))) {
        bail!("{} is the input, which is never overwritten; choose another name for -o", name_of(output));
    }
    Ok(())
}

/// Checks a place for a new capture before any work is done. Pipes and devices hold nothing to lose.
pub(super) fn refuse_if_occupied(path: &Path, force: bool) -> Result<()> {
    if is_standard_stream(path) && io::stdout().is_terminal() {
        bail!("a capture is binary and would garble the terminal; redirect it, pipe it, or name a file");
    } else if !is_standard_stream(path) && path.is_file() && !force {
        bail!("{} exists already; add --force to overwrite it", name_of(path));
    } else if !is_standard_stream(path) && path.is_dir() {
        bail!("{} is a directory; name a file", name_of(path));
    }
    Ok(())
}
