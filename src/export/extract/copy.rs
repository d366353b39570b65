//! The second pass: copies the kept packets, and comments on their payloads.

use std::io::{self, Write};
use std::ops::Range;

use super::survey::KeptDevices;
use crate::capture::{Packet, Writer};
use crate::export::Describer;
use crate::model::{MAX_PAYLOAD_BYTES, Meaning};
use crate::usb::{Device, DevicePacket, Devices, Endpoint, Frame, Sink, Transfer};

/// On the wire, a payload's meaning is certain only some packets after the one that carries it.
/// So a batch of this size is written only once the next one is full.
const BATCH_PACKETS: usize = 512;
const BATCH_BYTES: usize = 2 << 20;

struct HeldPacket {
    frame: Frame,
    packet: Packet<'static>,
    /// These two are places in the batch's bytes.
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
    /// Until the first packet says which byte order the file has.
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
        self.start_batch();
        self.start_batch();
        let written = self.written?;
        self.writer.as_mut().map_or(Ok(()), Writer::flush)?;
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
        if let Some((first, out)) = packets.first().and_then(|first| Some((first, self.out.take()?))) {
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
        // Wireshark explains the routine ones itself.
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
