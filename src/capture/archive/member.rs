//! One file in an archive.

use std::io::Read;

use unicode_normalization::UnicodeNormalization;

use super::location::MemberLocation;
use crate::capture::{FileKind, FileProblem, Position, Unsupported};
use crate::text::Encoding;

const MAX_MEMBERS: usize = 1 << 16;
const MAX_NAME_BYTES: usize = 1024;

/// The function that says what a file is.
pub(super) type KindOf<'a> = &'a dyn Fn(&mut dyn Read) -> Result<FileKind, FileProblem>;

pub(super) struct Member {
    /// The name with its folders. It comes from the archive, so it must be escaped before it is printed.
    pub name: String,
    pub place: MemberLocation,
    pub size: u64,
    pub kind: Result<FileKind, FileProblem>,
}

/// What an archive holds.
#[derive(Default)]
pub(super) struct Contents {
    pub members: Vec<Member>,
    /// Where the archive is cut short, if it is.
    pub cut: Option<Position>,
}

impl Contents {
    pub fn add(&mut self, member: Member) -> Result<(), FileProblem> {
        if self.members.len() == MAX_MEMBERS {
            return Err(FileProblem::TooManyMembers(MAX_MEMBERS));
        }
        self.members.push(member);
        Ok(())
    }
}

/// A member's name as text, or `None` for a folder and for the metadata files of macOS and Windows.
pub(super) fn member_name(raw: &[u8]) -> Option<String> {
    let name = comparable(&Encoding::Bytes.decode(&raw[..raw.len().min(MAX_NAME_BYTES)]));
    let file_name = name.rsplit('/').next()?;
    let is_metadata = name.split('/').any(|folder| folder == "__MACOSX")
        || file_name.starts_with("._")
        || matches!(file_name, "" | ".DS_Store" | "Thumbs.db" | "desktop.ini");
    (!is_metadata).then_some(name)
}

/// Normalises a name, so that names from all systems can be compared. macOS writes で as て and a separate
/// mark.
pub(super) fn comparable(name: &str) -> String {
    name.replace('\\', "/")
        .trim_start_matches("./")
        .nfc()
        .collect()
}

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
