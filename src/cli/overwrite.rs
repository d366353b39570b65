//! Which files a command may write over.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::dry_run::LISTING_HEADER;
use super::output::Output;
use super::replacement::temporary_beside;
use crate::analysis::draft::seal;
use crate::capture::{FileKind, FileProblem, TextKind, Unsupported};
use crate::detect::kind_of;
use crate::export::{TIMELINE_COLUMNS, TransferFormat};
use crate::input::means_standard_io;
use crate::model::{Catalogue, Model};
use crate::signals::DeferredEnding;
use crate::text::{decode, name_of};

/// No model file is longer than this, and neither is the first line of an export.
const MAX_START_BYTES: u64 = 1 << 20;
/// How the reports of `check`, `diff` and `fields` start, and any JSON. They quote payloads in hex.
const REPORT_STARTS: [&str; 6] = ["error[", "warning[", "note[", "A ", "Device ", "{"];

/// The file of `-o`, checked before any work is done, or else standard output.
///
/// An input is never replaced. Another file that denshark could read needs `--force`, unless it starts
/// as an export does, or is an unedited draft. A CSV or TOML file may hold edits all the same, so it
/// gets a backup.
pub(super) fn open_export(
    output: Option<&Path>,
    inputs: &[PathBuf],
    models: &[Option<&'static Model>],
    force: bool,
) -> Result<Output> {
    let Some(output) = output.filter(|path| !means_standard_io(path)) else {
        return Ok(Output::stdout());
    };
    refuse_if_input(output, inputs, models)?;
    if !output
        .metadata()
        .is_ok_and(|old| old.is_file() && old.len() > 0)
    {
        return Ok(Output::file(output));
    }
    let catalogue = Catalogue::with(
        models
            .iter()
            .flatten()
            .copied()
            .find(|model| model.file().is_some()),
    );
    let mut start = Vec::new();
    let read =
        File::open(output).and_then(|file| file.take(MAX_START_BYTES).read_to_end(&mut start));
    read.with_context(|| format!("cannot read {}, which -o would replace", name_of(output)))?;
    let kind = kind_of(&mut File::open(output)?, catalogue);
    if let Some(what) = readable_content(&kind).filter(|_| !force && !is_export(&start, &kind)) {
        bail!(
            "{} is {what}, and would be lost; choose another name for -o, or add --force",
            name_of(output)
        );
    }
    let needs_backup = matches!(
        kind,
        Ok(FileKind::Text(
            TextKind::Sequence { .. } | TextKind::TransferLog | TextKind::ModelFile,
            _
        )) | Err(FileProblem::NoTimeColumn { .. })
    ) || ["csv", "toml"].iter().any(|own| {
        output
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(own))
    });
    let backups = std::iter::successors(Some(output.to_owned()), |path| {
        Some([path.as_os_str(), "bak".as_ref()].join(".".as_ref()).into())
    });
    let backup = backups
        .skip(1)
        .find(|path| refuse_if_input(path, inputs, models).is_ok());
    Output::replacing(output, backup.filter(|_| needs_backup))
}

/// Whether a file's first line is that of an export, or it is a model file just as denshark wrote it.
fn is_export(start: &[u8], kind: &Result<FileKind, FileProblem>) -> bool {
    let first_line = String::from_utf8_lossy(
        start
            .split(|byte| *byte == b'\n')
            .next()
            .unwrap_or_default(),
    );
    match kind {
        Ok(FileKind::Text(TextKind::ModelFile, _)) => {
            let text = decode(start);
            seal::is_unedited(text.trim_end())
                || Model::all()
                    .iter()
                    .any(|model| model.source.trim_end() == text.trim_end())
        }
        Ok(FileKind::Text(TextKind::HexLines { .. }, _)) => {
            REPORT_STARTS.iter().any(|own| first_line.starts_with(own))
        }
        _ => {
            first_line.starts_with(TIMELINE_COLUMNS)
                || first_line.trim_end() == TransferFormat::csv_header()
                || first_line.trim_end().trim_end_matches(",endpoint") == LISTING_HEADER
        }
    }
}

/// What a file is, if denshark could read it or it was meant for denshark.
fn readable_content(kind: &Result<FileKind, FileProblem>) -> Option<&'static str> {
    match kind {
        Ok(FileKind::Text(TextKind::Sequence { .. }, _)) => Some("a sequence"),
        Ok(FileKind::Text(TextKind::ModelFile, _)) => Some("a model file that has been edited"),
        Ok(FileKind::Text(..)) | Err(FileProblem::BadRow { .. }) => Some("a log"),
        Ok(FileKind::Pcap | FileKind::PcapNg) => Some("a capture"),
        Err(FileProblem::Unsupported(
            Unsupported::WiresharkExport(_) | Unsupported::TextListing,
        )) => None,
        Err(FileProblem::Unsupported(Unsupported::Workbook)) => Some("a workbook"),
        Err(problem) if problem.is_unknown_content() => None,
        Ok(FileKind::Zip | FileKind::Tar) | Err(_) => Some("an archive or a capture"),
    }
}

/// Checks the path for a new capture before any work is done. A pipe or device needs no `--force`, since it
/// holds nothing to lose.
pub(super) fn check_new_capture(
    output: &Path,
    inputs: &[PathBuf],
    models: &[Option<&Model>],
    force: bool,
) -> Result<()> {
    if means_standard_io(output) {
        if io::stdout().is_terminal() {
            bail!(
                "a capture is binary and would garble the terminal; redirect it, pipe it, or name a file"
            );
        }
        return Ok(());
    }
    refuse_if_input(output, inputs, models)?;
    if output.is_file() && !force {
        bail!(
            "{} exists already; add --force to overwrite it",
            name_of(output)
        );
    } else if output.is_dir() {
        bail!("{} is a directory; name a file", name_of(output));
    }
    Ok(())
}

/// Creates the file that [`check_new_capture`] has allowed.
pub(super) fn create_capture(path: &Path, force: bool) -> Result<File> {
    let may_exist = force || (path.exists() && !path.is_file());
    let file = if may_exist {
        File::create(path)
    } else {
        File::create_new(path)
    };
    file.with_context(|| format!("cannot write {}", name_of(path)))
}

/// Writes where [`check_new_capture`] has allowed it. A file appears whole or not at all, and an interruption
/// leaves nothing behind.
pub(super) fn write_whole_capture<T>(
    output: &Path,
    force: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    if means_standard_io(output) {
        return write(&mut io::stdout());
    } else if output.exists() && !output.is_file() {
        return write(&mut File::create(output)?);
    }
    let _deferred = DeferredEnding::start();
    // A link stays a link, and its target is replaced.
    let path = output.canonicalize().unwrap_or(output.to_owned());
    let file = temporary_beside(&path)?;
    let written = write(&mut file.as_file())?;
    file.as_file().sync_all()?;
    if force {
        file.persist(&path)
    } else {
        file.persist_noclobber(&path)
    }?;
    Ok(written)
}

/// Fails if the output is one of the inputs, even through a link, another spelling of the path, or a
/// redirected standard input.
fn refuse_if_input(output: &Path, inputs: &[PathBuf], models: &[Option<&Model>]) -> Result<()> {
    let stated_ids = |path: &Path| match path {
        _ if means_standard_io(path) => same_file::Handle::stdin().ok(),
        _ => path
            .is_file()
            .then(|| same_file::Handle::from_path(path).ok())?,
    };
    let mut inputs = inputs
        .iter()
        .map(PathBuf::as_path)
        .chain(models.iter().flatten().filter_map(|model| model.file()));
    if stated_ids(output)
        .is_some_and(|output| inputs.any(|input| stated_ids(input).as_ref() == Some(&output)))
    {
        bail!(
            "{} is the input, which is never overwritten; choose another name for -o",
            name_of(output)
        );
    }
    Ok(())
}
