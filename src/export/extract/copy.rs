//! The second pass: copies the kept packets, and comments on their payloads.

use std::collections::VecDeque;
use std::io::{self, Write};

use smallvec::SmallVec;

use super::survey::KeptDevices;
use crate::capture::{Packet, Writer};
use crate::export::describe;
use crate::model::{MAX_PAYLOAD_BYTES, Meaning};
use crate::usb::{Device, DevicePacket, Devices, Endpoint, Frame, Sink, Transfer};

/// On the wire, a payload's meaning is certain only some packets after the one that carries it.
const HELD_PACKETS: usize = 1024;
const HELD_BYTES: usize = 4 << 20;

struct Held {
    frame: Frame,
    packet: Packet<'static>,
    data: SmallVec<[u8; 96]>,
    comment: String,
}

pub(crate) struct Extraction<W: Write> {
    kept: KeptDevices,
    /// Until the first packet says which byte order the file has.
    out: Option<W>,
    writer: Option<Writer<W>>,
    held: VecDeque<Held>,
    held_bytes: usize,
    written: io::Result<u64>,
}

impl<W: Write> Extraction<W> {
    pub fn new(kept: KeptDevices, out: W) -> Self {
        Self { kept, out: Some(out), writer: None, held: VecDeque::new(), held_bytes: 0, written: Ok(0) }
    }

    pub fn has_failed(&self) -> bool {
        self.written.is_err()
    }

    /// Returns how many packets were written.
    pub fn finish(mut self) -> io::Result<u64> {
        while !self.held.is_empty() {
            self.write_oldest();
        }
        let written = self.written?;
        self.writer.as_mut().map_or(Ok(()), Writer::flush)?;
        Ok(written)
    }

    fn write_oldest(&mut self) {
        let Some(held) = self.held.pop_front() else { return };
        self.held_bytes -= held.data.len();
        if let Ok(count) = self.written {
            self.written = self.write(&held).map(|()| count + 1);
        }
    }

    fn write(&mut self, held: &Held) -> io::Result<()> {
        if let Some(out) = self.out.take() {
            self.writer = Some(Writer::new(out, held.packet.order)?);
        }
        let comment = Some(held.comment.as_str()).filter(|comment| !comment.is_empty());
        self.writer
            .as_mut()
            .map_or(Ok(()), |writer| writer.write(&Packet { data: &held.data, ..held.packet }, comment))
    }
}

impl<W: Write> Sink for Extraction<W> {
    fn packet(&mut self, owned: &DevicePacket<'_>) {
        if !self.kept.at(owned.address, owned.stamp.frame).is_some_and(|kept| kept.wants(owned)) {
            return;
        }
        while self.held.len() >= HELD_PACKETS || self.held_bytes > HELD_BYTES {
            self.write_oldest();
        }
        let Packet { timestamp, link, order, interface, has_siblings, data, original_len } = *owned.packet;
        let packet = Packet { timestamp, link, order, interface, has_siblings, data: &[], original_len };
        self.held_bytes += data.len();
        self.held.push_back(Held {
            frame: owned.stamp.frame,
            packet,
            data: data.into(),
            comment: String::new(),
        });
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
        if meaning != Meaning::Routine
            && let Ok(place) = self.held.binary_search_by_key(&head.stamp.frame, |held| held.frame)
        {
            self.held[place].comment = describe(meaning, head.setup, transfer.data);
        }
    }
}
