//! The second scan, which copies the kept packets and adds each payload's meaning as a comment.

use std::io::{self, Write};
use std::ops::Range;

use super::kept::KeptDevices;
use crate::capture::{Packet, Timestamp, Writer};
use crate::export::push_description;
use crate::model::{MAX_PAYLOAD_BYTES, Meaning};
use crate::usb::bus::SPLIT_BYTES;
use crate::usb::{DevicePacket, Frame, UsbChunk, UsbRecord, UsbTransfer};

/// In a bus sniffer's capture, a payload's meaning is known only some packets after the payload. So
/// packets wait in batches of this size, and a batch is written once the next one is full.
const BATCH_PACKETS: usize = 512;
const BATCH_BYTES: usize = 2 << 20;

struct BatchedPacket {
    frame: Frame,
    packet: Packet<'static>,
    /// Where the packet's data is in [`Batch::bytes`].
    data: Range<usize>,
    /// Where the packet's comment is in [`Batch::bytes`].
    comment: Range<usize>,
}

#[derive(Default)]
struct Batch {
    packets: Vec<BatchedPacket>,
    bytes: Vec<u8>,
}

/// A packet that has the length of a SPLIT, with a copy of its bytes.
struct PossibleSplit {
    packet: Packet<'static>,
    bytes: [u8; SPLIT_BYTES],
}

pub(crate) struct Extraction<W: Write> {
    kept: KeptDevices,
    /// The destination waits here until the first packet shows which byte order the writer needs.
    out: Option<W>,
    writer: Option<Writer<W>>,
    older: Batch,
    newer: Batch,
    /// The last packet of the chunk before, if that packet may be a SPLIT whose token is in this
    /// chunk.
    split: Option<PossibleSplit>,
    /// How many packets have been written, or the first error.
    written: io::Result<u64>,
}

impl<W: Write> Extraction<W> {
    pub fn new(kept: KeptDevices, out: W) -> Self {
        Self {
            kept,
            out: Some(out),
            writer: None,
            older: Batch::default(),
            newer: Batch::default(),
            split: None,
            written: Ok(0),
        }
    }

    pub fn has_failed(&self) -> bool {
        self.written.is_err()
    }

    /// Returns how many packets were written.
    pub fn finish(mut self) -> io::Result<u64> {
        // Two batches are waiting, and each call writes one.
        self.start_batch();
        self.start_batch();
        let written = self.written?;
        if let Some(writer) = &mut self.writer {
            writer.flush()?;
        }
        Ok(written)
    }

    /// Writes the older batch, and makes the newer batch the older one.
    fn start_batch(&mut self) {
        if let Ok(count) = self.written {
            let total = count + self.older.packets.len() as u64;
            self.written = self.write_older().map(|()| total);
        }
        self.older.packets.clear();
        self.older.bytes.clear();
        std::mem::swap(&mut self.older, &mut self.newer);
    }

    fn write_older(&mut self) -> io::Result<()> {
        let Batch { packets, bytes } = &self.older;
        if let Some(first) = packets.first()
            && let Some(out) = self.out.take()
        {
            self.writer = Some(Writer::new(out, first.packet.order)?);
        }
        let Some(writer) = &mut self.writer else {
            return Ok(());
        };
        // pcapng has no times below zero, so a capture that has them is moved up as a whole.
        let lowest = self.kept.lowest_timestamp;
        let moved_up = |timestamp: Timestamp| Timestamp(timestamp.0.saturating_sub(lowest.0));
        for batched in packets {
            let mut packet = batched.packet.with_data(&bytes[batched.data.clone()]);
            packet.timestamp = packet.timestamp.map(moved_up);
            writer.write(&packet, &bytes[batched.comment.clone()])?;
        }
        Ok(())
    }

    pub fn push(&mut self, chunk: &UsbChunk<'_>) {
        for record in &chunk.records {
            match record {
                UsbRecord::Packet(device_packet) => self.add_if_kept(device_packet, chunk),
                UsbRecord::Transfer(transfer) => self.comment_on(transfer),
                UsbRecord::LateStatus(_) => {}
            }
        }
        if let Some(Some(last)) = chunk.packets.last() {
            self.split = PossibleSplit::of(last);
        }
    }

    fn add_if_kept(&mut self, device_packet: &DevicePacket, chunk: &UsbChunk<'_>) {
        let Some(kept) = self
            .kept
            .at(device_packet.address, device_packet.stamp.frame)
        else {
            return;
        };
        if !kept.wants(device_packet) {
            return;
        }
        let earlier_split = self.split.take();
        let earlier_split = earlier_split.as_ref().map(PossibleSplit::packet);
        let mut add_frame = |frame| {
            if let Some(packet) = chunk.packet(frame).or(earlier_split) {
                self.add_to_batch(frame, packet);
            }
        };
        // A token that follows a SPLIT takes two frames.
        if device_packet.stamp.frame < device_packet.last_frame {
            add_frame(device_packet.stamp.frame);
        }
        add_frame(device_packet.last_frame);
    }

    fn add_to_batch(&mut self, frame: Frame, packet: Packet<'_>) {
        if self.newer.packets.len() >= BATCH_PACKETS || self.newer.bytes.len() > BATCH_BYTES {
            self.start_batch();
        }
        let Batch { packets, bytes } = &mut self.newer;
        let data = bytes.len()..bytes.len() + packet.data.len();
        packets.push(BatchedPacket {
            frame,
            packet: packet.with_data(&[]),
            data,
            comment: 0..0,
        });
        bytes.extend_from_slice(packet.data);
    }

    fn comment_on(&mut self, transfer: &UsbTransfer<'_>) {
        if transfer.is_labelled_bulk && transfer.length as usize > MAX_PAYLOAD_BYTES {
            return;
        }
        let frame = transfer.stamp.frame;
        let Some(kept) = self.kept.at(transfer.address, frame) else {
            return;
        };
        let Some(interpreter) = &mut kept.interpreter else {
            return;
        };
        let meaning = interpreter.read(transfer);
        // Wireshark explains routine transfers, such as enumeration, by itself.
        if meaning == Meaning::Routine {
            return;
        }
        for Batch { packets, bytes } in [&mut self.newer, &mut self.older] {
            // A batch is in frame order, so the backward search ends at the first packet that is
            // not later than the transfer.
            let Some(batched) = packets.iter_mut().rfind(|batched| batched.frame <= frame) else {
                continue;
            };
            if batched.frame == frame {
                let start = bytes.len();
                push_description(bytes, meaning, transfer.setup, &transfer.data);
                batched.comment = start..bytes.len();
            }
            return;
        }
    }
}

impl PossibleSplit {
    fn of(packet: &Packet<'_>) -> Option<Self> {
        Some(Self {
            bytes: packet.data.try_into().ok()?,
            packet: packet.with_data(&[]),
        })
    }

    fn packet(&self) -> Packet<'_> {
        self.packet.with_data(&self.bytes)
    }
}
