//! The bodies of the blocks that matter here. Each parser gives `None` for a body that is too short.

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::{i64, u16, u32, u64};

use super::clock::InterfaceClock;
use crate::capture::{ByteOrder, Link, Packet};

const PACKET_DROP_COUNT: u16 = 4;
const INTERFACE_RESOLUTION: u16 = 9;
const INTERFACE_OFFSET: u16 = 14;
const STATISTICS_INTERFACE_DROPS: u16 = 5;
const STATISTICS_SYSTEM_DROPS: u16 = 7;

pub(super) struct Interface {
    pub link: Link,
    pub snaplen: u32,
    pub clock: InterfaceClock,
    pub dropped_in_statistics: u64,
    dropped_between_packets: u64,
}

impl Interface {
    #[cold]
    pub fn count_drops(&mut self, trailer: &[u8], order: ByteOrder) {
        let options = &trailer[trailer.len() % 4..];
        self.dropped_between_packets =
            self.dropped_between_packets.saturating_add(count(options, order, PACKET_DROP_COUNT));
    }

    /// The two counts are two ways to report the same losses.
    pub fn dropped(&self) -> u64 {
        self.dropped_in_statistics.max(self.dropped_between_packets)
    }
}

pub(super) struct PacketBlock<'a> {
    pub interface: u32,
    pub ticks: Option<u64>,
    pub original_len: u32,
    pub data: &'a [u8],
    /// Up to three bytes of padding, and then the options.
    pub trailer: &'a [u8],
}

impl<'a> PacketBlock<'a> {
    #[inline]
    pub fn has_options(&self) -> bool {
        self.trailer.len() >= 4
    }

    #[inline]
    pub fn into_packet(self, interface: &Interface, order: ByteOrder, has_siblings: bool) -> Packet<'a> {
        Packet {
            timestamp: self.ticks.map(|ticks| interface.clock.timestamp(ticks)),
            link: interface.link,
            order,
            interface: self.interface,
            has_siblings,
            data: self.data,
            original_len: self.original_len,
        }
    }
}

#[inline]
fn parse<'a, T>(
    mut parser: impl Parser<&'a [u8], Output = T, Error = ()>,
    bytes: &'a [u8],
) -> Option<(&'a [u8], T)> {
    parser.parse(bytes).ok()
}

#[inline]
pub(super) fn word(bytes: &[u8], offset: usize, order: ByteOrder) -> Option<u32> {
    let word = *bytes.get(offset..)?.first_chunk()?;
    Some(if order == ByteOrder::Big { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
}

pub(super) fn section_order(body: &[u8]) -> ByteOrder {
    if body.first() == Some(&0x1a) { ByteOrder::Big } else { ByteOrder::Little }
}

pub(super) fn interface(body: &[u8], order: ByteOrder) -> Option<Interface> {
    let (options, (link, _reserved, snaplen)) = parse((u16(order), u16(order), u32(order)), body)?;
    let resolution = option(options, order, INTERFACE_RESOLUTION).and_then(<[u8]>::first);
    let offset = option(options, order, INTERFACE_OFFSET).and_then(|value| parse(i64(order), value));
    let clock = InterfaceClock::new(
        *resolution.unwrap_or(&InterfaceClock::MICROSECONDS),
        offset.map_or(0, |(_, seconds)| seconds),
    );
    Some(Interface { link: Link(link), snaplen, clock, dropped_in_statistics: 0, dropped_between_packets: 0 })
}

#[inline]
pub(super) fn enhanced_packet(body: &[u8], order: ByteOrder) -> Option<PacketBlock<'_>> {
    let (header, rest) = body.split_first_chunk::<20>()?;
    let field = |index: usize| word(header, 4 * index, order);
    let (data, trailer) = rest.split_at_checked(field(3)? as usize)?;
    Some(PacketBlock {
        interface: field(0)?,
        ticks: Some(u64::from(field(1)?) << 32 | u64::from(field(2)?)),
        original_len: field(4)?,
        data,
        trailer,
    })
}

/// Like an enhanced packet, except that the interface field has 16 bits.
pub(super) fn obsolete_packet(body: &[u8], order: ByteOrder) -> Option<PacketBlock<'_>> {
    let (_, interface) = parse(u16(order), body)?;
    Some(PacketBlock { interface: interface.into(), ..enhanced_packet(body, order)? })
}

pub(super) fn simple_packet(body: &[u8], order: ByteOrder, snaplen: u32) -> Option<PacketBlock<'_>> {
    let (rest, original_len) = parse(u32(order), body)?;
    let captured = if snaplen == 0 { original_len } else { original_len.min(snaplen) };
    Some(PacketBlock {
        interface: 0,
        ticks: None,
        original_len,
        data: rest.get(..captured as usize)?,
        trailer: &[],
    })
}

/// The interface, and how many packets it has lost so far.
pub(super) fn statistics(body: &[u8], order: ByteOrder) -> Option<(u32, u64)> {
    let (options, (interface, _time)) = parse((u32(order), u64(order)), body)?;
    let [by_interface, by_system] =
        [STATISTICS_INTERFACE_DROPS, STATISTICS_SYSTEM_DROPS].map(|code| count(options, order, code));
    Some((interface, by_interface.saturating_add(by_system)))
}

fn count(options: &[u8], order: ByteOrder, code: u16) -> u64 {
    option(options, order, code).and_then(|value| parse(u64(order), value)).map_or(0, |(_, count)| count)
}

fn option(mut options: &[u8], order: ByteOrder, wanted: u16) -> Option<&[u8]> {
    loop {
        let (rest, (code, length)) = parse((u16(order), u16(order)), options)?;
        let (rest, padded) = parse(take(usize::from(length).next_multiple_of(4)), rest)?;
        match code {
            0 => return None,
            _ if code == wanted => return padded.get(..length.into()),
            _ => options = rest,
        }
    }
}
