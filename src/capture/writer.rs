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
    /// The interfaces that the current section has declared.
    interfaces: Vec<SourceInterface>,
    /// A reusable buffer for the body of a block.
    body: Vec<u8>,
}

/// An interface of the capture that the packets come from.
#[derive(Clone, Copy, PartialEq, Eq)]
struct SourceInterface {
    link: Link,
    index: u32,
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

    /// Writes a packet, with `comment` unless that is empty. The block is built by hand, because
    /// pcap-file's typed block needs an allocation and a 128-bit division, which would be the
    /// slowest part of an extract.
    pub fn write(&mut self, packet: &Packet<'_>, comment: &[u8]) -> io::Result<()> {
        let interface = self.interface_for(packet)?;
        self.body.clear();
        self.push_packet_header(packet, interface);
        self.push_padded(packet.data);
        self.push_comment(comment);
        let total = self.body.len() as u32 + FRAMING_BYTES;
        let block = RawBlock {
            type_: ENHANCED_PACKET_BLOCK,
            initial_len: total,
            body: Cow::Borrowed(&self.body),
            trailer_len: total,
        };
        self.blocks.write_raw_block(&block).map_err(into_io)?;
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.blocks.get_mut().flush()
    }

    fn push_packet_header(&mut self, packet: &Packet<'_>, interface: u32) {
        let timestamp = packet.timestamp.unwrap_or_default();
        let nanos = timestamp.0.max(0).unsigned_abs();
        let length = packet.data.len() as u32;
        let words = [
            interface,
            (nanos >> 32) as u32,
            nanos as u32,
            length,
            packet.original_len.max(length),
        ];
        let bytes = match self.order {
            ByteOrder::Big => words.map(u32::to_be_bytes),
            _ => words.map(u32::to_le_bytes),
        };
        self.body.extend_from_slice(bytes.as_flattened());
    }

    /// A comment that is empty, or too long for an option, is left out.
    fn push_comment(&mut self, comment: &[u8]) {
        let Ok(length @ 1..) = u16::try_from(comment.len()) else {
            return;
        };
        let option_header = [COMMENT_OPTION, length];
        let bytes = match self.order {
            ByteOrder::Big => option_header.map(u16::to_be_bytes),
            _ => option_header.map(u16::to_le_bytes),
        };
        self.body.extend_from_slice(bytes.as_flattened());
        self.push_padded(comment);
        self.body.extend_from_slice(&END_OF_OPTIONS);
    }

    fn push_padded(&mut self, bytes: &[u8]) {
        self.body.extend_from_slice(bytes);
        self.body.resize(self.body.len() + padding(bytes), 0);
    }

    /// The index of a packet's interface in the current section, which declares it if it is new.
    fn interface_for(&mut self, packet: &Packet<'_>) -> io::Result<u32> {
        // usbmon headers use their section's byte order, so a packet in another order needs a new
        // section.
        if packet.order != self.order {
            self.blocks
                .write_pcapng_block(section(packet.order))
                .map_err(into_io)?;
            self.order = packet.order;
            self.interfaces.clear();
        }
        let interface = SourceInterface {
            link: packet.link,
            index: packet.interface,
        };
        if let Some(index) = self.interfaces.iter().position(|known| *known == interface) {
            return Ok(index as u32);
        }
        let resolution = InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO);
        let description = InterfaceDescriptionBlock {
            linktype: DataLink::from(u32::from(packet.link.0)),
            snaplen: 0,
            options: vec![resolution],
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
    let endianness = match order {
        ByteOrder::Big => Endianness::Big,
        _ => Endianness::Little,
    };
    SectionHeaderBlock {
        endianness,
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
