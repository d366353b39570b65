//! The second pass, which copies the kept packets and adds each payload's meaning as a comment.

use std::io::{self, Write};
use std::ops::Range;

use super::survey::KeptDevices;
use crate::capture::{Packet, Writer};
use crate::export::Describer;
use crate::model::{MAX_PAYLOAD_BYTES, Meaning};
use crate::usb::{Device, DevicePacket, Devices, Endpoint, Frame, Sink, Transfer};

/// In a bus sniffer's capture, a payload's meaning is known only some packets after the payload.
/// So packets are held in batches of this size, and a batch is written once the next one is full.
const BATCH_PACKETS: usize = 512;
const BATCH_BYTES: usize = 2 << 20;

struct HeldPacket {
    frame: Frame,
    packet: Packet<'static>,
    /// Where the packet's data and its comment are in [`HeldPackets::bytes`].
    data: Range<usize>,
    comment: Range<usize>,
}

#[derive(Default)]
struct HeldPackets {
    packets: Vec<HeldPacket>,
    bytes: Vec<u8>,
}

pub(crate) struct Extraction<W: Write> {
    kept: KeptDevices,
    /// The destination waits here until the first packet shows which byte order the writer needs.
    out: Option<W>,
    writer: Option<Writer<W>>,
    older: HeldPackets,
    newer: HeldPackets,
    describer: Describer,
    written: io::Result<u64>,
}

impl<W: Write> Extraction<W> {
    pub fn new(kept: KeptDevices, out: W) -> Self {
        let (older, newer, describer) = Default::default();
        Self { kept, out: Some(out), writer: None, older, newer, describer, written: Ok(0) }
    }

    pub fn has_failed(&self) -> bool {
        self.written.is_err()
    }

    /// Returns how many packets were written.
    pub fn finish(mut self) -> io::Result<u64> {
        // Two batches are held, and each call writes one.
        self.start_batch();
        self.start_batch();
        let written = self.written?;
        if let Some(writer) = &mut self.writer {
            writer.flush()?;
        }
        Ok(written)
    }

    fn start_batch(&mut self) {
        if let Ok(count) = self.written {
            self.written = self.write_older().map(|()| count + self.older.packets.len() as u64);
        }
        self.older.packets.clear();
        self.older.bytes.clear();
        std::mem::swap(&mut self.older, &mut self.newer);
    }

    fn write_older(&mut self) -> io::Result<()> {
        let HeldPackets { packets, bytes } = &self.older;
        if let Some(first) = packets.first()
            && let Some(out) = self.out.take()
        {
            self.writer = Some(Writer::new(out, first.packet.order)?);
        }
        let Some(writer) = &mut self.writer else { return Ok(()) };
        packets.iter().try_for_each(|held| {
            writer.write(
                &Packet { data: &bytes[held.data.clone()], ..held.packet },
                &bytes[held.comment.clone()],
            )
        })
    }
}

impl<W: Write> Sink for Extraction<W> {
    fn packet(&mut self, owned: &DevicePacket<'_>) {
        if !self.kept.at(owned.address, owned.stamp.frame).is_some_and(|kept| kept.wants(owned)) {
            return;
        }
        if self.newer.packets.len() >= BATCH_PACKETS || self.newer.bytes.len() > BATCH_BYTES {
            self.start_batch();
        }
        let Packet { timestamp, link, order, interface, has_siblings, data, original_len } = *owned.packet;
        let packet = Packet { timestamp, link, order, interface, has_siblings, data: &[], original_len };
        let HeldPackets { packets, bytes } = &mut self.newer;
        packets.push(HeldPacket {
            frame: owned.stamp.frame,
            packet,
            data: bytes.len()..bytes.len() + data.len(),
            comment: 0..0,
        });
        bytes.extend_from_slice(data);
    }

    fn accepts_bulk(&self, _device: &Device, _endpoint: Endpoint, length: u32) -> bool {
        length as usize <= MAX_PAYLOAD_BYTES
    }

    fn transfer(&mut self, transfer: &Transfer<'_>, _devices: &Devices) {
        let head = transfer.head;
        let Some(kept) = self.kept.at(head.address, head.stamp.frame) else { return };
        let meaning =
            kept.interpreter.as_mut().map_or(Meaning::Routine, |interpreter| interpreter.read(transfer));
        // Wireshark explains routine transfers, such as enumeration, by itself.
        if meaning == Meaning::Routine {
            return;
        }
        for HeldPackets { packets, bytes } in [&mut self.newer, &mut self.older] {
            if let Some(held) = packets.iter_mut().rev().find(|held| held.frame <= head.stamp.frame) {
                if held.frame == head.stamp.frame {
                    let start = bytes.len();
                    self.describer.push(meaning, head.setup, transfer.data, bytes);
                    held.comment = start..bytes.len();
                }
                return;
            }
        }
    }
}
