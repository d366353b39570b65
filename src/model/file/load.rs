//! Finds a model file and reads its text.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::model::{Model, Origin};
use crate::text::{decode, name_of};

const MAX_FILE_BYTES: u64 = 1 << 20;

impl Model {
    /// Reads a model file. The error is a sentence that starts with the file's name.
    pub(crate) fn load(path: &Path) -> Result<&'static Self, String> {
        let name = name_of(path);
        let bytes = read_limited(path).map_err(|error| why_unreadable(path, &error))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            let mebibytes = MAX_FILE_BYTES >> 20;
            return Err(format!(
                "{name} is no model file, which has at most {mebibytes} MiB"
            ));
        }
        let source = decode(&bytes).leak();
        let origin = Origin::File(Box::leak(path.into()));
        Self::parse(source, origin).map_err(|problem| format!("{name}: {problem}"))
    }

    /// The file that the user probably means by a path that does not exist. Notepad saves
    /// `mine.toml` as `mine.toml.txt`, and Windows then hides that ending.
    pub(crate) fn misnamed_file(path: &Path) -> Option<PathBuf> {
        let with_added = |ending: &str| {
            let mut name = path.as_os_str().to_owned();
            name.push(ending);
            PathBuf::from(name)
        };
        let candidates = [
            with_added(".txt"),
            with_added(".toml"),
            with_added(".toml.txt"),
            with_added(".rtf"),
            path.with_extension("txt"),
        ];
        candidates.into_iter().find(|candidate| candidate.is_file())
    }
}

/// Reads at most one byte more than the limit, which is enough to show that a file is too long.
fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn why_unreadable(path: &Path, error: &io::Error) -> String {
    let name = name_of(path);
    match Model::misnamed_file(path) {
        Some(other) if error.kind() == ErrorKind::NotFound => format!(
            "{name} does not exist, but {} does; an editor may have added that ending, \
             and Windows hides it, so rename the file or give its whole name",
            name_of(&other)
        ),
        _ => format!("{name} cannot be read: {error}"),
    }
}
