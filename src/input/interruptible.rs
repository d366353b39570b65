//! Makes Ctrl-C end a live source instead of the program.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use crate::capture::{Source, read_uninterrupted};
use crate::signals;

/// The program that feeds the pipe gets the same Ctrl-C, and has this long to write its remaining data.
const GRACE: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Wraps a live source, which must then be read while signals are deferred. A stored source is returned as it
/// is.
pub(super) fn until_interrupted(source: Source) -> Source {
    if source.size().is_some() {
        return source;
    }
    let (sender, chunks) = mpsc::sync_channel(4);
    let ending = Source::reader(
        source.name(),
        UntilInterrupted {
            chunks,
            chunk: Cursor::default(),
            interrupted_at: None,
        },
    );
    thread::spawn(move || forward(source, &sender).map_err(|error| _ = sender.send(Err(error))));
    ending
}

fn forward(source: Source, chunks: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let (mut reader, mut space) = (source.open()?, vec![0; 64 << 10]);
    loop {
        let count = read_uninterrupted(&mut reader, &mut space)?;
        if count == 0 || chunks.send(Ok(space[..count].to_vec())).is_err() {
            return Ok(());
        }
    }
}

struct UntilInterrupted {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    interrupted_at: Option<Instant>,
}

impl Read for UntilInterrupted {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.chunk.read(space)?;
            let is_over = signals::check().is_err()
                && self
                    .interrupted_at
                    .get_or_insert_with(Instant::now)
                    .elapsed()
                    > GRACE;
            if count > 0 || is_over {
                return Ok(count);
            }
            match self.chunks.recv_timeout(POLL_INTERVAL) {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
    }
}
