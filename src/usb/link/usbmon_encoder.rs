//! Writes usbmon events as the kernel would, for `record`, and for `extract` of a text log.

use super::usbmon::{self, UsbmonEvent};
use crate::capture::{ByteOrder, Link, Packet, Timestamp};
use crate::usb::{Direction, PipeType, Setup};

/// A usbmon packet that owns its bytes.
pub(crate) struct EncodedPacket {
    timestamp: Timestamp,
    bytes: Vec<u8>,
}

impl EncodedPacket {
    pub fn new(timestamp: Timestamp, event: &UsbmonEvent, data: &[u8]) -> Self {
        let time = timestamp.since_epoch();
        let setup_flag = if event.setup.is_some() { 0 } else { b'-' };
        let data_flag = match event.endpoint.direction() {
            _ if event.should_carry_data() => 0,
            Direction::Input => b'<',
            Direction::Output => b'>',
        };
        let mut bytes = Vec::with_capacity(usbmon::MMAP_HEADER_BYTES + data.len());
        bytes.extend(event.id.to_le_bytes());
        bytes.push(event.event_type as u8);
        bytes.push(pipe_code(event.pipe));
        bytes.push(event.endpoint.0);
        bytes.push(event.address.address() as u8);
        bytes.extend(event.address.bus().to_le_bytes());
        bytes.push(setup_flag);
        bytes.push(data_flag);
        bytes.extend(time.as_secs().to_le_bytes());
        bytes.extend(time.subsec_micros().to_le_bytes());
        bytes.extend(event.status.to_le_bytes());
        bytes.extend(event.length.to_le_bytes());
        bytes.extend((data.len() as u32).to_le_bytes());
        bytes.extend(event.setup.map_or([0; 8], Setup::to_bytes));
        bytes.resize(usbmon::MMAP_HEADER_BYTES, 0);
        bytes.extend(data);
        Self { timestamp, bytes }
    }

    pub fn as_packet(&self) -> Packet<'_> {
        Packet {
            timestamp: Some(self.timestamp),
            link: Link::USBMON_MMAP,
            order: ByteOrder::Little,
            interface: 0,
            has_siblings: false,
            original_len: self.bytes.len() as u32,
            data: &self.bytes,
        }
    }
}

fn pipe_code(pipe: PipeType) -> u8 {
    match pipe {
        PipeType::Isochronous => usbmon::ISOCHRONOUS,
        PipeType::Interrupt => usbmon::INTERRUPT,
        PipeType::Control => usbmon::CONTROL,
        PipeType::Bulk => usbmon::BULK,
    }
}
