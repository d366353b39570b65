//! Reads the start of a file, which shows its kind.

use std::io::{self, Read};

use super::lines::Lines;
use super::signature::{self, Signature};
use super::{Compression, FileKind, FileProblem, Line, Position};
use crate::text::Encoding;

/// Reads are small, because a decompressor that meets damage drops all that it produced in that
/// read.
const PEEK_BYTES: usize = 1024;

/// The decompressed start of a file. It reads as little as it can, so that a live pipe is not held
/// up.
pub(crate) struct FileStart<'a> {
    content: Box<dyn Read + 'a>,
    compression: Option<Compression>,
    unread: Vec<u8>,
    length: u64,
    has_ended: bool,
    /// Why the reading ended early, if it did.
    problem: Option<FileProblem>,
    lines: Lines,
    has_given_last_line: bool,
}

impl<'a> FileStart<'a> {
    pub fn read(content: &'a mut dyn Read) -> io::Result<Self> {
        let (content, compression) = Compression::auto_decompress(content)?;
        let mut start = Self {
            content,
            compression,
            unread: Vec::new(),
            length: 0,
            has_ended: false,
            problem: None,
            lines: Lines::new(Encoding::Bytes),
            has_given_last_line: false,
        };
        while !start.has_ended && signature::needs_more(&start.unread) {
            start.read_more();
        }
        start.lines = Lines::new(Encoding::of(&start.unread));
        Ok(start)
    }

    /// The kind that the magic bytes show. It is `None` for text, and for anything else without
    /// them.
    pub fn binary_kind(&self) -> Result<Option<FileKind>, FileProblem> {
        match Signature::of(&self.unread) {
            Signature::Known(kind) => Ok(Some(kind)),
            Signature::Unsupported(form) => Err(form.into()),
            Signature::None if self.length == 0 => Err(FileProblem::Empty),
            Signature::None => Ok(None),
        }
    }

    pub fn encoding(&self) -> Encoding {
        self.lines.encoding
    }

    /// The next few lines, or `None` once there are no more that can be read.
    pub fn next_lines(&mut self) -> Option<impl Iterator<Item = Line<'_>>> {
        if self.has_given_last_line {
            return None;
        }
        if self.unread.len() < self.encoding().unit_bytes() && !self.has_ended {
            self.read_more();
        }
        let split = self.lines.split(&self.unread, self.has_ended);
        self.has_given_last_line = self.has_ended || split.is_err();
        self.unread.drain(..split.unwrap_or(0));
        Some(self.lines.iter())
    }

    /// Why the kind is unknown. If reading failed, that failure is the cause: the file may be a
    /// capture.
    pub fn blame(self, problem: FileProblem) -> FileProblem {
        match self.problem {
            Some(failure) if problem.is_unknown_content() => failure,
            _ => problem,
        }
    }

    fn read_more(&mut self) {
        let mut space = [0; PEEK_BYTES];
        match self.content.read(&mut space) {
            Ok(count) => {
                self.unread.extend(&space[..count]);
                self.length += count as u64;
                self.has_ended = count == 0;
            }
            Err(error) => {
                self.problem = Some(self.problem_of(error));
                self.has_ended = true;
            }
        }
    }

    fn problem_of(&self, error: io::Error) -> FileProblem {
        let at = Position::Byte(self.length);
        if error.kind() == io::ErrorKind::UnexpectedEof {
            return FileProblem::CutBeforePackets(at);
        }
        match self.compression {
            Some(compression) => FileProblem::corrupt(at, compression.name(), &error),
            None => error.into(),
        }
    }
}
