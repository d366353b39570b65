//! Bus-level captures: the packets on the wire, as a hardware sniffer sees them.
//!
//! [`packet`]s are joined into [`transaction`]s, and those into transfers by each device's
//! [`control`] pipe and interrupt [`pipes`].

mod control;
mod filtered;
mod packet;
pub(crate) mod pid;
mod pipes;
#[cfg(test)]
mod tests;
mod transaction;

use self::packet::{BusPacket, Handshake};
pub(crate) use self::pipes::MAX_INTERRUPT_BYTES;
use self::pipes::Pipes;
use self::transaction::Joiner;
use super::sink::Emitter;
use super::urb::Flaw;
use super::{DeviceAddress, DevicePacket, Sink, Stamp};
use crate::capture::{Packet, Timestamp};

/// A SPLIT packet, kept until the token after it names the device.
struct EarlySplit {
    bytes: [u8; 4],
    timestamp: Option<Timestamp>,
    stamp: Stamp,
}

#[derive(Default)]
pub(super) struct Bus {
    joiner: Joiner,
    pipes: Pipes,
    early_split: Option<EarlySplit>,
}

impl Bus {
    pub fn push(
        &mut self,
        packet: &Packet<'_>,
        stamp: Stamp,
        emitter: &mut Emitter<'_, impl Sink>,
    ) -> Result<(), Flaw> {
        let parsed = match packet::parse(packet.data) {
            Ok(BusPacket::Filler) => return Ok(()),
            // One stray byte is a glitch. Anything longer may have been another device's token.
            Err(flaw) if packet.data.len() == 1 => return Err(flaw),
            Err(flaw) => {
                self.early_split = None;
                self.joiner.interrupt(&mut |transaction| self.pipes.push(transaction, emitter));
                self.pipes.last_bad_packet = stamp.frame;
                return Err(flaw);
            }
            Ok(parsed) => parsed,
        };
        if let BusPacket::Handshake(Handshake::Ack) = parsed {
            self.pipes.note_ack(emitter);
        }
        let split = self.early_split.take();
        if let Some(token) = self.joiner.owner_of(&parsed) {
            let (address, endpoint_number) = (DeviceAddress::new(0, token.address.into()), token.endpoint);
            if let Some(EarlySplit { bytes, timestamp, stamp }) = &split {
                let packet = &Packet { data: bytes, original_len: 4, timestamp: *timestamp, ..*packet };
                emitter.sink.packet(&DevicePacket { packet, stamp: *stamp, address, endpoint_number });
            }
            emitter.devices.count_packet(address, split.map_or(stamp, |split| split.stamp));
            emitter.sink.packet(&DevicePacket { packet, stamp, address, endpoint_number });
        } else if let (BusPacket::Split(_), Ok(bytes)) = (&parsed, packet.data.try_into()) {
            self.early_split = Some(EarlySplit { bytes, timestamp: packet.timestamp, stamp });
        }
        self.joiner.push(parsed, stamp, &mut |transaction| self.pipes.push(transaction, emitter));
        Ok(())
    }

    pub fn finish(&mut self, emitter: &mut Emitter<'_, impl Sink>) {
        self.joiner.interrupt(&mut |transaction| self.pipes.push(transaction, emitter));
        self.pipes.finish(emitter);
    }
}
