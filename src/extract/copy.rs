//! The second pass, which copies the kept packets and adds each payload's meaning as a comment.

use std::io::{self, Write};
use std::ops::Range;

use super::survey::KeptDevices;
use crate::capture::{Packet, Timestamp, Writer};
use crate::export::push_description;
use crate::model::{MAX_PAYLOAD_BYTES, Meaning};
use crate::usb::bus::SPLIT_BYTES;
use crate::usb::{DevicePacket, Frame, UsbChunk, UsbRecord, UsbTransfer};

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
    /// The last packet of the chunk before, if that may be a SPLIT whose token is in this chunk.
    split: Option<(Packet<'static>, [u8; SPLIT_BYTES])>,
    written: io::Result<u64>,
}

impl<W: Write> Extraction<W> {
    pub fn new(kept: KeptDevices, out: W) -> Self {
        let (older, newer, split) = Default::default();
        Self {
            kept,
            out: Some(out),
            writer: None,
            older,
            newer,
            split,
            written: Ok(0),
        }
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
            self.written = self
                .write_older()
                .map(|()| count + self.older.packets.len() as u64);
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
        let Some(writer) = &mut self.writer else {
            return Ok(());
        };
        packets.iter().try_for_each(|held| {
            // pcapng has no times below zero, so a capture that has them is moved up as a whole.
            let timestamp = held
                .packet
                .timestamp
                .map(|own| Timestamp(own.0.saturating_sub(self.kept.lowest_timestamp.0)));
            writer.write(
                &Packet {
                    timestamp,
                    ..held.packet
                }
                .with_data(&bytes[held.data.clone()]),
                &bytes[held.comment.clone()],
            )
        })
    }

    pub fn push(&mut self, chunk: &UsbChunk<'_>) {
        for record in &chunk.records {
            match record {
                UsbRecord::Packet(owned) => self.hold_if_kept(owned, chunk),
                UsbRecord::Transfer(transfer) => self.comment_on(transfer),
                UsbRecord::LateStatus(_) => {}
            }
        }
        if let Some(Some(last)) = chunk.packets.last() {
            self.split = last
                .data
                .try_into()
                .ok()
                .map(|bytes| (last.with_data(&[]), bytes));
        }
    }

    fn hold_if_kept(&mut self, owned: &DevicePacket, chunk: &UsbChunk<'_>) {
        if !self
            .kept
            .at(owned.address, owned.stamp.frame)
            .is_some_and(|kept| kept.wants(owned))
        {
            return;
        }
        let (first, earlier_split) = (owned.stamp.frame, self.split.take());
        let earlier_split = earlier_split
            .as_ref()
            .map(|(packet, bytes)| packet.with_data(bytes));
        for frame in (first < owned.last_frame)
            .then_some(first)
            .into_iter()
            .chain([owned.last_frame])
        {
            if let Some(packet) = chunk.packet(frame).or(earlier_split) {
                self.hold(frame, packet);
            }
        }
    }

    fn hold(&mut self, frame: Frame, packet: Packet<'_>) {
        if self.newer.packets.len() >= BATCH_PACKETS || self.newer.bytes.len() > BATCH_BYTES {
            self.start_batch();
        }
        let HeldPackets { packets, bytes } = &mut self.newer;
        let data = bytes.len()..bytes.len() + packet.data.len();
        packets.push(HeldPacket {
            frame,
            packet: packet.with_data(&[]),
            data,
            comment: 0..0,
        });
        bytes.extend_from_slice(packet.data);
    }

    fn comment_on(&mut self, transfer: &UsbTransfer<'_>) {
        let could_be_payload =
            !transfer.is_labelled_bulk || transfer.length as usize <= MAX_PAYLOAD_BYTES;
        let Some(kept) = self
            .kept
            .at(transfer.address, transfer.stamp.frame)
            .filter(|_| could_be_payload)
        else {
            return;
        };
        let meaning = kept
            .interpreter
            .as_mut()
            .map_or(Meaning::Routine, |interpreter| interpreter.read(transfer));
        // Wireshark explains routine transfers, such as enumeration, by itself.
        if meaning == Meaning::Routine {
            return;
        }
        for HeldPackets { packets, bytes } in [&mut self.newer, &mut self.older] {
            if let Some(held) = packets
                .iter_mut()
                .rev()
                .find(|held| held.frame <= transfer.stamp.frame)
            {
                if held.frame == transfer.stamp.frame {
                    let start = bytes.len();
                    push_description(bytes, meaning, transfer.setup, &transfer.data);
                    held.comment = start..bytes.len();
                }
                return;
            }
        }
    }
}
