//! One file's records, whatever its container.

use std::io::{self, Read};
use std::path::Path;
use std::time::Duration;

use super::buffer::Buffer;
use super::framing::frame;
use super::lines::Lines;
use super::pcap::Pcap;
use super::pcapng::PcapNg;
use super::stream::Stream;
use super::{Compression, Fault, Position, ReadStatus, Record, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Pcap,
    PcapNg,
    Text,
}

impl Container {
    fn by_magic(magic: [u8; 4]) -> Self {
        if PcapNg::has_magic(magic) {
            Self::PcapNg
        } else if Pcap::has_magic(magic) {
            Self::Pcap
        } else {
            Self::Text
        }
    }
}

/// Reads the first bytes, and returns them with whether they start a binary capture.
pub(super) fn sniff_binary(reader: &mut impl Read) -> io::Result<(Vec<u8>, bool)> {
    let (magic, compression) = Compression::sniff(reader)?;
    let is_container =
        magic.first_chunk().is_some_and(|magic| Container::by_magic(*magic) != Container::Text);
    Ok((magic, compression.is_some() || is_container))
}

/// Whether a file starts like a binary capture, and so should not be overwritten with text.
pub(crate) fn is_capture_file(path: &Path) -> bool {
    std::fs::File::open(path)
        .and_then(|mut file| sniff_binary(&mut file))
        .is_ok_and(|(_, is_binary)| is_binary)
}

enum Format {
    Undetected,
    Pcap(Pcap),
    PcapNg(PcapNg),
    Text(Lines),
}

pub(crate) struct RecordReader {
    stream: Stream,
    buffer: Buffer,
    format: Format,
    cut: Option<Position>,
}

impl RecordReader {
    pub fn open(source: Source) -> Result<Self, Fault> {
        Ok(Self {
            stream: Stream::open(source)?,
            buffer: Buffer::default(),
            format: Format::Undetected,
            cut: None,
        })
    }

    /// Reads one chunk, and visits every record that it completes.
    pub fn advance(
        &mut self,
        patience: Duration,
        mut visit: impl FnMut(Record<'_>) -> Result<(), Fault>,
    ) -> Result<ReadStatus, Fault> {
        let status = self.fill(patience)?;
        if let Format::Undetected = self.format {
            self.detect(status)?;
        }
        let at_end = status == ReadStatus::End;
        let cut = match &mut self.format {
            Format::Undetected => None,
            Format::Pcap(pcap) => frame(pcap, &mut self.buffer, at_end, &mut visit)?,
            Format::PcapNg(pcapng) => frame(pcapng, &mut self.buffer, at_end, &mut visit)?,
            Format::Text(lines) => lines.split(&mut self.buffer, at_end, &mut visit).map(|()| None)?,
        };
        self.cut = cut.or(self.cut);
        Ok(status)
    }

    fn fill(&mut self, patience: Duration) -> Result<ReadStatus, Fault> {
        let filled = self.stream.fill(&mut self.buffer, patience);
        let end = Position::Byte(self.buffer.offset() + self.buffer.unread().len() as u64);
        match (filled, self.compression()) {
            (Ok(status), _) => Ok(status),
            (Err(error), Some(_)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.cut = Some(end);
                Ok(ReadStatus::End)
            }
            (Err(error), Some(compression)) => {
                Err(Fault::damaged(end, format!("its {} data is corrupt ({error})", compression.name())))
            }
            (Err(error), None) => Err(error.into()),
        }
    }

    fn detect(&mut self, status: ReadStatus) -> Result<(), Fault> {
        let unread = self.buffer.unread();
        self.format = match (unread.first_chunk(), status, self.cut) {
            (Some(&magic), ..) => match Container::by_magic(magic) {
                Container::Pcap => Format::Pcap(Pcap::default()),
                Container::PcapNg => Format::PcapNg(PcapNg::default()),
                Container::Text => Format::Text(Lines::new(magic)),
            },
            (None, ReadStatus::End, Some(cut)) => return Err(Fault::CutBeforePackets(cut)),
            (None, ReadStatus::End, None) if unread.is_empty() => return Err(Fault::Empty),
            (None, ReadStatus::End, None) => return Err(Fault::NotACapture),
            (None, ..) => Format::Undetected,
        };
        Ok(())
    }

    pub fn container(&self) -> Option<Container> {
        match self.format {
            Format::Undetected => None,
            Format::Pcap(_) => Some(Container::Pcap),
            Format::PcapNg(_) => Some(Container::PcapNg),
            Format::Text(_) => Some(Container::Text),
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
            Format::PcapNg(pcapng) => pcapng.dropped(),
            _ => 0,
        }
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.stream.stored_bytes_read()
    }
}
