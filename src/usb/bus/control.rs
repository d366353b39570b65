//! Joins a control transfer's setup, data and status stages (USB 2.0, section 8.5.3).

use super::packet::{Handshake, Toggle, TokenKind};
use super::transaction::{Data, Transaction};
use crate::usb::sink::Emitter;
use crate::usb::{DeviceAddress, Direction, Endpoint, Head, Setup, Sink, Stamp, Status, Tag, TransferKind};

/// One device's control endpoint.
#[derive(Default)]
pub(super) struct Control {
    open: Option<Open>,
    data: Vec<u8>,
}

struct Open {
    setup: Setup,
    head: Head,
    delivered: Option<Tag>,
    /// Whether anything has followed the setup stage.
    has_progressed: bool,
    next_toggle: Toggle,
    last_piece_at: usize,
    /// Whether a data packet was missed, so that the position of later data is unknown.
    has_gap: bool,
    /// OUT data that the device has so far only answered with NAK.
    offered: Option<Data>,
}

impl Control {
    /// Returns the request and its data when a transfer has succeeded.
    pub fn push(
        &mut self,
        transaction: &Transaction,
        emitter: &mut Emitter<'_, impl Sink>,
    ) -> Option<(Setup, &[u8])> {
        let direction = match transaction.token.kind {
            TokenKind::Setup => {
                self.begin(transaction, emitter);
                return None;
            }
            TokenKind::In => Direction::Input,
            TokenKind::Out => Direction::Output,
            TokenKind::Other => return None,
        };
        let open = self.open.as_mut()?;
        open.has_progressed = true;
        open.head.last_frame = transaction.last.frame;
        let setup = open.setup;
        let is_data_stage = direction == setup.direction() && setup.length > 0;
        match (transaction.handshake?, &transaction.data) {
            (Handshake::Nak, data) if is_data_stage => open.offered.clone_from(data),
            (Handshake::Nak, _) => {}
            (Handshake::Stall, data) => {
                if let (true, Some(refused)) = (is_data_stage, data) {
                    open.append(refused, &mut self.data);
                }
                self.end(Status::Stall, transaction.last, emitter);
            }
            (Handshake::Ack | Handshake::Nyet, Some(piece)) if is_data_stage => {
                open.append(piece, &mut self.data);
                if self.data.len() >= setup.length.into() {
                    open.deliver(&self.data, emitter);
                }
            }
            (Handshake::Ack | Handshake::Nyet, _) if is_data_stage => {}
            (Handshake::Ack | Handshake::Nyet, _) => {
                self.end(Status::Ok, transaction.last, emitter);
                return Some((setup, &self.data));
            }
        }
        None
    }

    pub fn finish(&mut self, emitter: &mut Emitter<'_, impl Sink>) {
        if let Some(open) = &self.open {
            self.end(Status::Unknown, open.head.stamp, emitter);
        }
    }

    /// Ends the transfer that the previous device at this address left open. An undelivered one
    /// is dropped, because it would now count as the new device's.
    pub fn discard(&mut self, emitter: &mut Emitter<'_, impl Sink>) {
        self.open.take_if(|open| open.delivered.is_none());
        self.finish(emitter);
    }

    fn begin(&mut self, transaction: &Transaction, emitter: &mut Emitter<'_, impl Sink>) {
        let Some(data) = &transaction.data else { return };
        let Some(([], setup)) = Setup::parse(&data.bytes) else { return };
        if let Some(open) = &mut self.open {
            // The host missed the ACK and sent the setup packet again.
            if open.setup == setup && !open.has_progressed {
                return;
            }
            if let Some(never_taken) = open.offered.take() {
                open.append(&never_taken, &mut self.data);
                self.end(Status::Timeout, never_taken.stamp, emitter);
            }
        }
        self.finish(emitter);
        self.data.clear();
        let head = Head {
            stamp: data.stamp,
            first_frame: transaction.first_frame,
            last_frame: transaction.last.frame,
            address: DeviceAddress::new(0, transaction.token.address.into()),
            endpoint: Endpoint::new(0, setup.direction()),
            kind: TransferKind::Control,
            is_labelled_bulk: false,
            setup: Some(setup),
            length: if setup.direction() == Direction::Output { setup.length.into() } else { 0 },
            status: None,
        };
        let open = self.open.insert(Open {
            setup,
            head,
            delivered: None,
            has_progressed: false,
            next_toggle: Toggle::Data1,
            last_piece_at: 0,
            has_gap: false,
            offered: None,
        });
        if setup.length == 0 {
            open.deliver(&[], emitter);
        }
    }

    fn end(&mut self, status: Status, stamp: Stamp, emitter: &mut Emitter<'_, impl Sink>) {
        let Some(open) = self.open.take() else { return };
        match open.delivered {
            Some(tag) => emitter.conclude(tag, &open.head, status, stamp),
            None => _ = emitter.deliver(&Head { status: Some(status), ..open.head }, &self.data),
        }
    }
}

impl Open {
    fn append(&mut self, piece: &Data, data: &mut Vec<u8>) {
        self.offered = None;
        let is_in_turn = piece.toggle == self.next_toggle;
        let is_resent = !is_in_turn && !data.is_empty() && data[self.last_piece_at..] == piece.bytes[..];
        if is_resent || self.delivered.is_some() {
            return;
        }
        self.has_gap |= !is_in_turn;
        self.head.stamp = piece.stamp;
        self.head.length = self.head.length.max((data.len() + piece.bytes.len()) as u32);
        if !self.has_gap {
            self.last_piece_at = data.len();
            data.extend(&piece.bytes);
            self.next_toggle = if piece.toggle == Toggle::Data1 { Toggle::Data0 } else { Toggle::Data1 };
        }
    }

    fn deliver(&mut self, data: &[u8], emitter: &mut Emitter<'_, impl Sink>) {
        self.delivered.get_or_insert_with(|| emitter.deliver(&self.head, data));
    }
}
