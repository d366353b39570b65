//! Which files a command may write over.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::export_form::is_unedited_export;
use crate::capture::{FileKind, FileProblem, TextKind, Unsupported};
use crate::input::is_standard_stream;
use crate::model::{Catalogue, Model};
use crate::open::kind_of;
use crate::text::name_of;

/// Checks the file of `-o` before any work is done. An input is never replaced. Another file that
/// denshark could read is replaced only with `--force`, unless it is an export that nobody has edited.
pub(super) fn check_export(
    output: &Path,
    inputs: &[PathBuf],
    models: &[Option<&'static Model>],
    force: bool,
) -> Result<()> {
    refuse_if_input(output, inputs, models)?;
    let catalogue = Catalogue::with(models.iter().flatten().copied().find(|model| model.file().is_some()));
    if !force
        && let Some(what) = readable_content(output, catalogue)
        && !is_unedited_export(output, catalogue)
    {
        bail!("{} is {what}, and would be lost; choose another name for -o, or add --force", name_of(output));
    }
    Ok(())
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
