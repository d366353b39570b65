//! Reads one file's records, whatever its container format.

use std::io;
use std::time::Duration;

use super::buffer::Buffer;
use super::framing::frame;
use super::lines::Lines;
use super::pcap::Pcap;
use super::pcapng::PcapNg;
use super::source::SourceKind;
use super::stream::ByteStream;
use super::{Compression, FileKind, FileProblem, InputFile, Position, ReadStatus, Unsupported, Visitor};

enum Container {
    Pcap(Pcap),
    PcapNg(PcapNg),
    Text(Lines),
}

pub(crate) struct RecordReader {
    is_member: bool,
    stream: ByteStream,
    buffer: Buffer,
    container: Container,
    cut: Option<Position>,
}

impl RecordReader {
    pub fn open(InputFile { source, kind, .. }: InputFile) -> Result<Self, FileProblem> {
        let container = match kind {
            FileKind::Pcap => Container::Pcap(Pcap::default()),
            FileKind::PcapNg => Container::PcapNg(PcapNg::default()),
            FileKind::Text(_, encoding) => Container::Text(Lines::new(encoding)),
            FileKind::Zip | FileKind::Tar => return Err(Unsupported::NestedArchive.into()),
        };
        let is_member = matches!(source.origin, SourceKind::Member { .. });
        Ok(Self {
            is_member,
            stream: ByteStream::open(source)?,
            buffer: Buffer::default(),
            container,
            cut: None,
        })
    }

    /// Reads one chunk, and visits every record that it completes.
    pub fn advance(
        &mut self,
        patience: Duration,
        visitor: &mut impl Visitor,
    ) -> Result<ReadStatus, FileProblem> {
        let status = self.fill(patience)?;
        let at_end = status == ReadStatus::End;
        let cut = match &mut self.container {
            Container::Pcap(pcap) => frame(pcap, &mut self.buffer, at_end, visitor)?,
            Container::PcapNg(pcapng) => frame(pcapng, &mut self.buffer, at_end, visitor)?,
            Container::Text(lines) => {
                let used = lines.split(self.buffer.unread(), at_end, &mut |line| visitor.line(line))?;
                self.buffer.consume(used);
                None
            }
        };
        self.cut = cut.or(self.cut);
        Ok(status)
    }

    fn fill(&mut self, patience: Duration) -> Result<ReadStatus, FileProblem> {
        let filled = self.stream.fill(&mut self.buffer, patience);
        let end = Position::Byte(self.buffer.offset() + self.buffer.unread().len() as u64);
        let packing = self.compression().map(Compression::name).or(self.is_member.then_some("archived"));
        match (filled, packing) {
            (Ok(status), _) => Ok(status),
            (Err(error), Some(_)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.cut = Some(end);
                Ok(ReadStatus::End)
            }
            (Err(error), Some(packing)) => Err(FileProblem::corrupt(end, packing, &error)),
            (Err(error), None) => Err(error.into()),
        }
    }

    pub fn compression(&self) -> Option<Compression> {
        self.stream.compression()
    }

    /// Where the file stops in the middle of a record, once its end has been reached.
    pub fn cut(&self) -> Option<Position> {
        self.cut
    }

    /// How many packets the capturing program says that it lost.
    pub fn dropped(&self) -> u64 {
        match &self.container {
            Container::PcapNg(pcapng) => pcapng.dropped(),
            _ => 0,
        }
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.stream.stored_bytes_read()
    }
}
