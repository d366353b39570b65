//! The classic pcap container.
//!
//! It uses pcap-file's raw packets, because the typed ones refuse files that Wireshark opens.

use std::borrow::Cow;

use nom::{Parser, number};
use pcap_file::Endianness;
use pcap_file::pcap::{PcapParseError, PcapParser, PcapTsResolution};

use super::reader::{Framed, Framing, check_record_size};
use super::{ByteOrder, Fault, Link, Packet, Position, Record, Timestamp};

const RECORD_HEADER_BYTES: usize = 16;

/// Wireshark's limit for most link types. Writers exceed a smaller snapshot length, but not this.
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
    has_packets: bool,
}

impl Pcap {
    pub fn has_magic(magic: [u8; 4]) -> bool {
        [u32::from_be_bytes(magic), u32::from_le_bytes(magic)]
            .iter()
            .any(|magic| matches!(magic, 0xa1b2_c3d4 | 0xa1b2_3c4d))
    }
}

impl Framing for Pcap {
    #[inline(always)]
    fn next<'a>(&mut self, unread: &'a [u8], at: Position) -> Framed<'a> {
        match &mut self.file {
            Some(file) => file.packet(unread, at),
            None => match PcapParser::new(unread) {
                Ok((rest, parser)) => {
                    self.file = Some(File::new(parser));
                    Ok(Some((Record::Bookkeeping, rest)))
                }
                Err(PcapParseError::IncompleteBuffer(..)) => Ok(None),
                Err(_) => Err(Fault::NotACapture),
            },
        }
    }

    fn is_damaged_tail(&self, tail: &[u8]) -> bool {
        let lengths = self.file.as_ref().and_then(|file| file.lengths(tail));
        lengths.is_some_and(|(captured, original)| captured > original)
    }
}

impl File {
    fn new(parser: PcapParser) -> Self {
        let header = parser.header();
        Self {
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
            has_packets: false,
        }
    }

    /// The captured and original lengths in a record's header.
    fn lengths(&self, record: &[u8]) -> Option<(u32, u32)> {
        let length = || number::complete::u32::<_, ()>(self.order);
        (length(), length()).parse(record.get(8..)?).ok().map(|(_, lengths)| lengths)
    }

    #[inline(always)]
    fn packet<'a>(&mut self, unread: &'a [u8], at: Position) -> Framed<'a> {
        let Some((captured, original)) = self.lengths(unread) else { return Ok(None) };
        // This container has no markers, so nonsense in a header is the only sign of damage.
        check_record_size(captured as usize, at)?;
        if captured > original.max(PLAUSIBLE_PACKET_BYTES) {
            return Err(Fault::damaged(
                at,
                format!("a record claims {captured} bytes of a {original}-byte packet"),
            ));
        }
        if self.has_packets && unread.starts_with(&[0; RECORD_HEADER_BYTES]) {
            return Err(Fault::damaged(at, "a record's header is all zeros"));
        }
        let Ok((rest, raw)) = self.parser.next_raw_packet(unread) else { return Ok(None) };
        let Cow::Borrowed(data) = raw.data else { unreachable!("a packet parsed from a slice borrows it") };
        self.has_packets = true;
        let packet = Packet {
            timestamp: Some(Timestamp::new(raw.ts_sec.into(), i64::from(raw.ts_frac) * self.nanos_per_tick)),
            link: self.link,
            order: self.order,
            interface: 0,
            has_siblings: false,
            data,
            original_len: raw.orig_len,
        };
        Ok(Some((Record::Packet(packet), rest)))
    }
}
