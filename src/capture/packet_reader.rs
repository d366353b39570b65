//! Splits a pcap or pcapng file into packets, a chunk at a time.

use std::time::Duration;

use super::pcap::Pcap;
use super::pcapng::PcapNg;
use super::{
    ByteReader, FileKind, FileProblem, InputFile, Packet, Position, ReadStatus, Unsupported,
};

/// The later stages make their lists anew for each chunk. Longer lists would have the allocator
/// take memory from the system and give it back every time, which costs a third of the time of a
/// dense timeline.
const MAX_PACKETS_PER_CHUNK: usize = 256;

enum Container {
    Pcap(Pcap),
    PcapNg(PcapNg),
}

pub(crate) struct PacketReader {
    pub bytes: ByteReader,
    container: Container,
    /// How many of the unread bytes the last packets borrow.
    lent: usize,
    /// Whether those bytes may hold more packets than the last chunk could take.
    has_more: bool,
}

impl PacketReader {
    pub fn open(InputFile { source, kind, .. }: InputFile) -> Result<Self, FileProblem> {
        let container = match kind {
            FileKind::Pcap => Container::Pcap(Pcap::default()),
            FileKind::PcapNg => Container::PcapNg(PcapNg::default()),
            FileKind::Text(..) => return Err(FileProblem::NotACapture),
            FileKind::Zip | FileKind::Tar => return Err(Unsupported::NestedArchive.into()),
        };
        Ok(Self {
            bytes: ByteReader::open(source)?,
            container,
            lent: 0,
            has_more: false,
        })
    }

    /// Reads the next chunk of bytes, which [`Self::split`] then splits.
    pub fn fill(&mut self, patience: Duration) -> Result<ReadStatus, FileProblem> {
        self.bytes.consume(self.lent);
        self.lent = 0;
        if self.has_more {
            Ok(ReadStatus::More)
        } else {
            self.bytes.fill(patience)
        }
    }

    /// Appends the chunk's whole packets, as far as any damage. A block that holds no packet, but
    /// that Wireshark gives a frame number, is `None`.
    pub fn split<'a>(
        &'a mut self,
        packets: &mut Vec<Option<Packet<'a>>>,
    ) -> Result<(), FileProblem> {
        let chunk = self.bytes.unread();
        packets.reserve(MAX_PACKETS_PER_CHUNK);
        while packets.len() < MAX_PACKETS_PER_CHUNK {
            let unread = &chunk[self.lent..];
            let at = Position::Byte(self.bytes.offset() + self.lent as u64);
            let length = match &mut self.container {
                Container::Pcap(pcap) => pcap.read_record(unread, at, packets)?,
                Container::PcapNg(pcapng) => pcapng.read_block(unread, at, packets)?,
            };
            // A record that has not arrived whole stays unread for the next chunk.
            let Some(length) = length else { break };
            self.lent += length;
        }
        self.has_more = packets.len() == MAX_PACKETS_PER_CHUNK;
        Ok(())
    }

    /// Judges the bytes that are left at the end of the file, and returns where it is cut short, if
    /// it is.
    pub fn finish(&self) -> Result<Option<Position>, FileProblem> {
        let tail = self.bytes.unread();
        let at = Position::Byte(self.bytes.offset());
        let is_damaged = match &self.container {
            Container::Pcap(pcap) => pcap.is_damaged_tail(tail),
            Container::PcapNg(pcapng) => pcapng.is_damaged_tail(tail),
        };
        if is_damaged {
            let cause = "a record's length is wrong and points past the end of the file";
            Err(FileProblem::damaged(at, cause))
        } else if tail.is_empty() {
            Ok(self.bytes.cut())
        } else {
            Ok(Some(at))
        }
    }

    /// How many packets the capturing program says that it lost.
    pub fn dropped(&self) -> u64 {
        match &self.container {
            Container::Pcap(_) => 0,
            Container::PcapNg(pcapng) => pcapng.dropped(),
        }
    }
}
