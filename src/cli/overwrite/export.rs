//! The three rules of `-o`:
//!
//! 1. An input is never replaced.
//! 2. What declares itself to be a capture, log, sequence or model file needs `--force`.
//! 3. Any file that is replaced with other contents is kept as `NAME.bak`.
//!
//! The third rule does not ask what a file holds, so no guess decides whether it survives.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::inputs::{Inputs, is_same_file, is_standard_output};
use super::own_work;
use crate::cli::output::{Output, Sink, cannot_write};
use crate::input::means_standard_io;
use crate::saving::{OldFile, PendingFile, is_special};
use crate::text::name_of;

/// What the rules need to know of one command.
pub(in crate::cli) struct ExportRules<'a> {
    pub inputs: Inputs<'a>,
    /// The headers that mark an export only if this command is the one that writes over it.
    pub own_headers: &'a [&'a str],
    pub force: bool,
}

impl ExportRules<'_> {
    /// The file of `-o` if the rules allow it, or standard output if there is no `-o`.
    pub fn open(&self, output: Option<&Path>) -> Result<Output> {
        match output {
            Some(path) if !means_standard_io(path) => Ok(Output::file(path, self.sink_for(path)?)),
            _ => Ok(Output::stdout()),
        }
    }

    fn sink_for(&self, path: &Path) -> Result<Sink> {
        self.inputs.refuse_as_output(path)?;
        if !path.is_file() {
            return Ok(Sink::Unopened(path.to_owned()));
        }
        // The shell holds this file open, and would go on writing to the one that was replaced.
        if is_standard_output(path) {
            return Ok(Sink::Open(Box::new(io::stdout())));
        }
        self.refuse_own_work(path)?;
        let old_file = OldFile::IsKeptAs(self.backup_path(path));
        let replacement =
            PendingFile::start(path, old_file).with_context(|| cannot_write(&name_of(path)))?;
        Ok(Sink::Replacement(replacement))
    }

    /// This also fails for a file that cannot be read, since that could get no backup.
    fn refuse_own_work(&self, path: &Path) -> Result<()> {
        let name = name_of(path);
        let cannot_read = || format!("cannot read {name}, which -o would replace");
        let mut file = File::open(path).with_context(cannot_read)?;
        if self.force {
            return Ok(());
        }
        let description = own_work::describe(&mut file, self.inputs.catalogue(), self.own_headers);
        if let Some(what) = description.with_context(cannot_read)? {
            bail!(
                "{name} is {what}, and would be lost; choose another name for -o, or add --force"
            );
        }
        Ok(())
    }

    /// `NAME.bak`, or `NAME.bak.bak` and so on if a backup must not take that name.
    fn backup_path(&self, path: &Path) -> PathBuf {
        let mut backup = path.to_owned();
        loop {
            backup.as_mut_os_string().push(".bak");
            let is_needed = self.inputs.include(&backup) || is_same_file(path, &backup);
            if !is_needed && !is_special(&backup) {
                return backup;
            }
        }
    }
}
