//! The compression formats that Wireshark saves, known by their magic bytes.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Zstd,
    Lz4,
}

impl Compression {
    fn by_magic(magic: &[u8]) -> Option<Self> {
        match magic {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second pattern is a skippable frame, which parallel compressors put first.
            [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => Some(Self::Zstd),
            [0x04, 0x22, 0x4d, 0x18] => Some(Self::Lz4),
            _ => None,
        }
    }

    /// Reads the first bytes, and returns them with the compression format that they indicate.
    pub(super) fn sniff(reader: &mut impl Read) -> io::Result<(Vec<u8>, Option<Self>)> {
        let mut magic = Vec::new();
        reader.take(4).read_to_end(&mut magic)?;
        let compression = Self::by_magic(&magic);
        Ok((magic, compression))
    }

    /// The reader's bytes, decompressed if they are compressed.
    pub(super) fn auto_decompress<'a>(
        mut reader: impl Read + 'a,
    ) -> io::Result<(Box<dyn Read + 'a>, Option<Self>)> {
        let (magic, compression) = Self::sniff(&mut reader)?;
        let stored = Box::new(io::Cursor::new(magic).chain(reader));
        match compression {
            Some(compression) => Ok((compression.decompress(stored)?, Some(compression))),
            None => Ok((stored, None)),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Lz4 => "lz4",
        }
    }

    pub(super) fn decompress<'a>(
        self,
        compressed: Box<dyn Read + 'a>,
    ) -> io::Result<Box<dyn Read + 'a>> {
        let compressed = BufReader::with_capacity(64 << 10, compressed);
        Ok(match self {
            Self::Gzip => Box::new(GzipMembers(Some(GzDecoder::new(compressed)))),
            Self::Zstd => Box::new(zstd::Decoder::with_buffer(compressed)?),
            Self::Lz4 => Box::new(Lz4Frames(lz4_flex::frame::FrameDecoder::new(compressed))),
        })
    }
}

/// Reads one gzip member after another, and skips the zeros that some tar programs pad them with.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            match member.get_mut().fill_buf()?.first() {
                None => break,
                Some(0) => member.get_mut().consume(1),
                Some(_) => {
                    let rest = self.0.take().map(GzDecoder::into_inner);
                    self.0 = rest.map(GzDecoder::new);
                }
            }
        }
        Ok(0)
    }
}

/// The lz4 decoder signals an end after every frame; this reads on into the next.
struct Lz4Frames<R: BufRead>(lz4_flex::frame::FrameDecoder<R>);

impl<R: BufRead> Read for Lz4Frames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let next_frame = self.0.get_mut().fill_buf()?;
            if next_frame.is_empty() {
                return Ok(0);
            }
        }
    }
}
