//! A source's decompressed bytes, a chunk at a time.
//!
//! Pipes, compressed files and the members of archives are read on a thread of their own. That
//! lets the caller stop waiting for a silent pipe, and lets decompression overlap decoding.

use std::io::{self, Read, Seek};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use super::buffer::{Buffer, CHUNK_BYTES};
use super::source::{ReadSeek, SourceKind};
use super::{Compression, Source};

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

pub(super) struct ByteStream {
    feed: Feed,
    status: Arc<InputProgress>,
}

enum Feed {
    Direct(Box<dyn ReadSeek>),
    Thread(Receiver<io::Result<Vec<u8>>>),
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
        let (sender, receiver) = mpsc::sync_channel(4);
        let shared = Arc::clone(&status);
        thread::Builder::new().name("read".into()).spawn(move || {
            if let Err(error) = forward(source, &shared, &sender) {
                // If the receiver is gone, nobody needs the error.
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self { feed: Feed::Thread(receiver), status })
    }

    /// Appends to the buffer. A source that is read on a thread is waited for no longer than `patience`.
    pub fn fill(&mut self, buffer: &mut Buffer, patience: Duration) -> io::Result<ReadStatus> {
        match &mut self.feed {
            Feed::Direct(file) => {
                let count = buffer.append_with(|space| read_uninterrupted(file, space))?;
                self.status.stored_bytes_read.fetch_add(count as u64, Ordering::Relaxed);
                Ok(if count == 0 { ReadStatus::End } else { ReadStatus::More })
            }
            Feed::Thread(chunks) => match chunks.recv_timeout(patience) {
                Ok(chunk) => {
                    let chunk = chunk?;
                    buffer.append_with(|space| chunk.as_slice().read(space))?;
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

fn forward(
    source: Source,
    status: &Arc<InputProgress>,
    chunks: &SyncSender<io::Result<Vec<u8>>>,
) -> io::Result<()> {
    let mut stored = Metered { inner: source.open()?, status: Arc::clone(status) };
    let (magic, compression) = Compression::sniff(&mut stored)?;
    let stored = Box::new(io::Cursor::new(magic).chain(stored));
    let mut reader = match compression {
        Some(compression) => status.compression.get_or_init(|| compression).decompress(stored)?,
        None => stored,
    };
    // A decompressor that meets damage drops all it produced in that call. Reads start small and
    // grow slowly, so that the loss is always a small part of what was read.
    let mut size = 256;
    let mut space = vec![0; CHUNK_BYTES];
    loop {
        let count = read_uninterrupted(&mut reader, &mut space[..size])?;
        if count == 0 || chunks.send(Ok(space[..count].to_vec())).is_err() {
            return Ok(());
        }
        size = (size + size / 16).min(CHUNK_BYTES);
    }
}

pub(crate) fn read_uninterrupted(reader: &mut impl Read, space: &mut [u8]) -> io::Result<usize> {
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
