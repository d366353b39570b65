//! One transfer, as the browser keeps it.

use crate::analysis::{Exchange, Severity};
use crate::model::Meaning;
use crate::usb::{Direction, Endpoint, Setup, Stamp, Status};

/// A transfer without its data, which its history keeps in one buffer.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) struct StoredTransfer {
    /// In a history, the stamp's time never goes back, even if the capture's does.
    pub stamp: Stamp,
    pub meaning: Meaning,
    /// The severity of the worst finding that `check` has about this transfer.
    pub severity: Option<Severity>,
    /// Whether this transfer starts a motor that nothing stops again.
    pub leaves_motor_on: bool,
    pub setup: Option<Setup>,
    pub(super) endpoint: Endpoint,
    pub(super) status: Status,
    pub(super) length: u32,
    pub(super) is_cut: bool,
    /// Where this transfer's data ends in that buffer. It starts at the previous one's end.
    pub(super) bytes_end: usize,
}

impl StoredTransfer {
    pub fn new(stamp: Stamp, exchange: &Exchange<'_>, severity: Option<Severity>) -> Self {
        Self {
            stamp,
            meaning: exchange.meaning,
            severity,
            leaves_motor_on: false,
            setup: exchange.setup,
            endpoint: exchange.endpoint,
            status: exchange.status,
            length: exchange.length,
            is_cut: exchange.is_cut,
            bytes_end: 0,
        }
    }

    pub(super) fn with_data<'a>(&self, data: &'a [u8]) -> Exchange<'a> {
        Exchange {
            meaning: self.meaning,
            endpoint: self.endpoint,
            setup: self.setup,
            data,
            length: self.length,
            is_cut: self.is_cut,
            status: self.status,
        }
    }
}

/// Whether a read of reports ended with none. A program that polls with a timeout cancels a read
/// whenever the controller is silent.
pub(in crate::tui) fn is_silence(exchange: &Exchange<'_>) -> bool {
    let is_poll = exchange.direction() == Direction::Input && exchange.setup.is_none();
    let was_given_up = matches!(exchange.status, Status::Cancelled | Status::Timeout);
    is_poll && was_given_up && exchange.length == 0
}
