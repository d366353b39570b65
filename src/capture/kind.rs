//! The kinds of file, and a file whose kind is known.

use super::{Error, Source};
use crate::text::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Pcap,
    PcapNg,
    Zip,
    Tar,
    Text(TextKind, Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextKind {
    /// What usbmon's text interface or usbhid-dump prints.
    Dump,
    TransferLog,
    /// A report in hex on each line, and perhaps a clock before it.
    HexLines {
        has_clocks: bool,
    },
    Sequence {
        header_line: u64,
    },
    ModelFile,
}

/// A file whose kind is known, ready to be read.
pub(crate) struct InputFile {
    pub source: Source,
    pub kind: FileKind,
}

impl InputFile {
    pub fn new(source: Source, kind: FileKind) -> Self {
        Self { source, kind }
    }

    pub fn name(&self) -> &str {
        self.source.name()
    }

    pub fn text_kind(&self) -> Option<TextKind> {
        if let FileKind::Text(kind, _) = self.kind {
            Some(kind)
        } else {
            None
        }
    }

    /// The same file for another scan, unless it is live.
    pub fn again(&self) -> Option<Self> {
        Some(Self {
            source: self.source.again()?,
            ..*self
        })
    }

    /// Makes the file readable more than once. A live file is read to its end first.
    pub fn into_stored(self) -> Result<Self, Error> {
        Ok(Self {
            source: self.source.into_stored()?,
            ..self
        })
    }

    /// The sum of the files' sizes, or `None` if any of them is live.
    pub fn total_size(files: &[Self]) -> Option<u64> {
        let mut total: u64 = 0;
        for file in files {
            total = total.saturating_add(file.source.size()?);
        }
        Some(total)
    }
}
