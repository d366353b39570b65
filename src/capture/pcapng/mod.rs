//! The pcapng container.
//!
//! pcap-file frames the blocks, and the interface table is kept here, because its typed blocks
//! refuse files that Wireshark opens: Shift-JIS names, picosecond clocks, reserved bits in use.

mod blocks;
mod clock;

use std::borrow::Cow;

use byteorder::{BigEndian, LittleEndian};
use pcap_file::pcapng::blocks::{
    CUSTOM_BLOCK_COPIABLE, CUSTOM_BLOCK_NON_COPIABLE, ENHANCED_PACKET_BLOCK, INTERFACE_DESCRIPTION_BLOCK,
    INTERFACE_STATISTIC_BLOCK, PACKET_BLOCK, SECTION_HEADER_BLOCK, SIMPLE_PACKET_BLOCK,
    SYSTEMD_JOURNAL_EXPORT_BLOCK,
};
use pcap_file::pcapng::{PcapNgFormatError, RawBlock, RawBlockParseError};

use self::blocks::{Interface, PacketBlock};
use super::framing::{Framed, Framing, check_record_size};
use super::{ByteOrder, FileProblem, Position, Visitor};

const MAX_INTERFACES: usize = 1 << 16;

pub(super) struct PcapNg {
    order: ByteOrder,
    interfaces: Vec<Interface>,
    dropped_in_earlier_sections: u64,
}

impl Default for PcapNg {
    fn default() -> Self {
        Self { order: ByteOrder::Little, interfaces: Vec::new(), dropped_in_earlier_sections: 0 }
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

    #[inline(always)]
    fn block<'a>(
        &mut self,
        framed: Result<(&'a [u8], RawBlock<'a>), RawBlockParseError>,
        order: ByteOrder,
        at: Position,
        visitor: &mut impl Visitor,
    ) -> Framed<'a> {
        let (rest, block) = match framed {
            Ok(framed) => framed,
            Err(RawBlockParseError::IncompleteBuffer(needed, _)) => {
                return check_record_size(needed, at).map(|()| None);
            }
            Err(RawBlockParseError::InvalidFormat(error)) => {
                return Err(FileProblem::damaged(at, describe(&error)));
            }
        };
        let Cow::Borrowed(body) = block.body else { unreachable!("a block parsed from a slice borrows it") };
        match block.type_ {
            ENHANCED_PACKET_BLOCK => self.packet(blocks::enhanced_packet(body, order), order, at, visitor)?,
            kind => self.rare_block(kind, body, at, visitor)?,
        }
        Ok(Some(rest))
    }

    #[inline(always)]
    fn packet(
        &mut self,
        block: Option<PacketBlock<'_>>,
        order: ByteOrder,
        at: Position,
        visitor: &mut impl Visitor,
    ) -> Result<(), FileProblem> {
        let Some(block) = block else {
            return Err(FileProblem::damaged(at, "a packet is longer than its block"));
        };
        let has_siblings = self.interfaces.len() > 1;
        let index = block.interface;
        let Some(interface) = self.interfaces.get_mut(index as usize) else {
            return Err(undeclared_interface(index, at));
        };
        if block.has_options() {
            interface.count_drops(block.trailer, order);
        }
        visitor.packet(block.into_packet(interface, order, has_siblings));
        Ok(())
    }

    #[cold]
    fn rare_block(
        &mut self,
        kind: u32,
        body: &[u8],
        at: Position,
        mut visitor: &mut dyn Visitor,
    ) -> Result<(), FileProblem> {
        match kind {
            PACKET_BLOCK => {
                self.packet(blocks::obsolete_packet(body, self.order), self.order, at, &mut visitor)?
            }
            SIMPLE_PACKET_BLOCK => {
                let snaplen = self.interfaces.first().map_or(0, |interface| interface.snaplen);
                self.packet(blocks::simple_packet(body, self.order, snaplen), self.order, at, &mut visitor)?;
            }
            CUSTOM_BLOCK_COPIABLE | CUSTOM_BLOCK_NON_COPIABLE | SYSTEMD_JOURNAL_EXPORT_BLOCK => {
                visitor.other_frame()
            }
            SECTION_HEADER_BLOCK => {
                self.order = blocks::section_order(body);
                self.dropped_in_earlier_sections = self.dropped();
                self.interfaces.clear();
            }
            INTERFACE_DESCRIPTION_BLOCK if self.interfaces.len() == MAX_INTERFACES => {
                return Err(FileProblem::TooMany { limit: MAX_INTERFACES, what: "interfaces in a section" });
            }
            INTERFACE_DESCRIPTION_BLOCK => {
                let interface = blocks::interface(body, self.order);
                self.interfaces.push(
                    interface.ok_or_else(|| FileProblem::damaged(at, "an interface block is too short"))?,
                );
            }
            INTERFACE_STATISTIC_BLOCK => {
                if let Some((index, dropped)) = blocks::statistics(body, self.order)
                    && let Some(interface) = self.interfaces.get_mut(index as usize)
                {
                    interface.dropped_in_statistics = dropped;
                }
            }
            _ => {}
        }
        Ok(())
    }

    #[cold]
    fn big_endian_block<'a>(
        &mut self,
        unread: &'a [u8],
        at: Position,
        mut visitor: &mut dyn Visitor,
    ) -> Framed<'a> {
        self.block(RawBlock::from_slice::<BigEndian>(unread), ByteOrder::Big, at, &mut visitor)
    }
}

impl Framing for PcapNg {
    #[inline(always)]
    fn next<'a>(&mut self, unread: &'a [u8], at: Position, visitor: &mut impl Visitor) -> Framed<'a> {
        // Each byte order gets its own copy of the code, so that no field has to test the order.
        match self.order {
            ByteOrder::Big => self.big_endian_block(unread, at, visitor),
            _ => self.block(RawBlock::from_slice::<LittleEndian>(unread), ByteOrder::Little, at, visitor),
        }
    }

    /// The tail is damaged, not cut, if it holds its block's closing length field or a whole
    /// later block.
    fn is_damaged_tail(&self, tail: &[u8]) -> bool {
        let word = |offset: usize| blocks::word(tail, offset, self.order).map(|word| word as usize);
        let closes_at = |start: usize, length: usize| {
            length >= 32 && word(start.saturating_add(length - 4)) == Some(length)
        };
        let starts_packet = |start: usize| word(start) == Some(ENHANCED_PACKET_BLOCK as usize);
        let later_packet =
            |start| starts_packet(start) && word(start + 4).is_some_and(|length| closes_at(start, length));
        let own_end = starts_packet(0)
            && word(20).is_some_and(|captured| closes_at(0, captured.saturating_add(35) & !3));
        own_end || (12..tail.len()).step_by(4).any(later_packet)
    }
}

#[cold]
fn undeclared_interface(index: u32, at: Position) -> FileProblem {
    FileProblem::damaged(at, format!("a packet names the undeclared interface {index}"))
}

fn describe(error: &PcapNgFormatError) -> String {
    match error {
        PcapNgFormatError::BlockLengthMismatch(first, last) => {
            format!("a block's two length fields disagree ({first} and {last})")
        }
        PcapNgFormatError::BlockNotAligned(length) | PcapNgFormatError::BlockTooShort(_, length) => {
            format!("a block has the impossible length {length}")
        }
        _ => "a section header has no byte-order mark".to_owned(),
    }
}
