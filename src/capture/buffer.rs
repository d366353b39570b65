//! The window of bytes that records are borrowed from.

use std::io;

/// Large enough to make system calls rare, and small enough to stay in the processor's cache.
pub(super) const CHUNK_BYTES: usize = 256 << 10;

/// The buffer grows only as bytes arrive, so a damaged length field cannot make it allocate.
#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    /// The stream offset of `bytes[0]`.
    base: u64,
}

impl Buffer {
    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// The stream offset of the first unread byte.
    pub fn offset(&self) -> u64 {
        self.base + self.start as u64
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Lets `read` write up to [`CHUNK_BYTES`] after the unread bytes.
    pub fn append_with(&mut self, read: impl FnOnce(&mut [u8]) -> io::Result<usize>) -> io::Result<usize> {
        if self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
            self.base += self.start as u64;
            self.end -= self.start;
            self.start = 0;
        }
        let limit = self.end + CHUNK_BYTES;
        if self.bytes.len() < limit {
            self.bytes.resize(limit, 0);
        }
        let count = read(&mut self.bytes[self.end..limit])?;
        self.end += count;
        Ok(count)
    }
}
