//! Sorts transactions by pipe, and makes sure that a resent payload counts once.

use std::collections::BTreeMap;

use super::control::Control;
use super::filtered::MissingHandshakes;
use super::packet::{Handshake, Token, TokenKind};
use super::transaction::{Data, Transaction};
use crate::usb::setup::Management;
use crate::usb::{DeviceAddress, Frame, PipeType, Status, UsbRecord, UsbTransfer, descriptor};

/// Without a descriptor, a packet above this size, the full-speed interrupt limit, is treated as bulk.
pub(crate) const MAX_INTERRUPT_BYTES: usize = 64;

#[derive(Default)]
struct PipeState {
    /// From the configuration descriptor, if the capture has it.
    is_interrupt: Option<bool>,
    last_accepted: Option<Data>,
    /// Data with no handshake after it. What the pipe does next shows whether it got through.
    in_doubt: Option<Transaction>,
}

#[derive(Default)]
struct DevicePipes {
    control: Control,
    by_endpoint: BTreeMap<u8, PipeState>,
}

#[derive(Default)]
pub(super) struct Pipes {
    by_address: BTreeMap<u8, DevicePipes>,
    /// Whether any ACK has been seen. A sniffer's filter can drop them all, and then a missing ACK means
    /// nothing.
    has_acks: bool,
    filtered: MissingHandshakes,
    pub last_bad_packet: Frame,
}

impl Pipes {
    pub fn push(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        let token = transaction.token;
        if token.kind == TokenKind::Other {
            return;
        }
        if !self.has_acks {
            self.filtered.push(transaction);
            self.release(false, records);
        } else if transaction.data.is_some() || transaction.handshake.is_some() {
            self.route(transaction, records);
        }
    }

    pub fn note_ack(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        if !self.has_acks {
            self.has_acks = true;
            self.release(true, records);
        }
    }

    fn release(&mut self, is_final: bool, records: &mut Vec<UsbRecord<'_>>) {
        while let Some(transaction) = self.filtered.pop(is_final) {
            self.route(&transaction, records);
        }
    }

    fn route(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        let token = transaction.token;
        let pipe = self.pipe(token);
        if let Some(earlier) = pipe.in_doubt.take()
            && !transaction.repeats(&earlier)
        {
            self.accept(
                &Transaction {
                    handshake: Some(Handshake::Ack),
                    ..earlier
                },
                records,
            );
        }
        match transaction.handshake {
            None => self.pipe(token).in_doubt = Some(transaction.clone()),
            Some(Handshake::Nak) if token.endpoint != 0 => {}
            Some(_) => self.accept(transaction, records),
        }
    }

    pub fn finish(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        self.release(true, records);
        self.by_address
            .values_mut()
            .for_each(|device| device.control.finish(records));
    }

    fn pipe(&mut self, token: Token) -> &mut PipeState {
        self.by_address
            .entry(token.address)
            .or_default()
            .by_endpoint
            .entry(token.endpoint().0)
            .or_default()
    }

    fn accept(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        if transaction.token.endpoint != 0 {
            let last_bad_packet = self.last_bad_packet;
            return self
                .pipe(transaction.token)
                .accept(transaction, last_bad_packet, records);
        }
        let device = self
            .by_address
            .entry(transaction.token.address)
            .or_default();
        let Some((setup, data)) = device.control.push(transaction, records) else {
            return;
        };
        match setup.management() {
            Some(Management::GetConfigurationDescriptor) => {
                for endpoint in descriptor::endpoints(data) {
                    device
                        .by_endpoint
                        .entry(endpoint.address.0)
                        .or_default()
                        .is_interrupt = Some(endpoint.is_interrupt);
                }
            }
            Some(Management::SetConfiguration | Management::ResetToggles) => {
                device
                    .by_endpoint
                    .values_mut()
                    .for_each(|pipe| pipe.last_accepted = None);
            }
            Some(Management::SetAddress(address)) => {
                if let Some(mut predecessor) = self.by_address.remove(&(address as u8)) {
                    predecessor.control.discard(records);
                }
            }
            _ => {}
        }
    }
}

impl PipeState {
    fn accept(
        &mut self,
        transaction: &Transaction,
        last_bad_packet: Frame,
        records: &mut Vec<UsbRecord<'_>>,
    ) {
        let address = DeviceAddress::new(0, transaction.token.address.into());
        let bytes = transaction
            .data
            .as_ref()
            .map_or(&[][..], |data| &data.bytes);
        let is_interrupt = self
            .is_interrupt
            .unwrap_or(bytes.len() <= MAX_INTERRUPT_BYTES);
        if !is_interrupt {
            self.is_interrupt = Some(false);
        }
        let status = match (
            transaction.handshake,
            &transaction.data,
            &self.last_accepted,
        ) {
            (Some(Handshake::Stall), ..) => Status::Stall,
            // The same toggle and data again: the sender missed the ACK.
            (_, Some(new), Some(last)) if new.toggle == last.toggle && new.bytes == last.bytes => {
                return;
            }
            (_, Some(_), _) => Status::Ok,
            (_, None, _) => return self.last_accepted = None,
        };
        // A bad packet since the last payload may have been the one with the other toggle.
        let has_stuck_toggle = transaction
            .data
            .as_ref()
            .zip(self.last_accepted.as_ref())
            .is_some_and(|(new, last)| {
                status == Status::Ok
                    && new.toggle == last.toggle
                    && last_bad_packet < last.stamp.frame
            });
        self.last_accepted.clone_from(&transaction.data);
        let stamp = transaction
            .data
            .as_ref()
            .map_or(transaction.last, |data| data.stamp);
        let pipe = if is_interrupt {
            PipeType::Interrupt
        } else {
            PipeType::Bulk
        };
        records.push(UsbRecord::Transfer(UsbTransfer {
            first_frame: transaction.first_frame,
            last_frame: transaction.last.frame,
            has_stuck_toggle,
            length: bytes.len() as u32,
            data: bytes.to_vec().into(),
            status: Some(status),
            ..UsbTransfer::new(stamp, address, transaction.token.endpoint(), pipe)
        }));
    }
}
