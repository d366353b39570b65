//! One file in an archive.

use std::io::Read;

use unicode_normalization::UnicodeNormalization;

use super::location::EntryLocation;
use crate::capture::{FileKind, FileProblem, Position, Unsupported};
use crate::text::Encoding;

const MAX_ENTRIES: usize = 1 << 16;
const MAX_NAME_BYTES: usize = 1024;

/// The function that says what a file is.
pub(super) type KindOf<'a> = &'a dyn Fn(&mut dyn Read) -> Result<FileKind, FileProblem>;

pub(super) struct Entry {
    /// The name with its folders. The name comes from the archive, so it must be escaped before it
    /// is printed.
    pub name: String,
    pub location: EntryLocation,
    pub size: u64,
    pub kind: Result<FileKind, FileProblem>,
}

/// What an archive holds.
#[derive(Default)]
pub(super) struct Contents {
    pub entries: Vec<Entry>,
    /// Where the archive is cut short, if it is.
    pub cut: Option<Position>,
}

impl Contents {
    pub fn add(&mut self, entry: Entry) -> Result<(), FileProblem> {
        if self.entries.len() == MAX_ENTRIES {
            return Err(FileProblem::TooManyEntries(MAX_ENTRIES));
        }
        self.entries.push(entry);
        Ok(())
    }
}

/// An entry's name as text, or `None` for a folder and for the metadata files of macOS and Windows.
pub(super) fn entry_name(raw: &[u8]) -> Option<String> {
    let shortened = &raw[..raw.len().min(MAX_NAME_BYTES)];
    let name = comparable(&Encoding::Bytes.decode(shortened));
    let file_name = name.rsplit('/').next()?;
    let is_metadata = name.split('/').any(|folder| folder == "__MACOSX")
        || file_name.starts_with("._")
        || matches!(file_name, "" | ".DS_Store" | "Thumbs.db" | "desktop.ini");
    (!is_metadata).then_some(name)
}

/// Normalises a name, so that names from all systems can be compared. macOS writes で as て and a
/// separate mark.
pub(super) fn comparable(name: &str) -> String {
    name.replace('\\', "/")
        .trim_start_matches("./")
        .nfc()
        .collect()
}

/// Says what kind of file an entry is. If the entry cannot be read, the fault is the archive's.
pub(super) fn examine(
    content: &mut dyn Read,
    kind_of: KindOf<'_>,
) -> Result<FileKind, FileProblem> {
    match kind_of(content) {
        Ok(FileKind::Zip | FileKind::Tar) => Err(Unsupported::NestedArchive.into()),
        Err(FileProblem::Unreadable(error)) => Err(FileProblem::DamagedArchive(error.to_string())),
        other => other,
    }
}
