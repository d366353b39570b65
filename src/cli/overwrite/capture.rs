//! Where a new capture may go. It replaces a file only with `--force`, and then keeps no backup.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Inputs;
use crate::input::means_standard_io;
use crate::saving::{OldFile, is_special, save_whole};
use crate::text::name_of;

/// Checks the path for a new capture before any work is done.
pub(in crate::cli) fn check_new_capture(
    output: &Path,
    inputs: Inputs<'_>,
    force: bool,
) -> Result<()> {
    if means_standard_io(output) {
        ensure!(
            !io::stdout().is_terminal(),
            "a capture is binary and would garble the terminal; redirect it, pipe it, or name a \
             file"
        );
        return Ok(());
    }
    inputs.refuse_as_output(output)?;
    let name = name_of(output);
    ensure!(!output.is_dir(), "{name} is a directory; name a file");
    ensure!(
        force || !output.is_file(),
        "{name} exists already; add --force to overwrite it"
    );
    Ok(())
}

/// Creates the file that [`check_new_capture`] has allowed, for a recording. That is written as it
/// comes, because it cannot be made again after a crash.
pub(in crate::cli) fn create_capture(path: &Path, force: bool) -> Result<File> {
    let file = if may_write_over(path, force) {
        File::create(path)
    } else {
        File::create_new(path)
    };
    file.with_context(|| format!("cannot write {}", name_of(path)))
}

/// Writes where [`check_new_capture`] has allowed it. A file appears whole or not at all.
pub(in crate::cli) fn write_whole_capture<T>(
    output: &Path,
    force: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    if means_standard_io(output) {
        return write(&mut io::stdout());
    }
    let old_file = if may_write_over(output, force) {
        OldFile::IsLost
    } else {
        OldFile::Stays
    };
    save_whole(output, old_file, write)
}

/// A pipe or a device needs no `--force`, since it holds nothing to lose.
fn may_write_over(path: &Path, force: bool) -> bool {
    force || is_special(path)
}
