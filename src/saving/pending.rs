//! A file's new contents, from their first byte until they are in place.

use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::access::Access;
use super::paths::follow_links;
use super::staged::{Staged, temporary_beside};
use crate::signals::DeferredEnding;
use crate::text::name_of;

/// What becomes of a file that has the name already.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum OldFile {
    /// The old file is left alone, and saving fails with [`ErrorKind::AlreadyExists`].
    Stays,
    IsLost,
    /// The old file is copied to this path first. If it has the new contents already, nothing is
    /// touched.
    IsKeptAs(PathBuf),
}

/// The copy that was made of a replaced file.
pub(crate) struct Backup {
    pub path: PathBuf,
    pub replaces_older: bool,
}

/// New contents that no one can see yet. Dropping them changes nothing on the disk.
pub(crate) struct PendingFile {
    /// This file has no name, so even a kill leaves nothing behind.
    contents: File,
    path: PathBuf,
    old_file: OldFile,
}

impl PendingFile {
    /// Fails now, before any work is done, if the file or its folder cannot be written.
    pub fn start(path: &Path, old_file: OldFile) -> io::Result<Self> {
        if old_file == OldFile::Stays && path.symlink_metadata().is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        // A symbolic link stays a link, and its target is replaced.
        let path = follow_links(path);
        let is_replacement = replaceable_file(&path)?.is_some();
        let _deferred = DeferredEnding::start();
        let contents = match temporary_beside(&path, Access::Private) {
            Ok(temporary) => temporary.into_file(),
            Err(error) if is_replacement => return Err(blame_folder(&error)),
            Err(error) => return Err(error),
        };
        Ok(Self {
            contents,
            path,
            old_file,
        })
    }

    /// Gives the contents their name, and the owner and permissions of the file that had it. If
    /// this fails, the old contents are still there, or else in their backup.
    pub fn put_in_place(self) -> io::Result<Option<Backup>> {
        // A signal must not leave a temporary name behind.
        let _deferred = DeferredEnding::start();
        let Some(old) = replaceable_file(&self.path)? else {
            self.stage(Access::Usual)?.rename_if_free(&self.path)?;
            return Ok(None);
        };
        match &self.old_file {
            OldFile::Stays => Err(ErrorKind::AlreadyExists.into()),
            OldFile::IsLost => {
                self.stage(Access::Like(&old))?.rename_over(&self.path)?;
                Ok(None)
            }
            OldFile::IsKeptAs(backup) => self.back_up_and_replace(backup, Access::Like(&old)),
        }
    }

    fn back_up_and_replace(&self, backup: &Path, access: Access<'_>) -> io::Result<Option<Backup>> {
        if have_same_bytes(&self.contents, &File::open(&self.path)?)? {
            return Ok(None);
        }
        // The new file is staged first, so that a full disk does not cost the older backup.
        let staged = self.stage(access)?;
        let backup =
            back_up(&self.path, backup, access).map_err(|error| blame_backup(&error, backup))?;
        match staged.rename_over(&self.path) {
            // Windows cannot rename over a file that another program has open.
            Err(_) if cfg!(windows) => {
                let written = self.write_in_place();
                written.map_err(|error| point_to_backup(&error, &backup))?;
            }
            renamed => renamed?,
        }
        Ok(Some(backup))
    }

    fn stage(&self, access: Access<'_>) -> io::Result<Staged> {
        Staged::copy(&self.contents, &self.path, access)
    }

    fn write_in_place(&self) -> io::Result<()> {
        let mut contents = &self.contents;
        contents.rewind()?;
        io::copy(&mut contents, &mut File::create(&self.path)?)?;
        Ok(())
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.contents.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.contents.flush()
    }
}

/// The file that has this name, if one does. Anything that must not be replaced is an error.
fn replaceable_file(path: &Path) -> io::Result<Option<Metadata>> {
    let metadata = match fs::metadata(path) {
        Ok(metadata) => metadata,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        Err(error) => return Err(error),
    };
    if !metadata.is_file() {
        return Err(ErrorKind::AlreadyExists.into());
    }
    require_writable(path)?;
    Ok(Some(metadata))
}

/// A write-protected file stays so, although its folder would allow the rename.
fn require_writable(path: &Path) -> io::Result<()> {
    File::options().append(true).open(path).map(drop)
}

/// The system's message seems to blame the file, so this one names the folder.
fn blame_folder(error: &io::Error) -> io::Error {
    let message = format!(
        "replacing it safely takes a new file in its folder: {error}; choose another folder"
    );
    io::Error::new(error.kind(), message)
}

fn blame_backup(error: &io::Error, backup: &Path) -> io::Error {
    let name = name_of(backup);
    let message = format!("it cannot be kept as {name}: {error}; choose another name");
    io::Error::new(error.kind(), message)
}

fn point_to_backup(error: &io::Error, backup: &Backup) -> io::Error {
    let name = name_of(&backup.path);
    let message = format!("{error}; what it held is kept as {name}");
    io::Error::new(error.kind(), message)
}

fn back_up(original: &Path, backup: &Path, access: Access<'_>) -> io::Result<Backup> {
    let replaces_older = backup.symlink_metadata().is_ok();
    let copy = Staged::copy(&File::open(original)?, backup, access)?;
    copy.rename_over(backup)?;
    Ok(Backup {
        path: backup.to_owned(),
        replaces_older,
    })
}

fn have_same_bytes(a: &File, b: &File) -> io::Result<bool> {
    let mut a = BufReader::new(a);
    let mut b = BufReader::new(b);
    a.rewind()?;
    b.rewind()?;
    loop {
        let next_a = a.fill_buf()?;
        let next_b = b.fill_buf()?;
        let count = next_a.len().min(next_b.len());
        if count == 0 {
            return Ok(next_a.is_empty() && next_b.is_empty());
        }
        if next_a[..count] != next_b[..count] {
            return Ok(false);
        }
        a.consume(count);
        b.consume(count);
    }
}
