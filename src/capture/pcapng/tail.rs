//! Tells whether the bytes left at the end of a file are a block that was cut short, or one whose
//! length is wrong.

use nom::{Parser, number};
use pcap_file::pcapng::blocks::ENHANCED_PACKET_BLOCK;

use super::BLOCK_HEADER_BYTES;
use super::blocks::PACKET_HEADER_BYTES;
use crate::capture::ByteOrder;

/// Every block is made of words of this size, and its last word repeats its length.
const WORD_BYTES: usize = 4;
const EMPTY_BLOCK_BYTES: usize = BLOCK_HEADER_BYTES + WORD_BYTES;
const EMPTY_PACKET_BLOCK_BYTES: usize = EMPTY_BLOCK_BYTES + PACKET_HEADER_BYTES;
/// Where a block has its length.
const LENGTH_OFFSET: usize = 4;
/// Where an Enhanced Packet Block has its captured length.
const CAPTURED_LEN_OFFSET: usize = 20;

/// The bytes after the last whole block.
pub(super) struct Tail<'a> {
    pub bytes: &'a [u8],
    pub order: ByteOrder,
}

impl Tail<'_> {
    /// The bytes are damaged, not cut, if they hold their block's closing length field or a whole
    /// later block.
    pub fn is_damaged(&self) -> bool {
        let mut later_starts = (EMPTY_BLOCK_BYTES..self.bytes.len()).step_by(WORD_BYTES);
        self.first_block_is_closed() || later_starts.any(|start| self.has_whole_packet_at(start))
    }

    /// Whether the first block is a packet that closes where its captured length says it should.
    fn first_block_is_closed(&self) -> bool {
        self.starts_packet(0)
            && self
                .implied_length()
                .is_some_and(|length| self.closes(0, length))
    }

    /// The length that the first block has if it is a packet without options.
    fn implied_length(&self) -> Option<usize> {
        let captured = self.word(CAPTURED_LEN_OFFSET)?;
        let unpadded = captured.checked_add(EMPTY_PACKET_BLOCK_BYTES)?;
        unpadded.checked_next_multiple_of(WORD_BYTES)
    }

    fn has_whole_packet_at(&self, start: usize) -> bool {
        if !self.starts_packet(start) {
            return false;
        }
        let length = self.word(start + LENGTH_OFFSET);
        length.is_some_and(|length| self.closes(start, length))
    }

    fn starts_packet(&self, start: usize) -> bool {
        self.word(start) == Some(ENHANCED_PACKET_BLOCK as usize)
    }

    /// Whether a packet block with this start and length has that length in its last word.
    fn closes(&self, start: usize, length: usize) -> bool {
        if length < EMPTY_PACKET_BLOCK_BYTES {
            return false;
        }
        let last_word = start.saturating_add(length - WORD_BYTES);
        self.word(last_word) == Some(length)
    }

    fn word(&self, offset: usize) -> Option<usize> {
        let bytes = self.bytes.get(offset..)?;
        let (_, word) = number::u32::<_, ()>(self.order).parse(bytes).ok()?;
        Some(word as usize)
    }
}
