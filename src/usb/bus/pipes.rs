//! Sorts transactions by pipe, and makes sure that a resent payload counts once.

use std::collections::BTreeMap;

use super::control::Control;
use super::filtered::MissingHandshakes;
use super::packet::{Handshake, Token, TokenKind};
use super::transaction::{Data, Transaction};
use crate::usb::setup::Management;
use crate::usb::sink::Emitter;
use crate::usb::{DeviceAddress, Direction, Endpoint, Frame, Head, Sink, Status, TransferKind, descriptor};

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
    pub fn push(&mut self, transaction: &Transaction, emitter: &mut Emitter<'_, impl Sink>) {
        let token = transaction.token;
        if token.kind == TokenKind::Other {
            return;
        }
        if !self.has_acks {
            self.filtered.push(transaction);
            self.release(false, emitter);
        } else if transaction.data.is_some() || transaction.handshake.is_some() {
            self.route(transaction, emitter);
        }
    }

    pub fn note_ack(&mut self, emitter: &mut Emitter<'_, impl Sink>) {
        if !self.has_acks {
            self.has_acks = true;
            self.release(true, emitter);
        }
    }

    fn release(&mut self, is_final: bool, emitter: &mut Emitter<'_, impl Sink>) {
        while let Some(transaction) = self.filtered.pop(is_final) {
            self.route(&transaction, emitter);
        }
    }

    fn route(&mut self, transaction: &Transaction, emitter: &mut Emitter<'_, impl Sink>) {
        let token = transaction.token;
        let pipe = self.pipe(token);
        if let Some(earlier) = pipe.in_doubt.take()
            && !transaction.repeats(&earlier)
        {
            self.accept(&Transaction { handshake: Some(Handshake::Ack), ..earlier }, emitter);
        }
        match transaction.handshake {
            None => self.pipe(token).in_doubt = Some(transaction.clone()),
            Some(Handshake::Nak) if token.endpoint != 0 => {}
            Some(_) => self.accept(transaction, emitter),
        }
    }

    pub fn finish(&mut self, emitter: &mut Emitter<'_, impl Sink>) {
        self.release(true, emitter);
        self.by_address.values_mut().for_each(|device| device.control.finish(emitter));
    }

    fn pipe(&mut self, token: Token) -> &mut PipeState {
        self.by_address.entry(token.address).or_default().by_endpoint.entry(endpoint(token).0).or_default()
    }

    fn accept(&mut self, transaction: &Transaction, emitter: &mut Emitter<'_, impl Sink>) {
        if transaction.token.endpoint != 0 {
            let last_bad_packet = self.last_bad_packet;
            return self.pipe(transaction.token).accept(transaction, last_bad_packet, emitter);
        }
        let device = self.by_address.entry(transaction.token.address).or_default();
        let Some((setup, data)) = device.control.push(transaction, emitter) else { return };
        match setup.management() {
            Some(Management::GetConfigurationDescriptor) => {
                for endpoint in descriptor::endpoints(data) {
                    device.by_endpoint.entry(endpoint.address.0).or_default().is_interrupt =
                        Some(endpoint.is_interrupt);
                }
            }
            Some(Management::SetConfiguration | Management::ResetToggles) => {
                device.by_endpoint.values_mut().for_each(|pipe| pipe.last_accepted = None);
            }
            Some(Management::SetAddress(address)) => {
                if let Some(mut predecessor) = self.by_address.remove(&(address as u8)) {
                    predecessor.control.discard(emitter);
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
        emitter: &mut Emitter<'_, impl Sink>,
    ) {
        let address = DeviceAddress::new(0, transaction.token.address.into());
        let bytes = transaction.data.as_ref().map_or(&[][..], |data| &data.bytes);
        let (endpoint, length) = (endpoint(transaction.token), bytes.len() as u32);
        let is_labelled_bulk = !self.is_interrupt.unwrap_or(bytes.len() <= MAX_INTERRUPT_BYTES);
        if is_labelled_bulk {
            self.is_interrupt = Some(false);
            if !emitter.accepts_bulk(address, endpoint, length, transaction.last) {
                return;
            }
        }
        let status = match (transaction.handshake, &transaction.data, &self.last_accepted) {
            (Some(Handshake::Stall), ..) => Status::Stall,
            // The same toggle and data again: the sender missed the ACK.
            (_, Some(new), Some(last)) if new.toggle == last.toggle && new.bytes == last.bytes => return,
            (_, Some(_), _) => Status::Ok,
            (_, None, _) => return self.last_accepted = None,
        };
        // A bad packet since the last payload may have been the one with the other toggle.
        let is_stuck =
            transaction.data.as_ref().zip(self.last_accepted.as_ref()).is_some_and(|(new, last)| {
                status == Status::Ok && new.toggle == last.toggle && last_bad_packet < last.stamp.frame
            });
        self.last_accepted.clone_from(&transaction.data);
        let head = Head {
            stamp: transaction.data.as_ref().map_or(transaction.last, |data| data.stamp),
            first_frame: transaction.first_frame,
            last_frame: transaction.last.frame,
            address,
            endpoint,
            kind: TransferKind::Interrupt,
            is_labelled_bulk,
            setup: None,
            length,
            status: Some(status),
        };
        let tag = emitter.deliver(&head, bytes);
        if is_stuck {
            emitter.devices.count_stuck_toggle(tag.device, head.stamp);
        }
    }
}

/// The control endpoint is one pipe in both directions.
fn endpoint(token: Token) -> Endpoint {
    let is_in = token.kind == TokenKind::In && token.endpoint != 0;
    Endpoint::new(token.endpoint, if is_in { Direction::Input } else { Direction::Output })
}
