//! Bus-level captures: the packets on the wire, as a hardware sniffer sees them.
//!
//! [`packet`]s are joined into [`transaction`]s, and those into transfers by each device's
//! [`control`] pipe and interrupt [`pipes`]. If the sniffer left out the handshakes, [`filtered`]
//! works them out.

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
use super::{DeviceAddress, DevicePacket, Stamp, UsbRecord};

/// How long a SPLIT packet is. It belongs to the device that the token after it names.
pub(crate) const SPLIT_BYTES: usize = 4;

#[derive(Default)]
pub(super) struct Bus {
    joiner: Joiner,
    pipes: Pipes,
    /// The packet before this one, if it was a SPLIT.
    split: Option<Stamp>,
}

impl Bus {
    /// Takes in a packet. Returns `None` if it has a bad PID, length or CRC.
    pub fn push(
        &mut self,
        bytes: &[u8],
        stamp: Stamp,
        records: &mut Vec<UsbRecord<'_>>,
    ) -> Option<()> {
        let packet = match packet::parse(bytes) {
            Some(BusPacket::Filler) => return Some(()),
            Some(packet) => packet,
            // One stray byte is a glitch. Anything longer may have been another device's token.
            None if bytes.len() == 1 => return None,
            None => {
                self.interrupt(records);
                self.pipes.last_bad_packet = stamp.frame;
                return None;
            }
        };
        if packet == BusPacket::Handshake(Handshake::Ack) {
            self.pipes.note_ack(records);
        }
        let split = self.split.take();
        if let Some(token) = self.joiner.owner_of(&packet) {
            let address = DeviceAddress::new(0, token.address.into());
            let owned = DevicePacket::new(split.unwrap_or(stamp), address, token.endpoint());
            records.push(UsbRecord::Packet(DevicePacket {
                last_frame: stamp.frame,
                ..owned
            }));
        } else if matches!(packet, BusPacket::Split(_)) && bytes.len() == SPLIT_BYTES {
            self.split = Some(stamp);
        }
        if let Some(transaction) = self.joiner.push(packet, stamp) {
            self.pipes.push(&transaction, records);
        }
        Some(())
    }

    pub fn finish(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        self.interrupt(records);
        self.pipes.finish(records);
    }

    fn interrupt(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        self.split = None;
        if let Some(transaction) = self.joiner.interrupt() {
            self.pipes.push(&transaction, records);
        }
    }
}
