//! Notices when a file has been saved.
//!
//! It looks at the files by name a few times a second. Unlike the system's notifications, that
//! works the same for a save by renaming, a link, a network drive and a Windows drive under WSL.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// The time between two calls of [`WatchedFiles::should_reload`].
pub(super) const LOOK_INTERVAL: Duration = Duration::from_millis(150);
/// A file may be missing, empty or locked for this many looks before the user is told.
const LOOKS_OF_PATIENCE: u32 = 12;

/// What differs between two saves of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct FileVersion {
    size: u64,
    modified: Option<SystemTime>,
    /// Tells a file that was moved into place from the one before, even if size and time are equal.
    created: Option<SystemTime>,
}

impl FileVersion {
    /// Returns `None` while there is no such file.
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        Some(Self {
            size: metadata.len(),
            modified: metadata.modified().ok(),
            created: metadata.created().ok(),
        })
    }
}

pub(super) struct WatchedFiles {
    paths: Vec<PathBuf>,
    versions: Vec<Option<FileVersion>>,
    freshness: Freshness,
}

enum Freshness {
    UpToDate,
    /// A change is waiting to be read, and this many looks have found the files unreadable.
    Changed {
        failed_looks: u32,
    },
}

impl WatchedFiles {
    /// Call this before the files are first read, so that no save is missed.
    pub fn new(paths: Vec<PathBuf>) -> Self {
        let versions = versions_of(&paths);
        Self {
            paths,
            versions,
            freshness: Freshness::UpToDate,
        }
    }

    /// Looks at the files once. It returns true when they have changed, have then stayed the same
    /// since the last look, and can be read. For files that stay unreadable it also returns true
    /// once, so that the attempt to read them tells the user why.
    pub fn should_reload(&mut self) -> bool {
        let versions = versions_of(&self.paths);
        if versions != self.versions {
            self.versions = versions;
            self.freshness = Freshness::Changed { failed_looks: 0 };
            return false;
        }
        let Freshness::Changed { failed_looks } = &mut self.freshness else {
            return false;
        };
        if self.paths.iter().all(|path| can_be_read(path)) {
            self.freshness = Freshness::UpToDate;
            return true;
        }
        *failed_looks = failed_looks.saturating_add(1);
        *failed_looks == LOOKS_OF_PATIENCE
    }
}

fn versions_of(paths: &[PathBuf]) -> Vec<Option<FileVersion>> {
    paths.iter().map(|path| FileVersion::of(path)).collect()
}

/// Whether a file exists, is not locked, and has at least one byte.
fn can_be_read(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let Ok(mut file) = File::open(path) else {
        return false;
    };
    file.read_exact(&mut [0]).is_ok()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn watched_show() -> (tempfile::TempDir, PathBuf, WatchedFiles) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("show.csv");
        fs::write(&path, "first").unwrap();
        (folder, path.clone(), WatchedFiles::new(vec![path]))
    }

    /// Which of the next looks ask for a reload, counted from 1.
    fn reloads(files: &mut WatchedFiles, looks: u32) -> Vec<u32> {
        (1..=looks).filter(|_| files.should_reload()).collect()
    }

    #[test]
    fn a_save_reloads_once_when_the_writing_has_stopped() {
        let (_folder, path, mut files) = watched_show();
        assert!(reloads(&mut files, 3).is_empty());
        for written in ["se", "seco"] {
            fs::write(&path, written).unwrap();
            assert!(!files.should_reload());
        }
        fs::write(&path, "second").unwrap();
        assert_eq!(reloads(&mut files, 30), [2]);
    }

    #[test]
    fn a_save_by_renaming_is_waited_for() {
        let (folder, path, mut files) = watched_show();
        fs::write(folder.path().join("new.tmp"), "second").unwrap();
        fs::rename(&path, folder.path().join("old.tmp")).unwrap();
        assert!(reloads(&mut files, 5).is_empty());
        fs::rename(folder.path().join("new.tmp"), &path).unwrap();
        assert_eq!(reloads(&mut files, 30), [2]);
    }

    #[test]
    fn a_file_that_stays_away_or_empty_is_reported_once_and_still_watched() {
        for spoil in [
            |path: &Path| fs::remove_file(path),
            |path: &Path| fs::write(path, ""),
        ] {
            let (_folder, path, mut files) = watched_show();
            spoil(&path).unwrap();
            assert_eq!(reloads(&mut files, 50), [1 + LOOKS_OF_PATIENCE]);
            fs::write(&path, "second").unwrap();
            assert_eq!(reloads(&mut files, 30), [2]);
        }
    }

    #[cfg(windows)]
    #[test]
    fn a_locked_file_reloads_when_the_lock_goes() {
        use std::io::Write;
        use std::os::windows::fs::OpenOptionsExt;

        let (_folder, path, mut files) = watched_show();
        let mut locked = File::options()
            .write(true)
            .share_mode(0)
            .open(&path)
            .unwrap();
        locked.write_all(b"second").unwrap();
        assert!(reloads(&mut files, 5).is_empty());
        drop(locked);
        assert_eq!(reloads(&mut files, 30).len(), 1);
    }
}
