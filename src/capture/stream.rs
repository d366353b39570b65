//! A source's decompressed bytes, a chunk at a time.
//!
//! Pipes, compressed files and the members of archives are read on a thread of their own. That
//! lets the caller stop waiting for a silent pipe, and lets decompression overlap decoding. A
//! plain file moves to one on request.

use std::io::{self, Read, Seek};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use super::buffer::{Buffer, CHUNK_BYTES, Chunk};
use super::source::{ReadSeek, SourceKind};
use super::{Compression, Source};

/// Larger than a direct read, since each chunk has to wake the other thread.
const READ_AHEAD_BYTES: usize = 512 << 10;

/// What came of asking for more bytes.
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

pub(super) struct ByteStream {
    feed: Feed,
    status: Arc<InputProgress>,
}

enum Feed {
    Direct(Box<dyn ReadSeek>),
    Thread { chunks: Receiver<io::Result<Chunk>>, spent: Sender<Vec<u8>> },
}

#[derive(Default)]
struct InputProgress {
    stored_bytes_read: AtomicU64,
    compression: OnceLock<Compression>,
}

impl ByteStream {
    pub fn open(source: Source) -> io::Result<Self> {
        let status = Arc::<InputProgress>::default();
        if let SourceKind::Stored(stored) = &source.origin {
            let mut file = stored.open()?;
            if let (_, None) = Compression::sniff(&mut file)? {
                file.rewind()?;
                return Ok(Self { feed: Feed::Direct(file), status });
            }
        }
        let shared = Arc::clone(&status);
        // A decompressor that meets damage drops all it produced in that call. Reads start small and
        // grow slowly, so that the loss is always a small part of what was read.
        let feed = Feed::on_thread(256..=CHUNK_BYTES, move || decompressed(source, &shared))?;
        Ok(Self { feed, status })
    }

    /// Reads the rest on a thread, if it is not on one already.
    pub fn read_ahead(&mut self) -> io::Result<()> {
        if let Feed::Direct(file) = &mut self.feed {
            let inner = std::mem::replace(file, Box::new(io::empty()));
            let rest = Box::new(Metered { inner, status: Arc::clone(&self.status) });
            self.feed = Feed::on_thread(READ_AHEAD_BYTES..=READ_AHEAD_BYTES, || Ok(rest))?;
        }
        Ok(())
    }

    /// Appends to the buffer, waiting no longer than `patience` where waiting can be cut short.
    pub fn fill(&mut self, buffer: &mut Buffer, patience: Duration) -> io::Result<ReadStatus> {
        match &mut self.feed {
            Feed::Direct(file) => {
                let count = buffer.append_with(|space| read_uninterrupted(file, space))?;
                self.status.stored_bytes_read.fetch_add(count as u64, Ordering::Relaxed);
                Ok(if count == 0 { ReadStatus::End } else { ReadStatus::More })
            }
            Feed::Thread { chunks, spent } => match chunks.recv_timeout(patience) {
                Ok(chunk) => {
                    _ = spent.send(buffer.append_chunk(chunk?));
                    Ok(ReadStatus::More)
                }
                Err(RecvTimeoutError::Timeout) => Ok(ReadStatus::Idle),
                Err(RecvTimeoutError::Disconnected) => Ok(ReadStatus::End),
            },
        }
    }

    pub fn compression(&self) -> Option<Compression> {
        self.status.compression.get().copied()
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.status.stored_bytes_read.load(Ordering::Relaxed)
    }
}

impl Feed {
    /// Its reads grow from the first of the `sizes` to the last.
    fn on_thread(
        sizes: RangeInclusive<usize>,
        open: impl FnOnce() -> io::Result<Box<dyn Read>> + Send + 'static,
    ) -> io::Result<Self> {
        let ((sender, chunks), (spent, memories)) = (mpsc::sync_channel(2), mpsc::channel());
        let errors = sender.clone();
        let forward = move || {
            let (mut reader, mut size) = (open()?, *sizes.start());
            loop {
                let memory = memories.try_recv().unwrap_or_default();
                let chunk = Chunk::read(memory, size, |space| read_uninterrupted(&mut reader, space))?;
                if chunk.length == 0 || sender.send(Ok(chunk)).is_err() {
                    return Ok(());
                }
                size = (size + size / 16).min(*sizes.end());
            }
        };
        // A receiver that has gone no longer cares about an error.
        thread::Builder::new()
            .name("read".into())
            .spawn(move || forward().or_else(|error| errors.send(Err(error))).is_ok())?;
        Ok(Self::Thread { chunks, spent })
    }
}

fn decompressed(source: Source, status: &Arc<InputProgress>) -> io::Result<Box<dyn Read>> {
    let mut stored = Metered { inner: source.open()?, status: Arc::clone(status) };
    let (magic, compression) = Compression::sniff(&mut stored)?;
    let stored = Box::new(io::Cursor::new(magic).chain(stored));
    match compression {
        Some(compression) => status.compression.get_or_init(|| compression).decompress(stored),
        None => Ok(stored),
    }
}

fn read_uninterrupted(reader: &mut impl Read, space: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(space) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Counts stored bytes for the progress display, and retries interrupted reads, which would
/// break a decompressor.
struct Metered<R> {
    inner: R,
    status: Arc<InputProgress>,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let count = read_uninterrupted(&mut self.inner, space)?;
        self.status.stored_bytes_read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
