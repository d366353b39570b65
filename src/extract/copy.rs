//! The second scan, which copies the kept packets and adds each payload's meaning as a comment.

use std::io::{self, Write};
use std::ops::Range;

use super::kept::KeptDevices;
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
    older: HeldPackets,
    newer: HeldPackets,
    /// The last packet of the chunk before, if that may be a SPLIT whose token is in this chunk.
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
            older: HeldPackets::default(),
            newer: HeldPackets::default(),
            split: None,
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

    /// Writes the older batch, and makes the newer one take its place.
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
        let HeldPackets { packets, bytes } = &self.older;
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
        for held in packets {
            let mut packet = held.packet.with_data(&bytes[held.data.clone()]);
            packet.timestamp = packet.timestamp.map(moved_up);
            writer.write(&packet, &bytes[held.comment.clone()])?;
        }
        Ok(())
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
            self.split = PossibleSplit::of(last);
        }
    }

    fn hold_if_kept(&mut self, owned: &DevicePacket, chunk: &UsbChunk<'_>) {
        let Some(kept) = self.kept.at(owned.address, owned.stamp.frame) else {
            return;
        };
        if !kept.wants(owned) {
            return;
        }
        let earlier_split = self.split.take();
        let earlier_split = earlier_split.as_ref().map(PossibleSplit::packet);
        let mut hold_frame = |frame| {
            if let Some(packet) = chunk.packet(frame).or(earlier_split) {
                self.hold(frame, packet);
            }
        };
        // A token that follows a SPLIT takes two frames.
        if owned.stamp.frame < owned.last_frame {
            hold_frame(owned.stamp.frame);
        }
        hold_frame(owned.last_frame);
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
        for HeldPackets { packets, bytes } in [&mut self.newer, &mut self.older] {
            // Packets are held in order, so the search ends at the first one that is not later.
            let Some(held) = packets.iter_mut().rfind(|held| held.frame <= frame) else {
                continue;
            };
            if held.frame == frame {
                let start = bytes.len();
                push_description(bytes, meaning, transfer.setup, &transfer.data);
                held.comment = start..bytes.len();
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
