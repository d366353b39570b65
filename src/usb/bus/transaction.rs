//! Joins a token, its data and its handshake, and the two halves of a split transaction.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::packet::{BusPacket, Handshake, Split, Toggle, Token, TokenKind};
use crate::usb::{Frame, Stamp};

/// The largest data packet that USB 2.0 allows.
const MAX_PACKET_BYTES: usize = 1024;

#[derive(Clone, Debug)]
pub(super) struct Data {
    pub toggle: Toggle,
    pub bytes: SmallVec<[u8; 64]>,
    pub stamp: Stamp,
}

#[derive(Clone, Debug)]
pub(super) struct Transaction {
    pub token: Token,
    pub first_frame: Frame,
    pub last: Stamp,
    pub data: Option<Data>,
    /// `None` if none was seen, which does not prove that none was sent.
    pub handshake: Option<Handshake>,
}

impl Transaction {
    /// Whether this transaction is a retry of `earlier`.
    pub fn repeats(&self, earlier: &Self) -> bool {
        let toggle = |transaction: &Self| transaction.data.as_ref().map(|data| data.toggle);
        self.token == earlier.token && toggle(self) == toggle(earlier)
    }
}

#[derive(Default)]
pub(super) struct Joiner {
    next_split: Option<(Split, Frame)>,
    open: Option<(Transaction, Option<Split>)>,
    /// By address and endpoint: OUT data whose handshake the hub has not yet relayed, or the first
    /// part of IN data.
    relayed: HashMap<(u8, u8), Transaction>,
}

impl Joiner {
    /// The token of the transaction that a packet would be part of.
    pub fn owner_of(&self, packet: &BusPacket<'_>) -> Option<Token> {
        match (packet, &self.open) {
            (BusPacket::Token(token), _) => Some(*token),
            (BusPacket::Data(..), Some((open, _))) if open.data.is_none() => Some(open.token),
            (BusPacket::Handshake(_), Some((open, _))) => Some(open.token),
            _ => None,
        }
    }

    /// Takes in a packet, and returns the transaction that it ends, if it ends one.
    pub fn push(&mut self, packet: BusPacket<'_>, stamp: Stamp) -> Option<Transaction> {
        match (packet, &mut self.open) {
            (BusPacket::Split(split), _) => {
                self.next_split = Some((split, stamp.frame));
                self.close()
            }
            (BusPacket::Token(token), _) => {
                let ended = self.close();
                let (split, first_frame) = self.next_split.take().unzip();
                let first_frame = first_frame.unwrap_or(stamp.frame);
                self.open = Some((
                    Transaction {
                        token,
                        first_frame,
                        last: stamp,
                        data: None,
                        handshake: None,
                    },
                    split,
                ));
                ended
            }
            (BusPacket::Data(toggle, bytes), Some((open, split)))
                if open.data.is_none() && bytes.len() <= MAX_PACKET_BYTES =>
            {
                open.data = Some(Data {
                    toggle,
                    bytes: SmallVec::from_slice(bytes),
                    stamp,
                });
                open.last = stamp;
                if *split != Some(Split::Complete) {
                    return None;
                }
                // The hub has already acknowledged this data to the device, so the host sends no handshake.
                open.handshake = Some(Handshake::Ack);
                self.close()
            }
            (BusPacket::Handshake(handshake), Some((open, _))) => {
                open.handshake = Some(handshake);
                open.last = stamp;
                self.close()
            }
            _ => self.interrupt(),
        }
    }

    /// Ends the open transaction, because what follows cannot be trusted to be part of it.
    pub fn interrupt(&mut self) -> Option<Transaction> {
        self.next_split = None;
        self.close()
    }

    fn close(&mut self) -> Option<Transaction> {
        match self.open.take()? {
            (whole, None) => Some(whole),
            (half, Some(split)) => self.join_halves(half, split),
        }
    }

    fn join_halves(&mut self, mut half: Transaction, split: Split) -> Option<Transaction> {
        let pipe = (half.token.address, half.token.endpoint);
        if split == Split::Start {
            // A handshake here is the hub's, and says nothing of the device.
            if half.data.is_some() {
                self.relayed.insert(pipe, half);
            }
            return None;
        }
        if matches!(half.handshake, None | Some(Handshake::Nyet)) {
            return None;
        }
        let earlier = self
            .relayed
            .remove(&pipe)
            .filter(|earlier| earlier.token == half.token);
        if half.token.kind != TokenKind::In {
            return Some(Transaction {
                handshake: half.handshake,
                last: half.last,
                ..earlier?
            });
        }
        if let (
            Some(data),
            Some(Transaction {
                data: Some(part),
                first_frame,
                ..
            }),
        ) = (&mut half.data, earlier)
        {
            data.bytes.insert_from_slice(0, &part.bytes);
            data.bytes.truncate(MAX_PACKET_BYTES);
            half.first_frame = first_frame;
        }
        if half
            .data
            .as_ref()
            .is_some_and(|data| data.toggle == Toggle::Partial)
        {
            self.relayed.insert(pipe, half);
            return None;
        }
        Some(half)
    }
}
