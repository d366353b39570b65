//! Sorts transactions by pipe, and decides whether data without a handshake got through.

use std::collections::BTreeMap;

use super::control::Control;
use super::data_pipe::DataPipe;
use super::filtered::MissingHandshakes;
use super::packet::{Handshake, Token, TokenKind};
use super::transaction::Transaction;
use crate::usb::setup::Management;
use crate::usb::{Frame, UsbRecord, descriptor};

#[derive(Default)]
struct PipeState {
    /// Data with no handshake after it. What the pipe does next shows whether the data got through.
    in_doubt: Option<Transaction>,
    /// The state of an interrupt or bulk pipe. The control endpoint does not use this field,
    /// because its transactions go to [`Control`].
    data: DataPipe,
}

#[derive(Default)]
struct DevicePipes {
    control: Control,
    by_endpoint: BTreeMap<u8, PipeState>,
}

#[derive(Default)]
pub(super) struct Pipes {
    by_address: BTreeMap<u8, DevicePipes>,
    /// Whether any ACK has been seen. A sniffer's filter can drop every ACK, and then a missing ACK
    /// means nothing.
    has_acks: bool,
    filtered: MissingHandshakes,
    pub last_bad_packet: Frame,
}

impl Pipes {
    pub fn push(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        if transaction.token.kind == TokenKind::Other {
            return;
        }
        if !self.has_acks {
            self.filtered.push(transaction);
            while let Some(due) = self.filtered.pop_due() {
                self.route(&due, records);
            }
        } else if transaction.data.is_some() || transaction.handshake.is_some() {
            self.route(transaction, records);
        }
    }

    pub fn note_ack(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        if !self.has_acks {
            self.has_acks = true;
            self.route_all_waiting(records);
        }
    }

    pub fn finish(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        self.route_all_waiting(records);
        for device in self.by_address.values_mut() {
            device.control.finish(records);
        }
    }

    fn route_all_waiting(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        while let Some(transaction) = self.filtered.pop() {
            self.route(&transaction, records);
        }
    }

    fn route(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        let token = transaction.token;
        let in_doubt = self.pipe(token).in_doubt.take();
        // Data that is not sent again must have been acknowledged.
        if let Some(mut earlier) = in_doubt
            && !transaction.repeats(&earlier)
        {
            earlier.handshake = Some(Handshake::Ack);
            self.accept(&earlier, records);
        }
        match transaction.handshake {
            None => self.pipe(token).in_doubt = Some(transaction.clone()),
            Some(Handshake::Nak) if token.endpoint != 0 => {}
            Some(_) => self.accept(transaction, records),
        }
    }

    fn device(&mut self, token: Token) -> &mut DevicePipes {
        self.by_address.entry(token.address).or_default()
    }

    fn pipe(&mut self, token: Token) -> &mut PipeState {
        let device = self.device(token);
        device.by_endpoint.entry(token.endpoint().0).or_default()
    }

    fn accept(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        if transaction.token.endpoint == 0 {
            self.accept_control(transaction, records);
        } else {
            let last_bad_packet = self.last_bad_packet;
            let pipe = self.pipe(transaction.token);
            pipe.data.accept(transaction, last_bad_packet, records);
        }
    }

    /// Passes a transaction to its device's control endpoint, and applies any request that it ends.
    fn accept_control(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        let device = self.device(transaction.token);
        let Some((setup, data)) = device.control.push(transaction, records) else {
            return;
        };
        match setup.management() {
            Some(Management::GetConfigurationDescriptor) => {
                for endpoint in descriptor::endpoints(data) {
                    let pipe = device.by_endpoint.entry(endpoint.address.0).or_default();
                    pipe.data.is_interrupt = Some(endpoint.is_interrupt);
                }
            }
            Some(Management::SetConfiguration | Management::ResetToggles) => {
                for pipe in device.by_endpoint.values_mut() {
                    pipe.data.reset_toggle();
                }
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
