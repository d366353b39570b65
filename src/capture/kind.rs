//! Works out what kind a file is from its content.

use std::io::{self, Read};

use super::lines::Lines;
use super::signature::{self, Signature};
use super::{Compression, Error, FileProblem, Line, Position, Source};
use crate::text::Encoding;

/// Reads are small, because a decompressor that meets damage drops all that it produced in that read.
const PEEK_BYTES: usize = 1024;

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
    /// A report in hex on each line, without times.
    HexLines,
    Sequence {
        header_line: u64,
    },
    ModelFile,
}

/// A file whose kind is known, ready to be read.
pub(crate) struct InputFile {
    pub source: Source,
    pub kind: FileKind,
    /// Turns a log's rows into usbmon packets, numbered from 1, for a reader that copies packets.
    pub rows_as_packets: bool,
}

/// Works out a text file's kind from its first lines. This is a trait because it needs the parsers of higher
/// layers.
pub(crate) trait TextExaminer {
    /// Returns whether enough of the text has been seen.
    fn line(&mut self, line: Line<'_>) -> bool;

    fn verdict(self) -> Result<TextKind, FileProblem>;
}

impl InputFile {
    pub fn new(source: Source, kind: FileKind) -> Self {
        Self { source, kind, rows_as_packets: false }
    }

    pub fn name(&self) -> &str {
        self.source.name()
    }

    pub fn text_kind(&self) -> Option<TextKind> {
        if let FileKind::Text(kind, _) = self.kind { Some(kind) } else { None }
    }

    /// The same file for another pass, unless it is live.
    pub fn again(&self) -> Option<Self> {
        Some(Self { source: self.source.again()?, ..*self })
    }

    /// Makes the file readable more than once. A live file is read to its end first.
    pub fn into_stored(self) -> Result<Self, Error> {
        Ok(Self { source: self.source.into_stored()?, ..self })
    }

    /// The sum of the files' sizes, or `None` if any of them is live.
    pub fn total_size(files: &[Self]) -> Option<u64> {
        files.iter().try_fold(0_u64, |total, file| Some(total.saturating_add(file.source.size()?)))
    }
}

impl FileKind {
    /// Decompresses the content and returns its kind. It reads as little as possible, so that a live pipe is
    /// not held up.
    pub fn of(content: &mut dyn Read, examiner: impl TextExaminer) -> Result<Self, FileProblem> {
        let (content, compression) = Compression::auto_decompress(content)?;
        let mut start = FileStart {
            content,
            compression,
            unread: Vec::new(),
            length: 0,
            has_ended: false,
            problem: None,
        };
        while !start.has_ended && signature::needs_more(&start.unread) {
            start.read_more();
        }
        let found = match Signature::of(&start.unread) {
            Signature::Known(kind) => Ok(kind),
            Signature::Unsupported(form) => Err(form.into()),
            Signature::None if start.length == 0 => Err(FileProblem::Empty),
            Signature::None => start.examine_text(examiner),
        };
        // If reading failed before the kind was known, report that failure: the file may be a capture.
        found.map_err(|problem| start.problem.filter(|_| problem.is_unknown_content()).unwrap_or(problem))
    }
}

/// The start of a file, as it is read.
struct FileStart<'a> {
    content: Box<dyn Read + 'a>,
    compression: Option<Compression>,
    unread: Vec<u8>,
    length: u64,
    has_ended: bool,
    /// Why the reading ended early, if it did.
    problem: Option<FileProblem>,
}

impl FileStart<'_> {
    fn read_more(&mut self) {
        let (mut space, at) = ([0; PEEK_BYTES], Position::Byte(self.length));
        match (self.content.read(&mut space), self.compression) {
            (Ok(count), _) => {
                self.unread.extend(&space[..count]);
                self.length += count as u64;
                self.has_ended = count == 0;
            }
            (Err(error), _) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.problem = Some(FileProblem::CutBeforePackets(at))
            }
            (Err(error), Some(compression)) => {
                self.problem = Some(FileProblem::corrupt(at, compression.name(), &error))
            }
            (Err(error), None) => self.problem = Some(error.into()),
        }
        self.has_ended |= self.problem.is_some();
    }

    fn examine_text(&mut self, mut examiner: impl TextExaminer) -> Result<FileKind, FileProblem> {
        let encoding = Encoding::of(&self.unread);
        let (mut lines, mut has_seen_enough) = (Lines::new(encoding), false);
        loop {
            let split = lines.split(&self.unread, self.has_ended, &mut |line| {
                has_seen_enough = has_seen_enough || examiner.line(line);
                Ok(())
            });
            match split {
                Ok(used) if !has_seen_enough && !self.has_ended => self.unread.drain(..used).for_each(drop),
                _ => return Ok(FileKind::Text(examiner.verdict()?, encoding)),
            }
            self.read_more();
        }
    }
}
