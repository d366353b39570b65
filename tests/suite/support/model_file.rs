//! A model file in a folder of its own.

use std::path::PathBuf;

use tempfile::TempDir;

use super::{Run, file, run_with};

pub struct ModelFile {
    _folder: TempDir,
    pub path: PathBuf,
}

impl ModelFile {
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mine.toml");
        std::fs::write(&path, text).unwrap();
        Self {
            _folder: folder,
            path,
        }
    }

    /// Adds `--model` with this file.
    pub fn run(&self, words: &str) -> Run {
        run_with(&format!("{words} --model"), &[&self.path])
    }

    pub fn run_on(&self, words: &str, bytes: &[u8]) -> Run {
        run_with(
            &format!("{words} --model"),
            &[&self.path, file(bytes).path()],
        )
    }
}
