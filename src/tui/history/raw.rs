//! A known controller's history, read again as raw bytes.

use super::{History, StoredTransfer};
use crate::identify::Controller;
use crate::model::{Interpreter, Model};
use crate::usb::{PipeType, UsbTransfer};

/// The raw twin of a history. Each transfer has the same serial in both.
pub(in crate::tui) struct RawHistory {
    pub history: History,
    interpreter: Interpreter,
}

impl RawHistory {
    pub fn of(known: &History) -> Self {
        let model = Model::raw();
        let controller = Controller {
            model,
            ..known.controller
        };
        let mut raw = Self {
            history: History::new(controller),
            interpreter: Interpreter::new(model),
        };
        raw.catch_up(known);
        raw
    }

    /// Reads what `known` has gained since the last call.
    pub fn catch_up(&mut self, known: &History) {
        for serial in self.history.transfers.len()..known.transfers.len() {
            let transfer = usb_transfer(known, serial);
            let stored = StoredTransfer {
                meaning: self.interpreter.read(&transfer),
                ..known.transfers[serial]
            };
            self.history
                .add(self.interpreter.model(), stored, &transfer.data);
        }
        let copied = self.history.presence_points.len();
        let gained = &known.presence_points[copied..];
        self.history.presence_points.extend(gained);
    }
}

/// Rebuilds a transfer as it was before a model read it.
fn usb_transfer(history: &History, serial: usize) -> UsbTransfer<'_> {
    let stored = &history.transfers[serial];
    let address = history.controller.address;
    let pipe = if stored.endpoint.number() == 0 {
        PipeType::Control
    } else {
        PipeType::Interrupt
    };
    UsbTransfer {
        setup: stored.setup,
        length: stored.length,
        data: history.data(serial).into(),
        status: Some(stored.status),
        ..UsbTransfer::new(stored.stamp, address, stored.endpoint, pipe)
    }
}
