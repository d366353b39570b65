//! Makes a transfer of each payload on an interrupt or bulk pipe. A resent payload counts once.

use super::packet::Handshake;
use super::transaction::{Data, Transaction};
use crate::usb::{Frame, PipeType, Status, UsbRecord, UsbTransfer};

/// Without a descriptor, a packet above this size, the full-speed interrupt limit, is treated as
/// bulk.
pub(crate) const MAX_INTERRUPT_BYTES: usize = 64;

#[derive(Default)]
pub(super) struct DataPipe {
    /// Whether the pipe is an interrupt pipe. The configuration descriptor says so, if the capture
    /// has one. Otherwise the type is unknown until a packet is too long for an interrupt pipe.
    pub is_interrupt: Option<bool>,
    last_accepted: Option<Data>,
}

impl DataPipe {
    /// Forgets the last payload, because the host has made the pipe start again at DATA0.
    pub fn reset_toggle(&mut self) {
        self.last_accepted = None;
    }

    pub fn accept(
        &mut self,
        transaction: &Transaction,
        last_bad_packet: Frame,
        records: &mut Vec<UsbRecord<'_>>,
    ) {
        let data = transaction.data.as_ref();
        let bytes = data.map_or(&[][..], |data| &data.bytes);
        let pipe = self.learn_type(bytes.len());
        let mut has_stuck_toggle = false;
        let status = match (transaction.handshake, data) {
            (Some(Handshake::Stall), _) => Status::Stall,
            (_, Some(new)) if self.is_resent(new) => return,
            (_, Some(new)) => {
                has_stuck_toggle = self.has_stuck_toggle(new, last_bad_packet);
                Status::Ok
            }
            (_, None) => {
                self.last_accepted = None;
                return;
            }
        };
        self.last_accepted.clone_from(&transaction.data);
        let stamp = data.map_or(transaction.last, |data| data.stamp);
        let token = transaction.token;
        records.push(UsbRecord::Transfer(UsbTransfer {
            first_frame: transaction.first_frame,
            last_frame: transaction.last.frame,
            has_stuck_toggle,
            length: bytes.len() as u32,
            data: bytes.to_vec().into(),
            status: Some(status),
            ..UsbTransfer::new(stamp, token.device(), token.endpoint(), pipe)
        }));
    }

    /// The pipe's type. Without a descriptor, one packet that is too long makes the pipe bulk for
    /// good.
    fn learn_type(&mut self, packet_bytes: usize) -> PipeType {
        if self.is_interrupt.is_none() && packet_bytes > MAX_INTERRUPT_BYTES {
            self.is_interrupt = Some(false);
        }
        match self.is_interrupt {
            Some(true) | None => PipeType::Interrupt,
            Some(false) => PipeType::Bulk,
        }
    }

    /// The same toggle and data come again if the sender missed the ACK.
    fn is_resent(&self, new: &Data) -> bool {
        let last = self.last_accepted.as_ref();
        last.is_some_and(|last| new.toggle == last.toggle && new.bytes == last.bytes)
    }

    /// Whether new data has the toggle of the last payload. A repeated toggle does not count after
    /// a bad packet, because the bad packet may have had the other toggle.
    fn has_stuck_toggle(&self, new: &Data, last_bad_packet: Frame) -> bool {
        let last = self.last_accepted.as_ref();
        last.is_some_and(|last| new.toggle == last.toggle && last_bad_packet < last.stamp.frame)
    }
}
