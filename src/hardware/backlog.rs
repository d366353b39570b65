//! A pipe whose writer never waits for its reader.
//!
//! A recording goes through it on its way to a terminal or to another program, either of which may
//! stop reading for any length of time. Unread bytes are kept in memory at first, and then in a
//! temporary file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use tempfile::SpooledTempFile;

const BYTES_IN_MEMORY: usize = 8 << 20;

pub(super) fn pipe() -> (BacklogReader, BacklogWriter) {
    let unread = Unread {
        store: SpooledTempFile::new(BYTES_IN_MEMORY),
        start: 0,
        end: 0,
        is_closed: false,
    };
    let backlog = Arc::new(Backlog {
        unread: Mutex::new(unread),
        changed: Condvar::new(),
    });
    (BacklogReader(Arc::clone(&backlog)), BacklogWriter(backlog))
}

/// Waits for bytes, and ends once the writer has been dropped and everything has been read.
pub(crate) struct BacklogReader(Arc<Backlog>);

/// Fails with a broken pipe once the reader has been dropped.
pub(super) struct BacklogWriter(Arc<Backlog>);

struct Backlog {
    unread: Mutex<Unread>,
    changed: Condvar,
}

/// The bytes of `store` from `start` to `end`.
struct Unread {
    store: SpooledTempFile,
    start: u64,
    end: u64,
    /// Whether the reader or the writer has been dropped.
    is_closed: bool,
}

impl Backlog {
    fn lock(&self) -> MutexGuard<'_, Unread> {
        self.unread.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn close(&self) {
        self.lock().is_closed = true;
        self.changed.notify_all();
    }
}

impl Read for BacklogReader {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let waited = self.0.changed.wait_while(self.0.lock(), |unread| {
            unread.start == unread.end && !unread.is_closed
        });
        let unread = &mut *waited.unwrap_or_else(PoisonError::into_inner);
        unread.store.seek(SeekFrom::Start(unread.start))?;
        let count = unread.store.read(space)?;
        unread.start += count as u64;
        if unread.start == unread.end {
            // A new store frees the memory or the file that the old one grew to.
            unread.store = SpooledTempFile::new(BYTES_IN_MEMORY);
            unread.start = 0;
            unread.end = 0;
        }
        Ok(count)
    }
}

impl Write for BacklogWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let unread = &mut *self.0.lock();
        if unread.is_closed {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        unread.store.seek(SeekFrom::Start(unread.end))?;
        let count = unread.store.write(bytes)?;
        unread.end += count as u64;
        self.0.changed.notify_all();
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for BacklogReader {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Drop for BacklogWriter {
    fn drop(&mut self) {
        self.0.close();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_than_fits_in_memory_waits_for_a_late_reader() {
        let (mut reader, mut writer) = pipe();
        let bytes: Vec<u8> = (0..=250).collect::<Vec<_>>().repeat(BYTES_IN_MEMORY / 200);
        let (first, rest) = bytes.split_at(1000);
        writer.write_all(first).unwrap();
        let mut read = vec![0; 300];
        reader.read_exact(&mut read).unwrap();
        writer.write_all(rest).unwrap();
        drop(writer);
        reader.read_to_end(&mut read).unwrap();
        assert!(read == bytes);
    }

    #[test]
    fn a_reader_that_has_caught_up_waits_for_more() {
        let (reader, mut writer) = pipe();
        let reading = std::thread::spawn(|| io::read_to_string(reader).unwrap());
        for word in ["one ", "two ", "three"] {
            writer.write_all(word.as_bytes()).unwrap();
            std::thread::yield_now();
        }
        drop(writer);
        assert_eq!(reading.join().unwrap(), "one two three");
    }

    #[test]
    fn writing_fails_once_the_reader_has_gone() {
        let (_, mut writer) = pipe();
        assert_eq!(
            writer.write(b"x").unwrap_err().kind(),
            io::ErrorKind::BrokenPipe
        );
    }
}
