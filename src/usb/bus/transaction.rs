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

    /// Puts the data of an earlier part of the same packet before this transaction's own.
    fn prepend(&mut self, earlier: &Self) {
        if let (Some(data), Some(part)) = (&mut self.data, &earlier.data) {
            data.bytes.insert_from_slice(0, &part.bytes);
            data.bytes.truncate(MAX_PACKET_BYTES);
            self.first_frame = earlier.first_frame;
        }
    }

    /// Whether more of the data packet is to come.
    fn is_partial(&self) -> bool {
        matches!(&self.data, Some(data) if data.toggle == Toggle::Partial)
    }
}

/// A SPLIT packet whose token has not come yet.
#[derive(Clone, Copy)]
struct PendingSplit {
    half: Split,
    frame: Frame,
}

/// A transaction that later packets may add to.
struct OpenTransaction {
    transaction: Transaction,
    /// Which half of a split transaction it is, if it is one.
    split: Option<Split>,
}

#[derive(Default)]
pub(super) struct Joiner {
    next_split: Option<PendingSplit>,
    open: Option<OpenTransaction>,
    /// By address and endpoint: OUT data whose handshake the hub has not yet relayed, or the first
    /// part of IN data.
    relayed: HashMap<(u8, u8), Transaction>,
}

impl Joiner {
    /// The token of the transaction that a packet would be part of.
    pub fn owner_of(&self, packet: &BusPacket<'_>) -> Option<Token> {
        let open = self.open.as_ref().map(|open| &open.transaction);
        match (packet, open) {
            (BusPacket::Token(token), _) => Some(*token),
            (BusPacket::Data(..), Some(open)) if open.data.is_none() => Some(open.token),
            (BusPacket::Handshake(_), Some(open)) => Some(open.token),
            _ => None,
        }
    }

    pub fn is_in_split(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.split.is_some())
    }

    /// Takes in a packet, and returns the transaction that it ends, if it ends one.
    pub fn push(&mut self, packet: BusPacket<'_>, stamp: Stamp) -> Option<Transaction> {
        match (packet, &mut self.open) {
            (BusPacket::Split(half), _) => {
                let frame = stamp.frame;
                self.next_split = Some(PendingSplit { half, frame });
                self.close()
            }
            (BusPacket::Token(token), _) => {
                let ended = self.close();
                self.begin(token, stamp);
                ended
            }
            (BusPacket::Data(toggle, bytes), Some(OpenTransaction { transaction, split }))
                if transaction.data.is_none() && bytes.len() <= MAX_PACKET_BYTES =>
            {
                transaction.data = Some(Data {
                    toggle,
                    bytes: SmallVec::from_slice(bytes),
                    stamp,
                });
                transaction.last = stamp;
                if *split != Some(Split::Complete) {
                    return None;
                }
                // The hub has already acknowledged this data to the device, so the host sends no
                // handshake.
                transaction.handshake = Some(Handshake::Ack);
                self.close()
            }
            (BusPacket::Handshake(handshake), Some(OpenTransaction { transaction, .. })) => {
                transaction.handshake = Some(handshake);
                transaction.last = stamp;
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

    fn begin(&mut self, token: Token, stamp: Stamp) {
        let split = self.next_split.take();
        let transaction = Transaction {
            token,
            first_frame: split.map_or(stamp.frame, |split| split.frame),
            last: stamp,
            data: None,
            handshake: None,
        };
        self.open = Some(OpenTransaction {
            transaction,
            split: split.map(|split| split.half),
        });
    }

    fn close(&mut self) -> Option<Transaction> {
        let OpenTransaction { transaction, split } = self.open.take()?;
        match split {
            None => Some(transaction),
            Some(split) => self.join_halves(transaction, split),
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
        let relayed = self.relayed.remove(&pipe);
        let earlier = relayed.filter(|earlier| earlier.token == half.token);
        if half.token.kind != TokenKind::In {
            // The first half had the data, and this one has the device's answer.
            let mut whole = earlier?;
            whole.handshake = half.handshake;
            whole.last = half.last;
            return Some(whole);
        }
        if let Some(earlier) = &earlier {
            half.prepend(earlier);
        }
        if half.is_partial() {
            self.relayed.insert(pipe, half);
            return None;
        }
        Some(half)
    }
}
