//! What `-o` does to a file that is there.
//!
//! - `refusals`: an input is never replaced, and a user's own work needs `--force`.
//! - `backups`: whatever is replaced is kept.
//! - `unix_files`: permissions, links, pipes and devices.

mod backups;
mod refusals;
#[cfg(unix)]
mod unix_files;

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::support::{Run, run_with, sample};

const EXPORT: &str = "timeline type2-sweep.pcapng --format csv";

/// What [`EXPORT`] writes, according to a separate decoder.
fn exported() -> Vec<u8> {
    sample("type2-sweep.csv")
}

/// A folder of its own, so that a test sees every file that a command leaves.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for entry in fs::read_dir(&self.0).unwrap() {
            names.push(entry.unwrap().file_name().into_string().unwrap());
        }
        names.sort();
        names
    }

    /// Runs a command with `-o` and a name in this folder.
    fn run_onto(&self, name: &str, words: &str) -> Run {
        run_with(&format!("{words} -o"), &[&self.path(name)])
    }
}
