//! Reads an entry's bytes from its archive.

use std::io::{self, Read, SeekFrom};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;

use crate::capture::Compression;
use crate::capture::source::Stored;

/// Where an entry's bytes are, and how they are packed.
#[derive(Clone, Copy, Default)]
pub(super) struct EntryLocation {
    pub offset: u64,
    pub length: u64,
    pub packing: Packing,
    pub crc: Option<u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Packing {
    #[default]
    Plain,
    Deflate,
    Zstd,
}

impl EntryLocation {
    /// Unpacks the entry from an archive that is not compressed as a whole.
    pub fn open(self, stored: &Stored) -> io::Result<Box<dyn Read>> {
        let mut file = stored.open()?;
        file.seek(SeekFrom::Start(self.offset))?;
        let packed = Box::new(file.take(self.length));
        let content: Box<dyn Read> = match self.packing {
            Packing::Plain => packed,
            Packing::Deflate => Box::new(DeflateDecoder::new(packed)),
            Packing::Zstd => Compression::Zstd.decompress(packed)?,
        };
        let Some(expected) = self.crc else {
            return Ok(content);
        };
        Ok(Box::new(ChecksumReader {
            content: CrcReader::new(content),
            expected,
        }))
    }
}

/// A reader that fails at the end of the data if the checksum is wrong.
struct ChecksumReader<R> {
    content: CrcReader<R>,
    expected: u32,
}

impl<R: Read> Read for ChecksumReader<R> {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(space)?;
        let is_at_end = count == 0 && !space.is_empty();
        if is_at_end && self.content.crc().sum() != self.expected {
            return Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "the checksum is wrong",
            ));
        }
        Ok(count)
    }
}
