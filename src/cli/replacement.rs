//! Replaces a file only once its new contents are complete.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::messages;
use crate::signals::DeferredEnding;
use crate::text::name_of;

/// The new contents of a file that exists already.
pub(super) struct Replacement {
    /// It has no name until the export has succeeded, so even a kill leaves nothing behind.
    pub contents: File,
    path: PathBuf,
    /// Where the old contents are kept, if they could be somebody's work.
    backup: Option<PathBuf>,
}

impl Replacement {
    pub fn start(path: &Path, backup: Option<PathBuf>) -> io::Result<Self> {
        // A file that is write-protected stays so, although its folder would allow the replacement.
        File::options().append(true).open(path)?;
        let path = path.canonicalize()?;
        Ok(Self {
            contents: tempfile::tempfile_in(folder_of(&path))?,
            path,
            backup,
        })
    }

    /// Puts the new contents in the file's place, unless it has them already.
    pub fn finish(mut self) -> io::Result<()> {
        self.contents.rewind()?;
        if have_same_bytes(&self.contents, &File::open(&self.path)?)? {
            return Ok(());
        }
        let _deferred = DeferredEnding::start();
        self.contents.rewind()?;
        let new = copy_beside(&self.path, &mut self.contents)?;
        fs::set_permissions(&new, fs::metadata(&self.path)?.permissions())?;
        if let Some(backup) = &self.backup {
            let old = copy_beside(backup, &mut File::open(&self.path)?)?;
            fs::set_permissions(&old, fs::metadata(&self.path)?.permissions())?;
            old.persist(backup)?;
            messages::note(format_args!(
                "the file that was there is kept as {}",
                name_of(backup)
            ));
        }
        // Windows cannot rename over a file that another program has open, so that one is written in place.
        if new.persist(&self.path).is_err() {
            self.contents.rewind()?;
            io::copy(&mut self.contents, &mut File::create(&self.path)?)?;
        }
        Ok(())
    }
}

/// An empty file in the folder of `path`, from where it can be renamed. It is removed unless it is.
pub(super) fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(".denshark")
        .make_in(folder_of(&std::path::absolute(path)?), |path| {
            File::create_new(path)
        })
}

fn copy_beside(path: &Path, contents: &mut File) -> io::Result<NamedTempFile> {
    let mut copy = temporary_beside(path)?;
    io::copy(contents, copy.as_file_mut())?;
    copy.as_file().sync_all().map(|()| copy)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn have_same_bytes(a: &File, b: &File) -> io::Result<bool> {
    let [mut a, mut b] = [a, b].map(BufReader::new);
    loop {
        let (next_a, next_b) = (a.fill_buf()?, b.fill_buf()?);
        let count = next_a.len().min(next_b.len());
        if count == 0 || next_a[..count] != next_b[..count] {
            return Ok(next_a.is_empty() && next_b.is_empty());
        }
        a.consume(count);
        b.consume(count);
    }
}
