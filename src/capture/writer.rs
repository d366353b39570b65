//! Writes pcapng.

use std::borrow::Cow;
use std::io::{self, Write};

use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};
use pcap_file::pcapng::blocks::opt_common::CommonOption;
use pcap_file::pcapng::blocks::section_header::{SectionHeaderBlock, SectionHeaderOption};
use pcap_file::pcapng::{PcapNgWriteError, PcapNgWriter};
use pcap_file::{DataLink, Endianness};

use super::{ByteOrder, Link, Packet};

/// Declares sections and interfaces as the packets need them. Nothing else of the packets'
/// origin is carried over: no interface name, host name or comment.
pub(crate) struct Writer<W: Write> {
    blocks: PcapNgWriter<W>,
    order: ByteOrder,
    /// Each interface's link type, and its index where the packets came from.
    interfaces: Vec<(Link, u32)>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W, order: ByteOrder) -> io::Result<Self> {
        let blocks = PcapNgWriter::with_section_header(out, section(order)).map_err(into_io)?;
        Ok(Self { blocks, order, interfaces: Vec::new() })
    }

    pub fn write(&mut self, packet: &Packet<'_>, comment: Option<&str>) -> io::Result<()> {
        let block = EnhancedPacketBlock {
            interface_id: self.interface_for(packet)?,
            timestamp: packet.timestamp.unwrap_or_default().since_epoch(),
            original_len: packet.original_len.max(packet.data.len() as u32),
            data: Cow::Borrowed(packet.data),
            options: Vec::from_iter(
                comment.map(|text| EnhancedPacketOption::Common(CommonOption::Comment(text.into()))),
            ),
        };
        self.blocks.write_pcapng_block(block).map(drop).map_err(into_io)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.blocks.get_mut().flush()
    }

    fn interface_for(&mut self, packet: &Packet<'_>) -> io::Result<u32> {
        // usbmon headers are in their section's byte order, so unchanged packets need their own.
        if packet.order != self.order {
            self.blocks.write_pcapng_block(section(packet.order)).map_err(into_io)?;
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
            options: vec![InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO)],
        };
        self.blocks.write_pcapng_block(description).map_err(into_io)?;
        self.interfaces.push(interface);
        Ok(self.interfaces.len() as u32 - 1)
    }
}

fn section(order: ByteOrder) -> SectionHeaderBlock<'static> {
    let application = concat!(env!("CARGO_PKG_NAME"), " ", env!("CARGO_PKG_VERSION"));
    SectionHeaderBlock {
        endianness: if order == ByteOrder::Big { Endianness::Big } else { Endianness::Little },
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
