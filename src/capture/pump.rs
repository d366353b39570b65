//! Reads on a thread of its own, so that the caller can stop waiting for a silent pipe.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use super::source::read_uninterrupted;

pub(super) const LARGEST_CHUNK_BYTES: usize = 64 << 10;
const FIRST_CHUNK_BYTES: usize = 256;
const WAITING_CHUNKS: usize = 16;

type Chunk = io::Result<Vec<u8>>;

/// The thread ends with its reader's bytes, or at its next read after the pump has been dropped.
pub(crate) struct Pump(Receiver<Chunk>);

pub(crate) enum Pumped {
    Bytes(Vec<u8>),
    /// Nothing came in the time allowed.
    Idle,
    End,
}

impl Pump {
    /// The reader is opened on the thread too, because opening a FIFO can block.
    pub fn start(
        open: impl FnOnce() -> io::Result<Box<dyn Read>> + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, receiver) = mpsc::sync_channel(WAITING_CHUNKS);
        thread::Builder::new().name("read".into()).spawn(move || {
            let forwarded = open().and_then(|reader| forward(reader, &sender));
            if let Err(error) = forwarded {
                // If the pump is gone, nobody needs the error.
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self(receiver))
    }

    pub fn next_chunk(&self, patience: Duration) -> io::Result<Pumped> {
        match self.0.recv_timeout(patience) {
            Ok(chunk) => chunk.map(Pumped::Bytes),
            Err(RecvTimeoutError::Timeout) => Ok(Pumped::Idle),
            Err(RecvTimeoutError::Disconnected) => Ok(Pumped::End),
        }
    }
}

fn forward(mut reader: impl Read, chunks: &SyncSender<Chunk>) -> io::Result<()> {
    // A decompressor that meets damage drops all that it produced in that call. Reads start small
    // and grow slowly, so that the loss is always a small part of what was read.
    let mut size = FIRST_CHUNK_BYTES;
    let mut space = vec![0; LARGEST_CHUNK_BYTES];
    loop {
        let count = read_uninterrupted(&mut reader, &mut space[..size])?;
        if count == 0 {
            return Ok(());
        }
        let sent = chunks.send(Ok(space[..count].to_vec()));
        if sent.is_err() {
            return Ok(());
        }
        size = (size + size / 16).min(LARGEST_CHUNK_BYTES);
    }
}
