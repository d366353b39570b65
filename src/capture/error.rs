//! Why a file cannot be read.

use std::{fmt, io};

use super::Unsupported;

/// The largest record that is read, which is also Wireshark's limit for USB.
const MAX_RECORD_BYTES: usize = 128 << 20;

/// A place in a file. Offsets in a compressed file count its decompressed bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Byte(u64),
    Line(u64),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Byte(offset) => write!(f, "byte offset {offset}"),
            Self::Line(number) => write!(f, "line {number}"),
        }
    }
}

/// The cause, worded to follow the file's name.
#[derive(Debug, thiserror::Error)]
pub(crate) enum FileProblem {
    #[error("does not exist; check the path")]
    Missing,
    #[error("is a directory; name a capture file in it")]
    Directory,
    #[error("cannot be read: {0}")]
    Unreadable(io::Error),
    #[error("is empty; capture or save it again")]
    Empty,
    #[error(
        "is not a capture; expected pcapng, pcap, a usbmon or usbhid-dump text log, a transfer log \
         (lines like `0.100,,1c 12 ff 08 00 00`), pasted hex (a third or more of its lines like \
         `1c 12 ff 08 00 00`), or a sequence"
    )]
    NotACapture,
    #[error(
        "is a table without a column named time: line {line} has {titles}. A sequence needs time, \
         in seconds, and a column per output, such as speed; a transfer log needs time and data"
    )]
    NoTimeColumn { line: u64, titles: String },
    #[error(
        "is not a capture but a sequence, which has no packets; `denshark timeline` shows what it \
         would send"
    )]
    Sequence,
    #[error("is a sequence, which cannot be joined to other files; name it alone")]
    SequenceAmongOthers,
    #[error("is not a capture but a model file; give it with --model")]
    ModelFile,
    #[error(transparent)]
    Unsupported(#[from] Unsupported),
    #[error("cannot be unpacked: {0}; copy or download it again")]
    DamagedArchive(String),
    #[error("is an archive without a capture; it holds {0}")]
    NoCaptureInArchive(String),
    #[error("holds several captures: {0}; choose one with --entry NAME")]
    SeveralCaptures(String),
    #[error("has no entry {entry}; it holds {holds}")]
    NoSuchEntry { entry: String, holds: String },
    #[error("holds more than {0} files, which is the limit; unpack the capture first")]
    TooManyEntries(usize),
    /// `cause` also tells the user what to do.
    #[error("cannot be read past line {line}: {cause}")]
    BadRow { line: u64, cause: String },
    #[error("is cut short before its first packet, at {0}; copy or make the capture again")]
    CutBeforePackets(Position),
    #[error("has a header but no packets; capture again while the controller is in use")]
    NoPackets,
    #[error("holds {0} packets, not USB; capture on a usbmon, USBPcap or XHC interface instead")]
    NotUsb(String),
    #[error("is damaged at {at}: {cause}; only what comes before that was read")]
    Damaged { at: Position, cause: String },
    #[error("has more than {limit} {what}, which is the limit; split it with editcap")]
    TooMany { limit: usize, what: &'static str },
}

impl FileProblem {
    pub fn damaged(at: Position, cause: impl Into<String>) -> Self {
        Self::Damaged {
            at,
            cause: cause.into(),
        }
    }

    /// Damage that a decompressor or a checksum found. A checksum shows it only at the end of the
    /// data.
    pub(super) fn corrupt(at: Position, packing: &str, error: &io::Error) -> Self {
        let cause = format!(
            "its {packing} data is corrupt ({error}), which may have spoilt earlier values too"
        );
        Self::damaged(at, cause)
    }

    /// Refuses a record whose length field is past the limit, before its bytes are waited for.
    pub(super) fn check_record_size(size: usize, at: Position) -> Result<(), Self> {
        if size <= MAX_RECORD_BYTES {
            return Ok(());
        }
        let limit = MAX_RECORD_BYTES >> 20;
        let cause = format!("a record claims {size} bytes, past the limit of {limit} MiB");
        Err(Self::damaged(at, cause))
    }

    /// Whether the file was read, and is nothing that denshark knows.
    pub fn is_unknown_content(&self) -> bool {
        matches!(
            self,
            Self::Empty | Self::NotACapture | Self::NoTimeColumn { .. }
        )
    }
}

impl From<io::Error> for FileProblem {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            io::ErrorKind::IsADirectory => Self::Directory,
            _ => Self::Unreadable(error),
        }
    }
}

/// A capture that cannot be read, or not to its end. It displays as one sentence for a user.
///
/// Bad traffic inside a readable capture is data, not an error.
#[derive(Debug, thiserror::Error)]
#[error("{file} {problem}")]
pub struct Error {
    file: String,
    problem: FileProblem,
}

impl Error {
    pub(crate) fn new(file: &str, problem: impl Into<FileProblem>) -> Self {
        Self {
            file: file.to_owned(),
            problem: problem.into(),
        }
    }
}
