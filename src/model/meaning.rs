//! What one of a controller's transfers means.

use super::{ChannelSet, Direction, Model, REPORT_ENDPOINT, Resemblance, Update};
use crate::usb::{Flow, Setup, Status, Transfer, TransferKind};

const CLASS_REQUEST: u8 = 0x20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// A report, or one of the model's own output requests.
    Payload(Update),
    StartUp,
    /// The capture holds only part of the payload.
    Cut(Direction),
    WrongLength(Direction),
    /// Almost the model's output request.
    NearMiss,
    /// A request or an endpoint that the protocol does not have.
    Unknown,
    /// Enumeration, an empty read, or a device that is no controller.
    Routine,
}

impl Meaning {
    #[inline(always)]
    pub fn update(self) -> Option<Update> {
        if let Self::Payload(update) = self { Some(update) } else { None }
    }

    #[inline(always)]
    pub fn output(self) -> Option<Update> {
        self.update().filter(|update| update.direction == Direction::Output)
    }
}

/// Reads one device's transfers, in order, as one model's.
#[derive(Clone, Debug)]
pub(crate) struct Interpreter {
    model: &'static Model,
    inputs: ChannelSet,
    outputs: ChannelSet,
    any_endpoint: bool,
    after_start_up: bool,
}

impl Interpreter {
    pub fn new(model: &'static Model) -> Self {
        let [inputs, outputs] = Direction::BOTH.map(|direction| model.going(direction));
        Self { model, inputs, outputs, any_endpoint: false, after_start_up: false }
    }

    /// A device that the user vouches for may be an adapter that reports on another endpoint.
    pub fn on_any_endpoint(model: &'static Model) -> Self {
        Self { any_endpoint: true, ..Self::new(model) }
    }

    pub fn model(&self) -> &'static Model {
        self.model
    }

    #[inline(always)]
    pub fn read(&mut self, transfer: &Transfer<'_>) -> Meaning {
        match (transfer.head.kind, transfer.head.setup) {
            (TransferKind::Interrupt, _) => self.report(transfer),
            (TransferKind::Control, Some(setup)) => self.request(setup, transfer),
            (TransferKind::Control, None) => Meaning::Routine,
        }
    }

    #[inline(always)]
    fn report(&mut self, transfer: &Transfer<'_>) -> Meaning {
        let head = transfer.head;
        if head.length == 0 || matches!(head.status, Some(Status::Stall | Status::Error)) {
            return Meaning::Routine;
        }
        if head.endpoint != REPORT_ENDPOINT && !(self.any_endpoint && transfer.flow() == Flow::In) {
            return Meaning::Unknown;
        }
        if head.length as usize != self.model.report_bytes {
            return Meaning::WrongLength(Direction::Input);
        }
        if transfer.is_cut() {
            return Meaning::Cut(Direction::Input);
        }
        let word = Update::word_of(transfer.data);
        let follows_start_up = std::mem::replace(&mut self.after_start_up, self.model.is_start_up(word));
        if self.after_start_up || (follows_start_up && self.model.continues_start_up(word)) {
            return Meaning::StartUp;
        }
        Meaning::Payload(Update { direction: Direction::Input, channels: self.inputs, word })
    }

    #[inline(always)]
    fn request(&self, setup: Setup, transfer: &Transfer<'_>) -> Meaning {
        match self.model.resemblance(setup) {
            Resemblance::Same if transfer.head.length != u32::from(setup.length) => {
                Meaning::WrongLength(Direction::Output)
            }
            Resemblance::Same if transfer.is_cut() => Meaning::Cut(Direction::Output),
            Resemblance::Same => Meaning::Payload(self.model.read_output(self.outputs, setup, transfer.data)),
            Resemblance::ButForLength => Meaning::WrongLength(Direction::Output),
            Resemblance::Near => Meaning::NearMiss,
            Resemblance::Unlike if setup.is_standard() => Meaning::Routine,
            Resemblance::Unlike if self.model.is_hid && setup.request_type & CLASS_REQUEST != 0 => {
                Meaning::Routine
            }
            Resemblance::Unlike => Meaning::Unknown,
        }
    }
}
