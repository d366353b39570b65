//! Bus-level captures: the packets on the wire, as a hardware sniffer sees them.
//!
//! Packets are joined into transactions, and those into transfers.
//!
//! - [`pid`]: the packet identifiers.
//! - [`packet`]: parses one packet, and checks its CRC.
//! - [`transaction`]: joins a token, its data and its handshake.
//! - [`filtered`]: works out the handshakes, if the sniffer left them out.
//! - [`pipes`]: sorts transactions by device and endpoint.
//! - [`control`]: joins the stages of a control transfer.
//! - [`data_pipe`]: makes a transfer of each payload on any other endpoint.

mod control;
mod data_pipe;
mod filtered;
mod packet;
pub(crate) mod pid;
mod pipes;
#[cfg(test)]
mod tests;
mod transaction;

pub(crate) use self::data_pipe::MAX_INTERRUPT_BYTES;
use self::packet::{BusPacket, Handshake};
use self::pipes::Pipes;
use self::transaction::Joiner;
use super::{DevicePacket, Frame, Stamp, UsbRecord};

/// How long a SPLIT packet is. It belongs to the device that the token after it names.
pub(crate) const SPLIT_BYTES: usize = 4;

#[derive(Default)]
pub(super) struct Bus {
    joiner: Joiner,
    pipes: Pipes,
    /// The packet before this one, if it was a SPLIT.
    split: Option<Stamp>,
    /// The frame where the low-speed packet that the last PRE announced should be.
    announced: Option<Frame>,
    /// How many PREs lack the packet that they announce, because the sniffer could not read it.
    pub lone_preambles: u64,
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
            Some(BusPacket::Filler) => {
                self.count_if_announced(stamp.frame);
                return Some(());
            }
            Some(BusPacket::Preamble) => {
                self.note_preamble(stamp.frame);
                return Some(());
            }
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
            let first = split.unwrap_or(stamp);
            records.push(UsbRecord::Packet(DevicePacket {
                last_frame: stamp.frame,
                ..DevicePacket::new(first, token.device(), token.endpoint())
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

    fn note_preamble(&mut self, frame: Frame) {
        self.count_if_announced(frame);
        if !self.joiner.is_in_split() {
            self.announced = Some(Frame(frame.0 + 1));
        }
    }

    /// Counts a lone PRE if this frame, which is no low-speed packet, should have been one.
    fn count_if_announced(&mut self, frame: Frame) {
        if self.announced == Some(frame) {
            self.lone_preambles += 1;
        }
    }

    fn interrupt(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        self.split = None;
        if let Some(transaction) = self.joiner.interrupt() {
            self.pipes.push(&transaction, records);
        }
    }
}
