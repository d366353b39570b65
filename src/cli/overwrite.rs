//! Which files a command may write over.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::export_form::is_unedited_export;
use super::output::Output;
use crate::capture::{FileKind, FileProblem, TextKind, Unsupported};
use crate::input::is_standard_stream;
use crate::model::{Catalogue, Model};
use crate::open::kind_of;
use crate::signals::DeferredEnding;
use crate::text::name_of;

/// The file of `-o`, checked before any work is done, or else standard output. An input is never replaced.
/// Another file that denshark could read is replaced only with `--force`, unless it is an export that nobody
/// has edited.
pub(super) fn open_export(
    output: Option<&Path>,
    inputs: &[PathBuf],
    models: &[Option<&'static Model>],
    force: bool,
) -> Result<Output> {
    let Some(output) = output.filter(|path| !is_standard_stream(path)) else { return Ok(Output::stdout()) };
    refuse_if_input(output, inputs, models)?;
    let catalogue = Catalogue::with(models.iter().flatten().copied().find(|model| model.file().is_some()));
    if !force
        && let Some(what) = readable_content(output, catalogue)
        && !is_unedited_export(output, catalogue)
    {
        bail!("{} is {what}, and would be lost; choose another name for -o, or add --force", name_of(output));
    }
    Ok(Output::file(output))
}

/// What a file is, if denshark could read it or it was meant for denshark.
fn readable_content(path: &Path, catalogue: Catalogue) -> Option<&'static str> {
    let mut file = path.is_file().then(|| File::open(path).ok())??;
    match kind_of(&mut file, catalogue) {
        Ok(FileKind::Text(TextKind::Sequence { .. }, _)) => Some("a sequence"),
        Ok(FileKind::Text(TextKind::ModelFile, _)) => Some("a model file that has been edited"),
        Ok(FileKind::Text(..)) | Err(FileProblem::BadRow { .. }) => Some("a log"),
        Ok(FileKind::Pcap | FileKind::PcapNg) => Some("a capture"),
        Err(FileProblem::Unsupported(Unsupported::WiresharkExport(_))) => None,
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
    if is_standard_stream(output) {
        if io::stdout().is_terminal() {
            bail!("a capture is binary and would garble the terminal; redirect it, pipe it, or name a file");
        }
        return Ok(());
    }
    refuse_if_input(output, inputs, models)?;
    if output.is_file() && !force {
        bail!("{} exists already; add --force to overwrite it", name_of(output));
    } else if output.is_dir() {
        bail!("{} is a directory; name a file", name_of(output));
    }
    Ok(())
}

/// Creates the file that [`check_new_capture`] has allowed.
pub(super) fn create_capture(path: &Path, force: bool) -> Result<File> {
    let may_exist = force || (path.exists() && !path.is_file());
    let file = if may_exist { File::create(path) } else { File::create_new(path) };
    file.with_context(|| format!("cannot write {}", name_of(path)))
}

/// Writes where [`check_new_capture`] has allowed it. A file appears whole or not at all, and an interruption
/// leaves nothing behind.
pub(super) fn write_whole_capture<T>(
    output: &Path,
    force: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    if is_standard_stream(output) {
        return write(&mut io::stdout());
    } else if output.exists() && !output.is_file() {
        return write(&mut File::create(output)?);
    }
    let _deferred = DeferredEnding::start();
    // A link stays a link, and its target is replaced.
    let path = output.canonicalize().or_else(|_| std::path::absolute(output))?;
    let folder = path.parent().unwrap_or(&path);
    let file = tempfile::Builder::new().prefix(".denshark").make_in(folder, |path| File::create_new(path))?;
    let written = write(&mut file.as_file())?;
    file.as_file().sync_all()?;
    if force { file.persist(&path) } else { file.persist_noclobber(&path) }?;
    Ok(written)
}

/// Fails if the output is one of the inputs, even through a link, another spelling of the path, or a
/// redirected standard input.
fn refuse_if_input(output: &Path, inputs: &[PathBuf], models: &[Option<&Model>]) -> Result<()> {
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
