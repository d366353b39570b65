//! One file's records, whatever its container.

use std::io::{self, Write};
use std::time::Duration;

use super::buffer::Buffer;
use super::framing::frame;
use super::lines::Lines;
use super::pcap::Pcap;
use super::pcapng::PcapNg;
use super::signature::Signature;
use super::source::{SourceKind, Stored};
use super::spool::Spool;
use super::stream::ByteStream;
use super::{Compression, Fault, Position, ReadStatus, Record, Source, SourceOptions, Unsupported, Visitor};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Pcap,
    PcapNg,
    Text,
}

enum ContainerReader {
    Undetected,
    Pcap(Pcap),
    PcapNg(PcapNg),
    Text(Lines),
    /// An archive from a pipe is saved, because it must be listed before it can be read.
    Archive(Spool),
}

pub(crate) struct RecordReader {
    name: String,
    options: SourceOptions,
    is_member: bool,
    stream: ByteStream,
    buffer: Buffer,
    format: ContainerReader,
    cut: Option<Position>,
}

impl RecordReader {
    pub fn open(source: Source) -> Result<Self, Fault> {
        Ok(Self {
            name: source.name.clone(),
            options: source.options.clone(),
            is_member: matches!(source.origin, SourceKind::Member { .. }),
            stream: ByteStream::open(source)?,
            buffer: Buffer::default(),
            format: ContainerReader::Undetected,
            cut: None,
        })
    }

    /// Reads one chunk, and visits every record that it completes.
    pub fn advance(&mut self, patience: Duration, visitor: &mut impl Visitor) -> Result<ReadStatus, Fault> {
        let status = self.fill(patience)?;
        if let ContainerReader::Undetected = self.format {
            self.detect(status)?;
        }
        let at_end = status == ReadStatus::End;
        let cut = match &mut self.format {
            ContainerReader::Undetected => None,
            ContainerReader::Pcap(pcap) => frame(pcap, &mut self.buffer, at_end, visitor)?,
            ContainerReader::PcapNg(pcapng) => frame(pcapng, &mut self.buffer, at_end, visitor)?,
            ContainerReader::Text(lines) => {
                let used = lines
                    .split(self.buffer.unread(), at_end, &mut |line| visitor.record(Record::Line(line)))?;
                self.buffer.consume(used);
                None
            }
            ContainerReader::Archive(spool) => {
                spool.write_all(self.buffer.unread())?;
                self.buffer.consume(self.buffer.unread().len());
                None
            }
        };
        self.cut = cut.or(self.cut);
        Ok(status)
    }

    fn fill(&mut self, patience: Duration) -> Result<ReadStatus, Fault> {
        let filled = self.stream.fill(&mut self.buffer, patience);
        let end = Position::Byte(self.buffer.offset() + self.buffer.unread().len() as u64);
        let packing = self.compression().map(Compression::name).or(self.is_member.then_some("archived"));
        match (filled, packing) {
            (Ok(status), _) => Ok(status),
            (Err(error), Some(_)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.cut = Some(end);
                Ok(ReadStatus::End)
            }
            (Err(error), Some(packing)) => {
                let cause = format!("its {packing} data is corrupt ({error})");
                Err(match self.format {
                    ContainerReader::Archive(_) => Fault::DamagedArchive(cause),
                    // A checksum shows damage only at its end.
                    _ => Fault::damaged(end, format!("{cause}, which may have spoilt earlier values too")),
                })
            }
            (Err(error), None) => Err(error.into()),
        }
    }

    fn detect(&mut self, status: ReadStatus) -> Result<(), Fault> {
        let head = self.buffer.unread();
        let signature = match (Signature::of_partial(head), self.cut) {
            (Some(signature), _) => signature,
            _ if status != ReadStatus::End => return Ok(()),
            (None, Some(cut)) => return Err(Fault::CutBeforePackets(cut)),
            _ if head.is_empty() => return Err(Fault::Empty),
            _ => Signature::Unknown,
        };
        self.format = match signature {
            Signature::Pcap => ContainerReader::Pcap(Pcap::default()),
            Signature::PcapNg => ContainerReader::PcapNg(PcapNg::default()),
            Signature::Zip | Signature::Tar if self.is_member => {
                return Err(Unsupported::NestedArchive.into());
            }
            Signature::Zip | Signature::Tar => ContainerReader::Archive(Spool::new()?),
            Signature::Unsupported(form) => return Err(form.into()),
            Signature::Compressed(_) => return Err(Fault::NotACapture),
            Signature::Unknown => ContainerReader::Text(Lines::new(head)),
        };
        Ok(())
    }

    /// The archive that this source turned out to be, once it has been read to its end.
    pub fn saved_archive(&self) -> Option<Source> {
        let ContainerReader::Archive(spool) = &self.format else { return None };
        let origin = SourceKind::Stored(Stored::Spool(spool.clone()));
        Some(Source { name: self.name.clone(), origin, options: self.options.clone() })
    }

    pub fn options(&self) -> &SourceOptions {
        &self.options
    }

    pub fn container(&self) -> Option<Container> {
        match self.format {
            ContainerReader::Undetected | ContainerReader::Archive(_) => None,
            ContainerReader::Pcap(_) => Some(Container::Pcap),
            ContainerReader::PcapNg(_) => Some(Container::PcapNg),
            ContainerReader::Text(_) => Some(Container::Text),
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
        match &self.format {
            ContainerReader::PcapNg(pcapng) => pcapng.dropped(),
            _ => 0,
        }
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.stream.stored_bytes_read()
    }
}
