//! Fills in the handshakes of a capture whose sniffer filtered them out.
//!
//! All data then counts as acknowledged, except control OUT data that is sent again: the device must have
//! answered NAK. Later transactions wait until that is known, so that they stay in order.

use std::collections::VecDeque;

use super::packet::{Handshake, TokenKind};
use super::transaction::Transaction;

/// A host comes back to a control transfer within a few polls of other endpoints.
const MAX_WAITING: usize = 32;

#[derive(Default)]
pub(super) struct MissingHandshakes {
    /// A transaction here that has no handshake is still in doubt.
    waiting: VecDeque<Transaction>,
}

impl MissingHandshakes {
    pub fn push(&mut self, transaction: &Transaction) {
        let token = transaction.token;
        let in_doubt = self.waiting.iter().position(|earlier| {
            earlier.handshake.is_none()
                && earlier.token.address == token.address
                && token.endpoint == 0
        });
        if let Some(place) = in_doubt {
            if transaction.repeats(&self.waiting[place]) {
                self.waiting.remove(place);
            } else if token.kind != TokenKind::Out || transaction.data.is_some() {
                self.waiting[place].handshake = Some(Handshake::Ack);
            }
        }
        let handshake = match (transaction.handshake, &transaction.data) {
            (None, None) => return,
            (None, Some(data))
                if token.kind == TokenKind::Out
                    && token.endpoint == 0
                    && !data.bytes.is_empty() =>
            {
                None
            }
            (seen, _) => seen.or(Some(Handshake::Ack)),
        };
        self.waiting.push_back(Transaction {
            handshake,
            ..transaction.clone()
        });
    }

    /// Returns the next transaction once it is no longer in doubt, or at once if `is_final` is set.
    pub fn pop(&mut self, is_final: bool) -> Option<Transaction> {
        let is_due = self.waiting.front()?.handshake.is_some()
            || is_final
            || self.waiting.len() > MAX_WAITING;
        let next = if is_due {
            self.waiting.pop_front()?
        } else {
            return None;
        };
        Some(Transaction {
            handshake: next.handshake.or(Some(Handshake::Ack)),
            ..next
        })
    }
}
