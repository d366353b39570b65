//! The bodies of the pcapng blocks that matter here, in their section's byte order.

use nom::bytes::take;
use nom::combinator::{iterator, map, verify};
use nom::number::{i64, u16, u32, u64};
use nom::{IResult, Parser};

use super::clock::InterfaceClock;
use crate::capture::{ByteOrder, Link};

pub(super) const PACKET_HEADER_BYTES: usize = 20;

const END_OF_OPTIONS: u16 = 0;
const PACKET_DROP_COUNT: u16 = 4;
const INTERFACE_RESOLUTION: u16 = 9;
const INTERFACE_OFFSET: u16 = 14;
const STATISTICS_INTERFACE_DROPS: u16 = 5;
const STATISTICS_SYSTEM_DROPS: u16 = 7;

type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

pub(super) struct PacketBlock<'a> {
    pub interface: u32,
    /// The time in the interface's unit. A simple packet block has none.
    pub ticks: Option<u64>,
    pub original_len: u32,
    pub data: &'a [u8],
    /// How many packets were lost between this packet and the one before.
    pub dropped: u64,
}

/// Parses an Enhanced Packet Block, which is how Wireshark stores a packet.
#[inline(always)] // Inlining saves a tenth of the instructions of a timeline.
pub(super) fn enhanced_packet(input: &[u8], order: ByteOrder) -> Parsed<'_, PacketBlock<'_>> {
    let (body, header) = take(PACKET_HEADER_BYTES).parse(input)?;
    let (header, interface) = u32(order).parse(header)?;
    let (header, ticks_high) = u32(order).parse(header)?;
    let (header, ticks_low) = u32(order).parse(header)?;
    let (header, captured_len) = u32(order).parse(header)?;
    let (_, original_len) = u32(order).parse(header)?;
    let (body, data) = take(captured_len).parse(body)?;
    let (options, _padding) = take(padding(data)).parse(body)?;

    let ticks = Some(u64::from(ticks_high) << 32 | u64::from(ticks_low));
    let dropped = if options.is_empty() {
        0
    } else {
        count(options, order, PACKET_DROP_COUNT)
    };
    let block = PacketBlock {
        interface,
        ticks,
        original_len,
        data,
        dropped,
    };
    Ok((options, block))
}

/// Parses the obsolete Packet Block. It is like an enhanced one, except that the interface has 16
/// bits. The other 16 are a count of drops, which is not used.
pub(super) fn obsolete_packet(input: &[u8], order: ByteOrder) -> Parsed<'_, PacketBlock<'_>> {
    let (_, interface) = u16(order).parse(input)?;
    let (options, block) = enhanced_packet(input, order)?;
    let interface = u32::from(interface);
    Ok((options, PacketBlock { interface, ..block }))
}

/// Parses a Simple Packet Block, whose captured length follows from the first interface's
/// `snaplen`.
pub(super) fn simple_packet(
    input: &[u8],
    order: ByteOrder,
    snaplen: u32,
) -> Parsed<'_, PacketBlock<'_>> {
    let (input, original_len) = u32(order).parse(input)?;
    let (input, data) = take(original_len.min(snaplen)).parse(input)?;
    let block = PacketBlock {
        interface: 0,
        ticks: None,
        original_len,
        data,
        dropped: 0,
    };
    Ok((input, block))
}

pub(super) struct InterfaceBlock {
    pub link: Link,
    /// The most bytes that were kept of any packet.
    pub snaplen: u32,
    pub clock: InterfaceClock,
}

/// Parses an Interface Description Block.
pub(super) fn interface(input: &[u8], order: ByteOrder) -> Parsed<'_, InterfaceBlock> {
    let (input, link) = map(u16(order), Link).parse(input)?;
    let (input, _reserved) = u16(order).parse(input)?;
    let (options, snaplen) = u32(order).parse(input)?;

    let resolution = option(options, order, INTERFACE_RESOLUTION).first();
    let offset = i64::<_, ()>(order).parse(option(options, order, INTERFACE_OFFSET));
    let clock = InterfaceClock::new(
        *resolution.unwrap_or(&InterfaceClock::MICROSECONDS),
        offset.map_or(0, |(_, seconds)| seconds),
    );
    // A snapshot length of 0 means that there is no limit.
    let snaplen = if snaplen == 0 { u32::MAX } else { snaplen };
    let block = InterfaceBlock {
        link,
        snaplen,
        clock,
    };
    Ok((options, block))
}

pub(super) struct StatisticsBlock {
    pub interface: u32,
    /// How many packets the interface has lost so far.
    pub dropped: u64,
}

/// Parses an Interface Statistics Block.
pub(super) fn statistics(input: &[u8], order: ByteOrder) -> Parsed<'_, StatisticsBlock> {
    let (input, interface) = u32(order).parse(input)?;
    let (input, _ticks_high) = u32(order).parse(input)?;
    let (options, _ticks_low) = u32(order).parse(input)?;

    let by_interface = count(options, order, STATISTICS_INTERFACE_DROPS);
    let by_system = count(options, order, STATISTICS_SYSTEM_DROPS);
    let dropped = by_interface.saturating_add(by_system);
    Ok((options, StatisticsBlock { interface, dropped }))
}

/// The byte order that a Section Header Block declares. Its body starts with 1a2b3c4d in that
/// order.
pub(super) fn section_order(body: &[u8]) -> ByteOrder {
    if body.first() == Some(&0x1a) {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    }
}

/// Parses one option into its code and its value.
fn any_option(input: &[u8], order: ByteOrder) -> Parsed<'_, (u16, &[u8])> {
    let (input, code) = verify(u16(order), |code| *code != END_OF_OPTIONS).parse(input)?;
    let (input, length) = u16(order).parse(input)?;
    let (input, value) = take(length).parse(input)?;
    let (input, _padding) = take(padding(value)).parse(input)?;
    Ok((input, (code, value)))
}

/// The value of an option, which is empty if the block lacks it.
fn option(options: &[u8], order: ByteOrder, wanted: u16) -> &[u8] {
    let mut options = iterator(options, |input| any_option(input, order));
    options
        .find(|(code, _)| *code == wanted)
        .map_or(&[], |(_, value)| value)
}

/// The value of an option that counts something, which is 0 if the block lacks it.
fn count(options: &[u8], order: ByteOrder, code: u16) -> u64 {
    u64::<_, ()>(order)
        .parse(option(options, order, code))
        .map_or(0, |(_, count)| count)
}

/// How many bytes fill a field up to a multiple of four.
pub(in crate::capture) fn padding(field: &[u8]) -> usize {
    field.len().next_multiple_of(4) - field.len()
}
