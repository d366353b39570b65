//! The pcapng container: sections of blocks, which describe interfaces and hold their packets.
//!
//! pcap-file finds where each block ends, [`blocks`] parses its body, and [`clock`] turns a packet's
//! ticks into a time. The table of interfaces is kept here, because pcap-file's typed blocks refuse
//! files that Wireshark opens: Shift-JIS names, picosecond clocks, reserved bits in use.

mod blocks;
mod clock;

use byteorder::{BigEndian, LittleEndian};
use nom::{Parser, number};
use pcap_file::pcapng::blocks::{
    CUSTOM_BLOCK_COPIABLE, CUSTOM_BLOCK_NON_COPIABLE, ENHANCED_PACKET_BLOCK,
    INTERFACE_DESCRIPTION_BLOCK, INTERFACE_STATISTIC_BLOCK, PACKET_BLOCK, SECTION_HEADER_BLOCK,
    SIMPLE_PACKET_BLOCK, SYSTEMD_JOURNAL_EXPORT_BLOCK,
};
use pcap_file::pcapng::{PcapNgFormatError, RawBlock, RawBlockParseError};

pub(super) use self::blocks::padding;
use self::blocks::{InterfaceBlock, PacketBlock};
use super::{ByteOrder, FileProblem, Packet, Position};

const MAX_INTERFACES: usize = 1 << 16;
/// A block's type and length come before its body, and its length comes again after it.
const BLOCK_HEADER_BYTES: usize = 8;
const LENGTH_BYTES: usize = 4;
const EMPTY_BLOCK_BYTES: usize = BLOCK_HEADER_BYTES + LENGTH_BYTES;
const EMPTY_PACKET_BLOCK_BYTES: usize = EMPTY_BLOCK_BYTES + blocks::PACKET_HEADER_BYTES;
/// Where an Enhanced Packet Block has its captured length.
const CAPTURED_LEN_OFFSET: usize = 20;

struct Interface {
    description: InterfaceBlock,
    /// The two counts are two ways to report the same losses.
    dropped_in_statistics: u64,
    dropped_between_packets: u64,
}

pub(super) struct PcapNg {
    order: ByteOrder,
    interfaces: Vec<Interface>,
    dropped_in_earlier_sections: u64,
}

impl Default for PcapNg {
    fn default() -> Self {
        Self {
            order: ByteOrder::Little,
            interfaces: Vec::new(),
            dropped_in_earlier_sections: 0,
        }
    }
}

impl PcapNg {
    pub fn has_magic(magic: [u8; 4]) -> bool {
        u32::from_be_bytes(magic) == SECTION_HEADER_BLOCK
    }

    pub fn dropped(&self) -> u64 {
        self.interfaces
            .iter()
            .map(|interface| {
                interface
                    .dropped_in_statistics
                    .max(interface.dropped_between_packets)
            })
            .fold(self.dropped_in_earlier_sections, u64::saturating_add)
    }

    /// Reads a block, and returns its length, or `None` until all of it has arrived.
    pub fn read_block<'a>(
        &mut self,
        unread: &'a [u8],
        at: Position,
        packets: &mut Vec<Option<Packet<'a>>>,
    ) -> Result<Option<usize>, FileProblem> {
        let framed = match self.order {
            ByteOrder::Big => RawBlock::from_slice::<BigEndian>(unread),
            _ => RawBlock::from_slice::<LittleEndian>(unread),
        };
        let (kind, body, length) = match framed {
            Ok((rest, block)) => (
                block.type_,
                &unread[BLOCK_HEADER_BYTES..][..block.body.len()],
                unread.len() - rest.len(),
            ),
            Err(RawBlockParseError::IncompleteBuffer(needed, _)) => {
                return FileProblem::check_record_size(needed, at).map(|()| None);
            }
            Err(RawBlockParseError::InvalidFormat(error)) => {
                return Err(FileProblem::damaged(at, describe(&error)));
            }
        };
        let parsed = match kind {
            ENHANCED_PACKET_BLOCK => blocks::enhanced_packet(body, self.order),
            PACKET_BLOCK => blocks::obsolete_packet(body, self.order),
            SIMPLE_PACKET_BLOCK => {
                let snaplen = self
                    .interfaces
                    .first()
                    .map_or(u32::MAX, |first| first.description.snaplen);
                blocks::simple_packet(body, self.order, snaplen)
            }
            CUSTOM_BLOCK_COPIABLE | CUSTOM_BLOCK_NON_COPIABLE | SYSTEMD_JOURNAL_EXPORT_BLOCK => {
                packets.push(None);
                return Ok(Some(length));
            }
            _ => return self.note_description(kind, body, at).map(|()| Some(length)),
        };
        let (_, block) =
            parsed.map_err(|_| FileProblem::damaged(at, "a packet is longer than its block"))?;
        packets.push(Some(self.packet(block, at)?));
        Ok(Some(length))
    }

    /// Adds what a packet's interface says about it.
    fn packet<'a>(
        &mut self,
        block: PacketBlock<'a>,
        at: Position,
    ) -> Result<Packet<'a>, FileProblem> {
        let PacketBlock {
            interface: index,
            ticks,
            original_len,
            data,
            dropped,
        } = block;
        let has_siblings = self.interfaces.len() > 1;
        let Some(interface) = self.interfaces.get_mut(index as usize) else {
            return Err(FileProblem::damaged(
                at,
                format!("a packet names the undeclared interface {index}"),
            ));
        };
        interface.dropped_between_packets =
            interface.dropped_between_packets.saturating_add(dropped);
        Ok(Packet {
            timestamp: ticks.map(|ticks| interface.description.clock.timestamp(ticks)),
            link: interface.description.link,
            order: self.order,
            interface: index,
            has_siblings,
            data,
            original_len,
        })
    }

    /// Takes in a block that describes a section or an interface, and skips any other.
    fn note_description(
        &mut self,
        kind: u32,
        body: &[u8],
        at: Position,
    ) -> Result<(), FileProblem> {
        match kind {
            SECTION_HEADER_BLOCK => {
                self.order = blocks::section_order(body);
                self.dropped_in_earlier_sections = self.dropped();
                self.interfaces.clear();
            }
            INTERFACE_DESCRIPTION_BLOCK if self.interfaces.len() == MAX_INTERFACES => {
                return Err(FileProblem::TooMany {
                    limit: MAX_INTERFACES,
                    what: "interfaces in a section",
                });
            }
            INTERFACE_DESCRIPTION_BLOCK => {
                let (_, description) = blocks::interface(body, self.order)
                    .map_err(|_| FileProblem::damaged(at, "an interface block is too short"))?;
                self.interfaces.push(Interface {
                    description,
                    dropped_in_statistics: 0,
                    dropped_between_packets: 0,
                });
            }
            INTERFACE_STATISTIC_BLOCK => {
                if let Ok((_, (index, dropped))) = blocks::statistics(body, self.order)
                    && let Some(interface) = self.interfaces.get_mut(index as usize)
                {
                    interface.dropped_in_statistics = dropped;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The bytes at the end of the file are damaged, not cut, if they hold their block's closing
    /// length field or a whole later block.
    pub fn is_damaged_tail(&self, tail: &[u8]) -> bool {
        let word = |offset: usize| {
            let (_, word) = number::u32::<_, ()>(self.order)
                .parse(tail.get(offset..)?)
                .ok()?;
            Some(word as usize)
        };
        let closes_at = |start: usize, length: usize| {
            length >= EMPTY_PACKET_BLOCK_BYTES
                && word(start.saturating_add(length - LENGTH_BYTES)) == Some(length)
        };
        let starts_packet = |start: usize| word(start) == Some(ENHANCED_PACKET_BLOCK as usize);
        let later_packet = |start| {
            starts_packet(start) && word(start + 4).is_some_and(|length| closes_at(start, length))
        };
        let own_end = starts_packet(0)
            && word(CAPTURED_LEN_OFFSET)
                .and_then(|captured| {
                    captured
                        .checked_add(EMPTY_PACKET_BLOCK_BYTES)?
                        .checked_next_multiple_of(4)
                })
                .is_some_and(|length| closes_at(0, length));
        own_end || (EMPTY_BLOCK_BYTES..tail.len()).step_by(4).any(later_packet)
    }
}

fn describe(error: &PcapNgFormatError) -> String {
    match error {
        PcapNgFormatError::BlockLengthMismatch(first, last) => {
            format!("a block's two length fields disagree ({first} and {last})")
        }
        PcapNgFormatError::BlockNotAligned(length)
        | PcapNgFormatError::BlockTooShort(_, length) => {
            format!("a block has the impossible length {length}")
        }
        _ => "a section header has no byte-order mark".to_owned(),
    }
}
