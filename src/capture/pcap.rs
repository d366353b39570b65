//! The classic pcap container.
//!
//! It uses pcap-file's raw packets, because the typed ones refuse files that Wireshark opens.

use nom::{Parser, number};
use pcap_file::Endianness;
use pcap_file::pcap::{PcapParser, PcapTsResolution};

use super::{ByteOrder, FileProblem, Link, Packet, Position, Timestamp};

const FILE_HEADER_BYTES: usize = 24;
const RECORD_HEADER_BYTES: usize = 16;

const MICROSECOND_MAGIC: u32 = 0xa1b2_c3d4;
const NANOSECOND_MAGIC: u32 = 0xa1b2_3c4d;
/// The "modified" pcap of some old Linux tools, which editcap can still write.
const MODIFIED_MAGIC: u32 = 0xa1b2_cd34;
/// What a modified pcap adds to each record's header: an interface, a protocol and a packet type.
const MODIFIED_EXTRA_BYTES: usize = 8;

/// Wireshark's limit for most link types. Some writers ignore their own snapshot length, so this
/// is checked instead.
const PLAUSIBLE_PACKET_BYTES: u32 = 256 << 10;

#[derive(Default)]
pub(super) struct Pcap {
    file: Option<File>,
}

struct File {
    parser: PcapParser,
    link: Link,
    order: ByteOrder,
    nanos_per_tick: i64,
    record_header_bytes: usize,
    has_packets: bool,
}

/// The two lengths in a record's header.
#[derive(Clone, Copy)]
struct Lengths {
    captured: u32,
    original: u32,
}

impl Pcap {
    pub fn has_magic(magic: [u8; 4]) -> bool {
        let is_magic = |word| matches!(word, MICROSECOND_MAGIC | NANOSECOND_MAGIC | MODIFIED_MAGIC);
        is_magic(u32::from_be_bytes(magic)) || is_magic(u32::from_le_bytes(magic))
    }

    /// Reads the file's header or a packet, and returns its length, or `None` until all of it has
    /// arrived.
    pub fn read_record<'a>(
        &mut self,
        unread: &'a [u8],
        at: Position,
        packets: &mut Vec<Option<Packet<'a>>>,
    ) -> Result<Option<usize>, FileProblem> {
        if let Some(file) = &mut self.file {
            return file.read_packet(unread, at, packets);
        }
        let Some(header) = unread.first_chunk() else {
            return Ok(None);
        };
        self.file = Some(File::new(*header).ok_or(FileProblem::NotACapture)?);
        Ok(Some(FILE_HEADER_BYTES))
    }

    /// Whether the bytes at the end of the file are a record with a wrong length, and not a cut
    /// one.
    pub fn is_damaged_tail(&self, tail: &[u8]) -> bool {
        let lengths = self.file.as_ref().and_then(|file| file.lengths(tail));
        lengths.is_some_and(|lengths| lengths.captured > lengths.original)
    }
}

impl File {
    fn new(mut bytes: [u8; FILE_HEADER_BYTES]) -> Option<Self> {
        // pcap-file does not know the modified magic, and the rest of the header is the same.
        let byte_orders = [u32::to_be_bytes, u32::to_le_bytes];
        let modified = byte_orders
            .into_iter()
            .find(|encode| bytes.starts_with(&encode(MODIFIED_MAGIC)));
        let mut record_header_bytes = RECORD_HEADER_BYTES;
        if let Some(encode) = modified {
            record_header_bytes += MODIFIED_EXTRA_BYTES;
            bytes[..4].copy_from_slice(&encode(MICROSECOND_MAGIC));
        }
        let (_, parser) = PcapParser::new(&bytes).ok()?;
        let header = parser.header();
        Some(Self {
            parser,
            // The upper half of the field describes the frame check sequence.
            link: Link(u32::from(header.datalink) as u16),
            order: match header.endianness {
                Endianness::Big => ByteOrder::Big,
                Endianness::Little => ByteOrder::Little,
            },
            nanos_per_tick: match header.ts_resolution {
                PcapTsResolution::MicroSecond => 1000,
                PcapTsResolution::NanoSecond => 1,
            },
            record_header_bytes,
            has_packets: false,
        })
    }

    fn lengths(&self, record: &[u8]) -> Option<Lengths> {
        let after_timestamp = record.get(8..)?;
        let length = || number::complete::u32::<_, ()>(self.order);
        let (_, (captured, original)) = (length(), length()).parse(after_timestamp).ok()?;
        Some(Lengths { captured, original })
    }

    fn read_packet<'a>(
        &mut self,
        unread: &'a [u8],
        at: Position,
        packets: &mut Vec<Option<Packet<'a>>>,
    ) -> Result<Option<usize>, FileProblem> {
        let Some(Lengths { captured, original }) = self.lengths(unread) else {
            return Ok(None);
        };
        // This container has no markers, so nonsense in a header is the only sign of damage.
        FileProblem::check_record_size(captured as usize, at)?;
        if captured > original.max(PLAUSIBLE_PACKET_BYTES) {
            let cause = format!("a record claims {captured} bytes of a {original}-byte packet");
            return Err(FileProblem::damaged(at, cause));
        }
        if self.has_packets && unread.starts_with(&[0; RECORD_HEADER_BYTES]) {
            return Err(FileProblem::damaged(at, "a record's header is all zeros"));
        }
        let Ok((_, raw)) = self.parser.next_raw_packet(unread) else {
            return Ok(None);
        };
        let record_bytes = self.record_header_bytes + raw.data.len();
        let Some(data) = unread.get(self.record_header_bytes..record_bytes) else {
            return Ok(None);
        };
        let nanos = i64::from(raw.ts_frac) * self.nanos_per_tick;
        self.has_packets = true;
        packets.push(Some(Packet {
            timestamp: Some(Timestamp::new(raw.ts_sec.into(), nanos)),
            link: self.link,
            order: self.order,
            interface: 0,
            has_siblings: false,
            data,
            original_len: raw.orig_len,
        }));
        Ok(Some(record_bytes))
    }
}
