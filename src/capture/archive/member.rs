//! One file in an archive.

use std::io::Read;

use super::location::MemberLocation;
use crate::capture::signature::Signature;
use crate::capture::{Compression, Fault, Position, Unsupported};
use crate::text::Encoding;

const MAX_MEMBERS: usize = 1 << 16;
const MAX_NAME_BYTES: usize = 1024;
/// How much of a text file is searched for a log's first record.
const TEXT_HEAD_BYTES: u64 = 256 << 10;

/// Says whether the start of a text file is a log's, and if not, why. The layer above knows that.
pub(crate) type LogTest = fn(&[u8]) -> Result<(), Fault>;

pub(super) struct Member {
    /// With its folders. This is foreign text, and not safe to print as it is.
    pub name: String,
    pub place: MemberLocation,
    pub size: u64,
    /// `None` for a capture.
    pub fault: Option<Fault>,
}

/// What an archive holds.
#[derive(Default)]
pub(super) struct Contents {
    pub members: Vec<Member>,
    /// Where it stops early, if it does.
    pub cut: Option<Position>,
}

impl Contents {
    pub fn add(&mut self, member: Member) -> Result<(), Fault> {
        if self.members.len() == MAX_MEMBERS {
            return Err(Fault::TooManyMembers(MAX_MEMBERS));
        }
        self.members.push(member);
        Ok(())
    }
}

/// A member's name as text, or `None` for a folder and for what macOS and Windows leave behind.
pub(super) fn member_name(raw: &[u8]) -> Option<String> {
    let name = Encoding::Bytes.decode(&raw[..raw.len().min(MAX_NAME_BYTES)]).replace('\\', "/");
    let file_name = name.rsplit('/').next()?;
    let is_litter = name.split('/').any(|folder| folder == "__MACOSX")
        || file_name.starts_with("._")
        || matches!(file_name, "" | ".DS_Store" | "Thumbs.db" | "desktop.ini");
    (!is_litter).then(|| name.trim_start_matches("./").to_owned())
}

/// Why a member is no capture, judging by its start.
pub(super) fn examine(content: impl Read, is_log: LogTest) -> Option<Fault> {
    let mut head = Vec::new();
    let read = Compression::undo(content).and_then(|(mut content, _)| {
        if Signature::read(&mut content, &mut head)? == Signature::Unknown {
            content.take(TEXT_HEAD_BYTES).read_to_end(&mut head)?;
        }
        Ok(())
    });
    match (Signature::of(&head), read) {
        (Signature::Pcap | Signature::PcapNg, _) => None,
        (Signature::Zip | Signature::Tar, _) => Some(Unsupported::NestedArchive.into()),
        (Signature::Unsupported(form), _) => Some(form.into()),
        (_, Ok(())) => is_log(&head).err(),
        (_, Err(error)) => is_log(&head).err().map(|_| Fault::DamagedArchive(error.to_string())),
    }
}
