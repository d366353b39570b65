//! Joins a control transfer's setup, data and status stages (USB 2.0, section 8.5.3).

use super::packet::{Handshake, Toggle, TokenKind};
use super::transaction::{Data, Transaction};
use crate::usb::{
    Direction, Endpoint, LateStatus, PipeType, Setup, Stamp, Status, UsbRecord, UsbTransfer,
};

/// One device's control endpoint.
#[derive(Default)]
pub(super) struct Control {
    open: Option<OpenTransfer>,
    /// What the data stage of the latest transfer has carried so far.
    data: Vec<u8>,
}

/// A transfer whose status stage has not been seen yet.
struct OpenTransfer {
    setup: Setup,
    /// What is known of the transfer so far, without its data.
    transfer: UsbTransfer<'static>,
    /// Whether the transfer has been passed on with its payload, so that only its status is
    /// missing.
    is_passed_on: bool,
    /// Whether anything has followed the setup stage.
    has_progressed: bool,
    next_toggle: Toggle,
    /// Where the last data packet starts in the transfer's data.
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
        records: &mut Vec<UsbRecord<'_>>,
    ) -> Option<(Setup, &[u8])> {
        let direction = match transaction.token.kind {
            TokenKind::Setup => {
                self.begin(transaction, records);
                return None;
            }
            TokenKind::In => Direction::Input,
            TokenKind::Out => Direction::Output,
            TokenKind::Other => return None,
        };
        let open = self.open.as_mut()?;
        open.has_progressed = true;
        open.transfer.last_frame = transaction.last.frame;
        let setup = open.setup;
        let is_data_stage = direction == setup.direction() && setup.length > 0;
        match (transaction.handshake?, &transaction.data) {
            (Handshake::Nak, data) if is_data_stage => open.offered.clone_from(data),
            (Handshake::Nak, _) => {}
            (Handshake::Stall, data) => {
                if is_data_stage && let Some(refused) = data {
                    open.append(refused, &mut self.data);
                }
                self.end(Status::Stall, transaction.last, records);
            }
            (Handshake::Ack | Handshake::Nyet, Some(piece)) if is_data_stage => {
                open.append(piece, &mut self.data);
                if self.data.len() >= setup.length.into() {
                    open.pass_on(&self.data, records);
                }
            }
            (Handshake::Ack | Handshake::Nyet, _) if is_data_stage => {}
            (Handshake::Ack | Handshake::Nyet, _) => {
                self.end(Status::Ok, transaction.last, records);
                return Some((setup, &self.data));
            }
        }
        None
    }

    pub fn finish(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        if let Some(open) = &self.open {
            self.end(Status::Unknown, open.transfer.stamp, records);
        }
    }

    /// Ends the transfer that the previous device at this address left open. A transfer that has
    /// not been passed on is dropped, because it would now count as the new device's.
    pub fn discard(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        if self.open.as_ref().is_some_and(|open| !open.is_passed_on) {
            self.open = None;
        }
        self.finish(records);
    }

    fn begin(&mut self, transaction: &Transaction, records: &mut Vec<UsbRecord<'_>>) {
        let Some(data) = &transaction.data else {
            return;
        };
        let Ok(([], setup)) = Setup::parse(&data.bytes) else {
            return;
        };
        if let Some(open) = &mut self.open {
            // The host missed the ACK and sent the setup packet again.
            if open.setup == setup && !open.has_progressed {
                return;
            }
            if let Some(never_taken) = open.offered.take() {
                open.append(&never_taken, &mut self.data);
                self.end(Status::Timeout, never_taken.stamp, records);
            }
        }
        self.finish(records);
        self.data.clear();
        let mut open = OpenTransfer::new(setup, data.stamp, transaction);
        if setup.length == 0 {
            open.pass_on(&[], records);
        }
        self.open = Some(open);
    }

    fn end(&mut self, status: Status, stamp: Stamp, records: &mut Vec<UsbRecord<'_>>) {
        let Some(mut open) = self.open.take() else {
            return;
        };
        if open.is_passed_on {
            records.push(UsbRecord::LateStatus(LateStatus {
                first_frame: open.transfer.first_frame,
                status,
                stamp,
            }));
        } else {
            open.transfer.status = Some(status);
            open.pass_on(&self.data, records);
        }
    }
}

impl OpenTransfer {
    /// The transfer that a SETUP transaction starts. `stamp` is the stamp of the transaction's data
    /// packet.
    fn new(setup: Setup, stamp: Stamp, transaction: &Transaction) -> Self {
        let address = transaction.token.device();
        let endpoint = Endpoint::new(0, setup.direction());
        let length = match setup.direction() {
            Direction::Output => setup.length.into(),
            Direction::Input => 0,
        };
        let transfer = UsbTransfer {
            first_frame: transaction.first_frame,
            last_frame: transaction.last.frame,
            setup: Some(setup),
            length,
            ..UsbTransfer::new(stamp, address, endpoint, PipeType::Control)
        };
        Self {
            setup,
            transfer,
            is_passed_on: false,
            has_progressed: false,
            next_toggle: Toggle::Data1,
            last_piece_at: 0,
            has_gap: false,
            offered: None,
        }
    }

    /// Adds a packet of the data stage to `data`, unless the packet only repeats the previous one.
    fn append(&mut self, piece: &Data, data: &mut Vec<u8>) {
        self.offered = None;
        let is_in_turn = piece.toggle == self.next_toggle;
        let is_resent =
            !is_in_turn && !data.is_empty() && data[self.last_piece_at..] == piece.bytes[..];
        if is_resent || self.is_passed_on {
            return;
        }
        self.has_gap |= !is_in_turn;
        self.transfer.stamp = piece.stamp;
        let length_so_far = (data.len() + piece.bytes.len()) as u32;
        self.transfer.length = self.transfer.length.max(length_so_far);
        if !self.has_gap {
            self.last_piece_at = data.len();
            data.extend(&piece.bytes);
            self.next_toggle = if piece.toggle == Toggle::Data1 {
                Toggle::Data0
            } else {
                Toggle::Data1
            };
        }
    }

    fn pass_on(&mut self, data: &[u8], records: &mut Vec<UsbRecord<'_>>) {
        if !self.is_passed_on {
            self.is_passed_on = true;
            records.push(UsbRecord::Transfer(UsbTransfer {
                data: data.to_vec().into(),
                ..self.transfer
            }));
        }
    }
}
