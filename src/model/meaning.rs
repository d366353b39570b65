//! What one of a controller's transfers means. It is read generously: a payload whose meaning is
//! plain gives rows, even where `check` has something to say about its form.

use super::start_up::Starting;
use super::{Carrier, Model, Stream, Update};
use crate::usb::{Endpoint, Flow, Setup, Status, Transfer, TransferKind};

/// USBPcap's endpoint for a pipe that it did not see being opened.
pub(crate) const UNOPENED_PIPE: Endpoint = Endpoint(0xff);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// A report or an output of this stream.
    Payload(&'static Stream),
    StartUp,
    /// The capture holds too little of the payload.
    Cut(&'static Stream),
    WrongLength(&'static Stream),
    /// Almost this stream's request, but not plainly meant as it.
    NearMiss(&'static Stream),
    /// Data from a read that failed, which the host did not use.
    Failed,
    /// A request or an endpoint that the protocol does not have.
    Unknown,
    /// Enumeration, an empty read, or a device that is no controller.
    Routine,
}

impl Meaning {
    /// What a transfer with this meaning sets.
    #[inline]
    pub fn update(self, setup: Option<Setup>, data: &[u8]) -> Option<Update<'_>> {
        if let Self::Payload(stream) = self { Some(stream.read(setup, data)) } else { None }
    }
}

/// Reads one plug-in's transfers, in order, as one model's.
#[derive(Clone, Debug)]
pub(crate) struct Interpreter {
    model: &'static Model,
    any_endpoint: bool,
    /// `None` once start-up has ended.
    starting: Option<Starting>,
}

impl Interpreter {
    pub fn new(model: &'static Model) -> Self {
        Self { model, any_endpoint: false, starting: Some(Starting::default()) }
    }

    /// A device that the user vouches for may be an adapter that reports on another endpoint.
    pub fn on_any_endpoint(model: &'static Model) -> Self {
        Self { any_endpoint: true, ..Self::new(model) }
    }

    /// A raw model may have grown with the last transfer.
    pub fn model(&self) -> &'static Model {
        self.model
    }

    #[inline(always)]
    pub fn read(&mut self, transfer: &Transfer<'_>) -> Meaning {
        let head = transfer.head;
        match (head.kind, head.setup) {
            (TransferKind::Control, Some(setup)) => self.request(setup, transfer),
            _ if head.length == 0 => Meaning::Routine,
            // A read whose request the capture lacks is nearly always of a descriptor.
            (TransferKind::Control, None) if transfer.flow() == Flow::In => Meaning::Routine,
            (TransferKind::Control, None) => Meaning::Unknown,
            (TransferKind::Interrupt, _) => self.interrupt(transfer),
        }
    }

    #[inline(always)]
    fn interrupt(&mut self, transfer: &Transfer<'_>) -> Meaning {
        let (head, is_in) = (transfer.head, transfer.flow() == Flow::In);
        if is_in && matches!(head.status, Some(Status::Stall | Status::Error)) {
            return Meaning::Failed;
        }
        let may_be_reports = is_in && (self.any_endpoint || head.endpoint == UNOPENED_PIPE);
        if self.model.is_raw() {
            self.model = self.model.covering(Carrier::Endpoint(head.endpoint), transfer.data.len());
        }
        let stream = match self.model.stream(Carrier::Endpoint(head.endpoint)) {
            None if may_be_reports && !self.model.is_raw() => self.model.reports(),
            own => own,
        };
        let Some(stream) = stream else { return Meaning::Unknown };
        // Adapters fill reports up to the endpoint's size, and libusb on Windows adds a byte.
        let is_padded = is_in && head.length > *stream.lengths.end();
        if !is_padded && !stream.lengths.contains(&head.length) {
            return Meaning::WrongLength(stream);
        }
        if is_cut(stream, transfer) {
            return Meaning::Cut(stream);
        }
        if is_padded || (self.starting.is_some() && stream.start_up.is_some()) {
            return self.doubtful_report(stream, transfer.data, is_padded);
        }
        Meaning::Payload(stream)
    }

    #[cold]
    fn doubtful_report(&mut self, stream: &'static Stream, data: &[u8], is_padded: bool) -> Meaning {
        let update = stream.read(None, data);
        // A padded report has to look right, since other devices' reports are longer too.
        if is_padded && !update.fits_but_for_zeros() {
            return Meaning::WrongLength(stream);
        }
        let starting = self.starting.as_mut().zip(stream.start_up);
        if starting.is_some_and(|(starting, rule)| starting.continues_with(rule, &update)) {
            return Meaning::StartUp;
        }
        if is_padded && !update.fits() {
            return Meaning::WrongLength(stream);
        }
        self.starting.take_if(|_| stream.start_up.is_some());
        Meaning::Payload(stream)
    }

    #[inline(always)]
    fn request(&mut self, setup: Setup, transfer: &Transfer<'_>) -> Meaning {
        let (length, is_write) = (transfer.head.length, setup.flow() == Flow::Out);
        if self.model.is_raw() && !setup.is_standard() {
            self.model = self.model.covering(Carrier::Request(setup), transfer.data.len());
        }
        match self.model.stream_meant_by(setup) {
            None => self.other_request(setup),
            Some(_) if !is_write && length == 0 => Meaning::Routine,
            Some(stream) if !stream.lengths.contains(&length) => Meaning::WrongLength(stream),
            Some(stream) if is_cut(stream, transfer) => Meaning::Cut(stream),
            Some(stream) => Meaning::Payload(stream),
        }
    }

    #[cold]
    fn other_request(&self, setup: Setup) -> Meaning {
        // A HID driver asks for reports and sets the idle rate, but has no data of its own to write.
        let is_hid_routine =
            self.model.is_hid && setup.is_class() && (setup.flow() == Flow::In || setup.length == 0);
        let otherwise =
            if setup.is_standard() || is_hid_routine { Meaning::Routine } else { Meaning::Unknown };
        self.model.sendable_streams().find_map(|stream| nearness(stream, setup)).unwrap_or(otherwise)
    }
}

impl Model {
    #[inline]
    fn stream(&self, carrier: Carrier) -> Option<&'static Stream> {
        self.streams.iter().find(|stream| stream.carrier.is_like(carrier))
    }

    /// Programs differ in the type, recipient, value and index that they send an output with, so
    /// the request code and the length are enough.
    #[inline]
    pub(crate) fn stream_meant_by(&self, setup: Setup) -> Option<&'static Stream> {
        let is_write = setup.flow() == Flow::Out;
        let has_code_and_length = |stream: &&Stream| {
            stream.sendable().is_some_and(|own| (own.request, own.length) == (setup.request, setup.length))
        };
        match self.stream(Carrier::Request(setup)) {
            Some(own) if !is_write || own.lengths.contains(&setup.length.into()) => Some(own),
            _ if is_write && (setup.is_class() || setup.is_vendor()) => {
                self.streams.iter().find(has_code_and_length)
            }
            _ => None,
        }
    }
}

/// Whether the capture holds less than the stream's shortest payload.
#[inline]
fn is_cut(stream: &Stream, transfer: &Transfer<'_>) -> bool {
    transfer.is_cut() && transfer.data.len() < (*stream.lengths.start() as usize).max(1)
}

/// What a request means if it is only a field or two off a stream's own.
fn nearness(stream: &'static Stream, setup: Setup) -> Option<Meaning> {
    // Enumeration writes no data, and may share a request code with an output that has none.
    let is_enumeration = setup.is_standard() && setup.management().is_some() && setup.length == 0;
    let own = stream.own_setup(setup).filter(|_| !is_enumeration)?;
    let differences = [
        setup.request_type != own.request_type,
        setup.request != own.request,
        setup.value != own.value,
        setup.index != own.index,
        setup.length != own.length,
    ];
    match (differences.iter().filter(|differs| **differs).count(), setup.request == own.request) {
        (1, _) if setup.length != own.length => Some(Meaning::WrongLength(stream)),
        (1 | 2, true) => Some(Meaning::NearMiss(stream)),
        // Without a data stage, the request code is all that sets a request apart.
        (1, false) if own.length > 0 => Some(Meaning::NearMiss(stream)),
        _ => None,
    }
}
