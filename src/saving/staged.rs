//! A complete copy beside the name that it is meant for, which one rename puts in place.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek};
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use super::access::Access;
use super::paths::folder_of;

/// A file under a temporary name. It is removed unless it is renamed.
pub(super) struct Staged(TempPath);

impl Staged {
    /// Copies all of `contents` into the folder of `path`, and waits until the disk has them.
    pub fn copy(mut contents: &File, path: &Path, access: Access<'_>) -> io::Result<Self> {
        let mut copy = temporary_beside(path, access)?;
        contents.rewind()?;
        io::copy(&mut contents, copy.as_file_mut())?;
        copy.as_file().sync_all()?;
        Ok(Self(copy.into_temp_path()))
    }

    /// Takes the name, even from another file.
    pub fn rename_over(self, path: &Path) -> io::Result<()> {
        Ok(self.0.persist(path)?)
    }

    /// Takes the name, unless anything has it.
    pub fn rename_if_free(self, path: &Path) -> io::Result<()> {
        match self.0.persist_noclobber(path) {
            Ok(()) => Ok(()),
            Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Err(failure.error),
            // Some file systems, such as those of shared folders, have no exclusive rename.
            Err(failure) => Self(failure.path).reserve_and_rename(path),
        }
    }

    /// Claims the name with an empty file, which every file system can create exclusively.
    fn reserve_and_rename(self, path: &Path) -> io::Result<()> {
        File::create_new(path)?;
        let renamed = self.rename_over(path);
        if renamed.is_err() {
            let _ = fs::remove_file(path);
        }
        renamed
    }
}

/// An empty file in the folder of `path`. A rename cannot cross from another file system.
pub(super) fn temporary_beside(path: &Path, access: Access<'_>) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(".denshark")
        .make_in(folder_of(path), |temporary| access.create(temporary))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn without_an_exclusive_rename_only_a_free_name_is_taken() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("clip.csv");
        let save = |text: &str| {
            let mut contents = tempfile::tempfile()?;
            contents.write_all(text.as_bytes())?;
            Staged::copy(&contents, &path, Access::Usual)?.reserve_and_rename(&path)
        };

        save("first").unwrap();
        assert_eq!(save("second").unwrap_err().kind(), ErrorKind::AlreadyExists);

        assert_eq!(fs::read(&path).unwrap(), b"first");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
