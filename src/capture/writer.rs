//! Writes pcapng.

use std::borrow::Cow;
use std::io::{self, Write};

use pcap_file::pcapng::blocks::ENHANCED_PACKET_BLOCK;
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};
use pcap_file::pcapng::blocks::section_header::{SectionHeaderBlock, SectionHeaderOption};
use pcap_file::pcapng::{PcapNgWriteError, PcapNgWriter, RawBlock};
use pcap_file::{DataLink, Endianness};

use super::pcapng::padding;
use super::{ByteOrder, Link, Packet};

const COMMENT_OPTION: u16 = 1;
const END_OF_OPTIONS: [u8; 4] = [0; 4];
/// The bytes around a block's body: its type, and its length twice.
const FRAMING_BYTES: u32 = 12;

/// Declares sections and interfaces as the packets need them. Nothing else of the packets'
/// origin is carried over: no interface name, host name or comment.
pub(crate) struct Writer<W: Write> {
    blocks: PcapNgWriter<W>,
    order: ByteOrder,
    /// Each interface's link type, and its index in the source capture.
    interfaces: Vec<(Link, u32)>,
    body: Vec<u8>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W, order: ByteOrder) -> io::Result<Self> {
        let blocks = PcapNgWriter::with_section_header(out, section(order)).map_err(into_io)?;
        Ok(Self {
            blocks,
            order,
            interfaces: Vec::new(),
            body: Vec::new(),
        })
    }

    /// Writes a packet, with `comment` unless that is empty. The block is built by hand, because pcap-file's
    /// typed block needs an allocation and a 128-bit division, which would be the slowest part of an extract.
    pub fn write(&mut self, packet: &Packet<'_>, comment: &[u8]) -> io::Result<()> {
        let (interface, is_big_endian) =
            (self.interface_for(packet)?, self.order == ByteOrder::Big);
        let (nanos, length) = (
            packet.timestamp.unwrap_or_default().0.max(0).unsigned_abs(),
            packet.data.len() as u32,
        );
        let word = |word: u32| {
            if is_big_endian {
                word.to_be_bytes()
            } else {
                word.to_le_bytes()
            }
        };
        let body = &mut self.body;
        let push_padded = |body: &mut Vec<u8>, bytes: &[u8]| {
            body.extend_from_slice(bytes);
            body.resize(body.len() + padding(bytes), 0);
        };
        body.clear();
        let header = [
            interface,
            (nanos >> 32) as u32,
            nanos as u32,
            length,
            packet.original_len.max(length),
        ];
        body.extend_from_slice(header.map(word).as_flattened());
        push_padded(body, packet.data);
        if let Ok(length @ 1..) = u16::try_from(comment.len()) {
            let option = [COMMENT_OPTION, length].map(|half| {
                if is_big_endian {
                    half.to_be_bytes()
                } else {
                    half.to_le_bytes()
                }
            });
            body.extend_from_slice(option.as_flattened());
            push_padded(body, comment);
            body.extend_from_slice(&END_OF_OPTIONS);
        }
        let total = body.len() as u32 + FRAMING_BYTES;
        let block = RawBlock {
            type_: ENHANCED_PACKET_BLOCK,
            initial_len: total,
            body: Cow::Borrowed(body),
            trailer_len: total,
        };
        self.blocks
            .write_raw_block(&block)
            .map(drop)
            .map_err(into_io)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.blocks.get_mut().flush()
    }

    fn interface_for(&mut self, packet: &Packet<'_>) -> io::Result<u32> {
        // usbmon headers use their section's byte order, so a packet in another order needs a new section.
        if packet.order != self.order {
            self.blocks
                .write_pcapng_block(section(packet.order))
                .map_err(into_io)?;
            self.order = packet.order;
            self.interfaces.clear();
        }
        let interface = (packet.link, packet.interface);
        if let Some(index) = self.interfaces.iter().position(|known| *known == interface) {
            return Ok(index as u32);
        }
        let description = InterfaceDescriptionBlock {
            linktype: DataLink::from(u32::from(packet.link.0)),
            snaplen: 0,
            options: vec![InterfaceDescriptionOption::IfTsResol(
                InterfaceTsResolution::NANO,
            )],
        };
        self.blocks
            .write_pcapng_block(description)
            .map_err(into_io)?;
        self.interfaces.push(interface);
        Ok(self.interfaces.len() as u32 - 1)
    }
}

fn section(order: ByteOrder) -> SectionHeaderBlock<'static> {
    let application = concat!(env!("CARGO_PKG_NAME"), " ", env!("CARGO_PKG_VERSION"));
    SectionHeaderBlock {
        endianness: if order == ByteOrder::Big {
            Endianness::Big
        } else {
            Endianness::Little
        },
        options: vec![SectionHeaderOption::UserApplication(application.into())],
        ..SectionHeaderBlock::default()
    }
}

fn into_io(error: PcapNgWriteError) -> io::Error {
    match error {
        PcapNgWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}
