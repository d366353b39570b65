//! The window of bytes that records are borrowed from.

use std::io;

/// Large enough to make system calls rare, and small enough to stay in the processor's cache.
pub(super) const CHUNK_BYTES: usize = 256 << 10;

/// Room in front of a chunk, for the start of a record that the last chunk ended in.
const HEADROOM: usize = 16 << 10;

/// Bytes that were read on another thread.
pub(super) struct Chunk {
    memory: Vec<u8>,
    pub length: usize,
}

impl Chunk {
    /// Lets `read` write up to `size` bytes.
    pub fn read(
        mut memory: Vec<u8>,
        size: usize,
        read: impl FnOnce(&mut [u8]) -> io::Result<usize>,
    ) -> io::Result<Self> {
        memory.resize(HEADROOM + size, 0);
        Ok(Self { length: read(&mut memory[HEADROOM..])?, memory })
    }
}

/// It grows only as bytes arrive, so a damaged length field cannot make it allocate.
#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    offset: u64,
}

impl Buffer {
    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// The stream offset of the first unread byte.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// Appends a chunk's bytes, by taking the chunk's place if the unread ones fit in front of them.
    /// Returns memory that a later chunk can use.
    pub fn append_chunk(&mut self, Chunk { mut memory, length }: Chunk) -> Vec<u8> {
        let Some(start) = HEADROOM.checked_sub(self.unread().len()) else {
            self.move_to_front();
            self.bytes.truncate(self.end);
            self.bytes.extend_from_slice(&memory[HEADROOM..][..length]);
            self.end += length;
            return memory;
        };
        memory[start..HEADROOM].copy_from_slice(self.unread());
        (self.start, self.end) = (start, HEADROOM + length);
        std::mem::replace(&mut self.bytes, memory)
    }

    /// Lets `read` write up to [`CHUNK_BYTES`] after the unread bytes.
    pub fn append_with(&mut self, read: impl FnOnce(&mut [u8]) -> io::Result<usize>) -> io::Result<usize> {
        self.move_to_front();
        let limit = self.end + CHUNK_BYTES;
        if self.bytes.len() < limit {
            self.bytes.resize(limit, 0);
        }
        let count = read(&mut self.bytes[self.end..limit])?;
        self.end += count;
        Ok(count)
    }

    fn move_to_front(&mut self) {
        if self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn chunks_follow_the_unread_bytes_whether_or_not_those_fit_in_front() {
        let stream: Vec<u8> = (0..8 * HEADROOM).map(|offset| (offset % 251) as u8).collect();
        let (mut buffer, mut rest, mut memory) = (Buffer::default(), &stream[..], Vec::new());
        buffer.append_with(|space| rest.read(&mut space[..HEADROOM + 9])).unwrap();
        for left in [HEADROOM + 1, HEADROOM, 0, 5] {
            buffer.consume(buffer.unread().len() - left);
            memory =
                buffer.append_chunk(Chunk::read(memory, HEADROOM + 7, |space| rest.read(space)).unwrap());
            assert_eq!(buffer.unread(), &stream[buffer.offset() as usize..stream.len() - rest.len()]);
        }
    }
}
