//! A source's decompressed bytes, a chunk at a time.
//!
//! Pipes, compressed files and the entries of archives are read on a thread of their own. That
//! lets the caller stop waiting for a silent pipe, and lets decompression overlap decoding.

use std::io::{self, Read, Seek};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::pump::{self, Pump, Pumped};
use super::source::{ReadSeek, SourceKind};
use super::{Compression, FileProblem, Position, Source, read_uninterrupted};

/// A plain file is read this much at a time, which makes system calls rare. A pump's chunks are
/// smaller.
const CHUNK_BYTES: usize = 256 << 10;
const _: () = assert!(CHUNK_BYTES >= pump::LARGEST_CHUNK_BYTES);

/// The result of asking for more bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReadStatus {
    More,
    /// A live source sent nothing in the time allowed.
    Idle,
    End,
}

impl ReadStatus {
    /// Whether there is nothing more to ask for: the source has ended, or has failed.
    pub fn is_over<E>(status: &Result<Self, E>) -> bool {
        !matches!(status, Ok(Self::More | Self::Idle))
    }
}

pub(crate) struct ByteReader {
    feed: Feed,
    progress: Arc<InputProgress>,
    is_entry: bool,
    /// It grows only as bytes arrive, so a damaged length field cannot make it allocate.
    buffer: Vec<u8>,
    /// The part of the buffer that has arrived, and has not been consumed.
    unread: Range<usize>,
    /// How many bytes have been consumed since the start of the file.
    offset: u64,
    cut: Option<Position>,
}

enum Feed {
    Direct(Metered<Box<dyn ReadSeek>>),
    Pumped(Pump),
}

#[derive(Default)]
struct InputProgress {
    stored_bytes_read: AtomicU64,
    compression: OnceLock<Compression>,
}

impl ByteReader {
    pub(super) fn open(source: Source) -> io::Result<Self> {
        let progress = Arc::default();
        let is_entry = matches!(source.origin, SourceKind::Entry { .. });
        let feed = Feed::open(source, &progress)?;
        Ok(Self {
            feed,
            progress,
            is_entry,
            buffer: Vec::new(),
            unread: 0..0,
            offset: 0,
            cut: None,
        })
    }

    /// Appends a chunk to the unread bytes. A live source is waited for no longer than `patience`.
    pub(super) fn fill(&mut self, patience: Duration) -> Result<ReadStatus, FileProblem> {
        let filled = self.append_chunk(patience);
        let end = Position::Byte(self.offset + self.unread.len() as u64);
        let packing = match self.compression() {
            Some(compression) => Some(compression.name()),
            None if self.is_entry => Some("archived"),
            None => None,
        };
        match (filled, packing) {
            (Ok(status), _) => Ok(status),
            // Compressed or archived data that stops early is a cut, and no error.
            (Err(error), Some(_)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.cut = Some(end);
                Ok(ReadStatus::End)
            }
            (Err(error), Some(packing)) => Err(FileProblem::corrupt(end, packing, &error)),
            (Err(error), None) => Err(error.into()),
        }
    }

    fn append_chunk(&mut self, patience: Duration) -> io::Result<ReadStatus> {
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        self.buffer
            .resize(self.buffer.len().max(self.unread.end + CHUNK_BYTES), 0);
        let space = &mut self.buffer[self.unread.end..][..CHUNK_BYTES];
        let count = match &mut self.feed {
            Feed::Direct(file) => file.read(space)?,
            Feed::Pumped(pump) => match pump.next_chunk(patience)? {
                Pumped::Bytes(bytes) => bytes.as_slice().read(space)?,
                Pumped::Idle => return Ok(ReadStatus::Idle),
                Pumped::End => 0,
            },
        };
        self.unread.end += count;
        Ok(if count == 0 {
            ReadStatus::End
        } else {
            ReadStatus::More
        })
    }

    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// The offset in the file of the first unread byte.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.unread.start += count;
        self.offset += count as u64;
    }

    /// Where compressed or archived data stopped before its end, if it did.
    pub fn cut(&self) -> Option<Position> {
        self.cut
    }

    pub fn compression(&self) -> Option<Compression> {
        self.progress.compression.get().copied()
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.progress.stored_bytes_read.load(Ordering::Relaxed)
    }
}

impl Feed {
    fn open(source: Source, progress: &Arc<InputProgress>) -> io::Result<Self> {
        let progress = Arc::clone(progress);
        if let SourceKind::Stored(stored) = &source.origin {
            let mut file = stored.open()?;
            if let (_, None) = Compression::sniff(&mut file)? {
                file.rewind()?;
                return Ok(Self::Direct(Metered {
                    inner: file,
                    progress,
                }));
            }
        }
        let pump = Pump::start(move || decompressed(source, &progress))?;
        Ok(Self::Pumped(pump))
    }
}

fn decompressed(source: Source, progress: &Arc<InputProgress>) -> io::Result<Box<dyn Read>> {
    let mut stored = Metered {
        inner: source.open()?,
        progress: Arc::clone(progress),
    };
    let (magic, compression) = Compression::sniff(&mut stored)?;
    let stored = Box::new(io::Cursor::new(magic).chain(stored));
    let Some(compression) = compression else {
        return Ok(stored);
    };
    progress.compression.get_or_init(|| compression);
    compression.decompress(stored)
}

/// Counts stored bytes for the progress display, and retries interrupted reads, which would
/// break a decompressor.
struct Metered<R> {
    inner: R,
    progress: Arc<InputProgress>,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let count = read_uninterrupted(&mut self.inner, space)?;
        self.progress
            .stored_bytes_read
            .fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
