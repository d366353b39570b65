//! The pcapng container: sections of blocks, which describe interfaces and hold their packets.
//!
//! pcap-file finds where each block ends. The table of interfaces is kept here, because pcap-file's
//! typed blocks refuse files that Wireshark opens: Shift-JIS names, picosecond clocks, reserved
//! bits in use.
//!
//! - [`blocks`]: parses a block's body.
//! - [`clock`]: turns a packet's ticks into a time.
//! - [`tail`]: tells a file that is cut short from a damaged one.

mod blocks;
mod clock;
mod tail;

use byteorder::{BigEndian, LittleEndian};
use pcap_file::pcapng::blocks::{
    CUSTOM_BLOCK_COPIABLE, CUSTOM_BLOCK_NON_COPIABLE, ENHANCED_PACKET_BLOCK,
    INTERFACE_DESCRIPTION_BLOCK, INTERFACE_STATISTIC_BLOCK, PACKET_BLOCK, SECTION_HEADER_BLOCK,
    SIMPLE_PACKET_BLOCK, SYSTEMD_JOURNAL_EXPORT_BLOCK,
};
use pcap_file::pcapng::{PcapNgFormatError, RawBlock, RawBlockParseError};

pub(super) use self::blocks::padding;
use self::blocks::{InterfaceBlock, PacketBlock};
use self::tail::Tail;
use super::{ByteOrder, FileProblem, Packet, Position};

const MAX_INTERFACES: usize = 1 << 16;
/// A block's type and length come before its body.
const BLOCK_HEADER_BYTES: usize = 8;

struct Interface {
    description: InterfaceBlock,
    dropped_in_statistics: u64,
    dropped_between_packets: u64,
}

impl Interface {
    /// The two counts are two ways to report the same losses, so they are not added.
    fn dropped(&self) -> u64 {
        self.dropped_in_statistics.max(self.dropped_between_packets)
    }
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
            .map(Interface::dropped)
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
        let (rest, framed) = match framed {
            Ok(framed) => framed,
            Err(RawBlockParseError::IncompleteBuffer(needed, _)) => {
                FileProblem::check_record_size(needed, at)?;
                return Ok(None);
            }
            Err(RawBlockParseError::InvalidFormat(error)) => {
                return Err(FileProblem::damaged(at, describe(&error)));
            }
        };
        let body = &unread[BLOCK_HEADER_BYTES..][..framed.body.len()];
        let length = unread.len() - rest.len();
        let parsed = match framed.type_ {
            ENHANCED_PACKET_BLOCK => blocks::enhanced_packet(body, self.order),
            PACKET_BLOCK => blocks::obsolete_packet(body, self.order),
            SIMPLE_PACKET_BLOCK => blocks::simple_packet(body, self.order, self.first_snaplen()),
            CUSTOM_BLOCK_COPIABLE | CUSTOM_BLOCK_NON_COPIABLE | SYSTEMD_JOURNAL_EXPORT_BLOCK => {
                packets.push(None);
                return Ok(Some(length));
            }
            kind => {
                self.note_description(kind, body, at)?;
                return Ok(Some(length));
            }
        };
        let Ok((_, block)) = parsed else {
            return Err(FileProblem::damaged(
                at,
                "a packet is longer than its block",
            ));
        };
        packets.push(Some(self.packet(block, at)?));
        Ok(Some(length))
    }

    fn first_snaplen(&self) -> u32 {
        let first = self.interfaces.first();
        first.map_or(u32::MAX, |first| first.description.snaplen)
    }

    /// Makes a packet from its block and from the description of its interface.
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
            let cause = format!("a packet names the undeclared interface {index}");
            return Err(FileProblem::damaged(at, cause));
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
                if let Ok((_, statistics)) = blocks::statistics(body, self.order)
                    && let Some(interface) = self.interfaces.get_mut(statistics.interface as usize)
                {
                    interface.dropped_in_statistics = statistics.dropped;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether the bytes at the end of the file are a block with a wrong length, and not a cut one.
    pub fn is_damaged_tail(&self, bytes: &[u8]) -> bool {
        let order = self.order;
        Tail { bytes, order }.is_damaged()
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
