//! Fills in the handshakes of a capture whose sniffer filtered them out.
//!
//! All data then counts as acknowledged, except control OUT data that is sent again: the device
//! must have answered NAK. Later transactions wait until the device's answer is known, so that they
//! stay in order.

use std::collections::VecDeque;

use super::packet::{Handshake, Token, TokenKind};
use super::transaction::Transaction;

/// A host comes back to a control transfer within a few polls of other endpoints.
const MAX_WAITING: usize = 32;

#[derive(Default)]
pub(super) struct MissingHandshakes {
    /// The transactions that have not been passed on yet. A transaction without a handshake is
    /// still in doubt.
    waiting: VecDeque<Transaction>,
}

impl MissingHandshakes {
    pub fn push(&mut self, transaction: &Transaction) {
        self.settle_earlier(transaction);
        let handshake = match (transaction.handshake, &transaction.data) {
            (Some(seen), _) => Some(seen),
            (None, None) => return,
            (None, Some(data)) if is_control_out(transaction.token) && !data.bytes.is_empty() => {
                None
            }
            (None, Some(_)) => Some(Handshake::Ack),
        };
        self.waiting.push_back(Transaction {
            handshake,
            ..transaction.clone()
        });
    }

    /// Returns the next transaction once it is no longer in doubt, or too many wait behind it.
    pub fn pop_due(&mut self) -> Option<Transaction> {
        let is_in_doubt = self.waiting.front()?.handshake.is_none();
        if is_in_doubt && self.waiting.len() <= MAX_WAITING {
            return None;
        }
        self.pop()
    }

    /// Returns the next transaction at once. If it is still in doubt, it counts as acknowledged.
    pub fn pop(&mut self) -> Option<Transaction> {
        let mut next = self.waiting.pop_front()?;
        next.handshake = next.handshake.or(Some(Handshake::Ack));
        Some(next)
    }

    /// A transaction on a control endpoint shows what became of the data that is in doubt there.
    fn settle_earlier(&mut self, transaction: &Transaction) {
        let token = transaction.token;
        if token.endpoint != 0 {
            return;
        }
        let is_in_doubt = |earlier: &Transaction| {
            earlier.handshake.is_none() && earlier.token.address == token.address
        };
        let Some(index) = self.waiting.iter().position(is_in_doubt) else {
            return;
        };
        if transaction.repeats(&self.waiting[index]) {
            self.waiting.remove(index);
        } else if token.kind != TokenKind::Out || transaction.data.is_some() {
            self.waiting[index].handshake = Some(Handshake::Ack);
        }
    }
}

fn is_control_out(token: Token) -> bool {
    token.kind == TokenKind::Out && token.endpoint == 0
}
