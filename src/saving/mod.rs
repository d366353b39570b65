//! Saves a file so that it appears whole or not at all.
//!
//! Every finished file gets its name from [`PendingFile::put_in_place`]. The caller only says what
//! becomes of an [`OldFile`] of that name.
//!
//! - [`pending`]: holds a file's new contents, and puts them in place.
//! - [`staged`]: a complete copy under a temporary name, and the ways to rename it.
//! - [`access`]: gives such a copy the owner and the permissions of the old file.
//! - [`paths`]: follows links, and tells a file from a pipe or a device.

mod access;
mod paths;
mod pending;
mod staged;

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

pub(crate) use self::paths::{follow_links, is_special};
pub(crate) use self::pending::{Backup, OldFile, PendingFile};

/// Saves what `write` writes, unless that fails. A pipe or a device is never replaced, so it gets
/// the bytes as they come.
pub(crate) fn save_whole<T>(
    path: &Path,
    old_file: OldFile,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    if is_special(path) && old_file != OldFile::Stays {
        return write(&mut File::create(path)?);
    }
    let mut file = PendingFile::start(path, old_file)?;
    let written = write(&mut file)?;
    file.put_in_place()?;
    Ok(written)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("show.csv");
        fs::write(&path, "old").unwrap();

        let saved = save_whole(&path, OldFile::IsLost, |file| {
            file.write_all(b"half")?;
            Err::<(), _>(io::ErrorKind::StorageFull.into())
        });

        assert_eq!(saved.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_file_that_is_to_stay_does_so_even_if_it_comes_late() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("show.csv");

        let saved = save_whole(&path, OldFile::Stays, |file| {
            fs::write(&path, "theirs")?;
            file.write_all(b"ours")
        });

        assert_eq!(saved.unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"theirs");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
