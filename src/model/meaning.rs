//! What one of a controller's transfers means. It is read generously: a payload whose meaning is
//! plain gives rows, even where `check` has something to say about its form.

use super::hid::HidModelBuilder;
use super::start_up::Starting;
use super::{Carrier, Model, Origin, Stream, Update};
use crate::usb::{
    Configuration, Direction, Endpoint, HidInterfaces, Setup, Status, TransferKind, UsbTransfer,
};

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
    /// A request, an endpoint or a report id that the protocol does not have.
    Unknown,
    /// Enumeration, an empty read, or a device that is no controller.
    Routine,
}

impl Meaning {
    /// What a transfer with this meaning sets.
    pub fn update(self, setup: Option<Setup>, data: &[u8]) -> Option<Update<'_>> {
        if let Self::Payload(stream) = self {
            Some(stream.read(setup, data))
        } else {
            None
        }
    }
}

/// Reads one attachment's transfers, in order, as one model's.
#[derive(Clone, Debug)]
pub(crate) struct Interpreter {
    model: &'static Model,
    any_endpoint: bool,
    configuration: Configuration,
    /// The endpoints of an adapter that does not use the model's own.
    moved_reports: Option<Endpoint>,
    moved_outputs: Option<Endpoint>,
    /// `None` once start-up has ended.
    starting: Option<Starting>,
    /// For the `hid` model, once the device has given a report descriptor that can be used.
    hid: Option<Box<HidModelBuilder>>,
}

impl Interpreter {
    pub fn new(model: &'static Model) -> Self {
        Self {
            model,
            any_endpoint: false,
            configuration: Configuration::default(),
            moved_reports: None,
            moved_outputs: None,
            starting: Some(Starting::default()),
            hid: None,
        }
    }

    /// A device that the user vouches for may be an adapter that reports on another endpoint.
    pub fn on_any_endpoint(model: &'static Model) -> Self {
        Self {
            any_endpoint: true,
            ..Self::new(model)
        }
    }

    /// Takes in the device's configuration descriptor, which says where an adapter's reports come.
    pub fn configure(&mut self, configuration: &Configuration) {
        let is_own = |endpoint| {
            self.model
                .streams
                .iter()
                .any(|own| own.carrier == Carrier::Endpoint(endpoint))
        };
        self.moved_reports = configuration.moved_reports(is_own);
        self.moved_outputs = self
            .moved_reports
            .and_then(|reports| configuration.output_beside(reports));
        self.configuration.clone_from(configuration);
    }

    /// Takes in the device's configuration, and its report descriptors, which the `hid` model is built from.
    pub fn learn(&mut self, interfaces: &HidInterfaces) {
        self.configure(&interfaces.configuration);
        let is_news = self
            .hid
            .as_ref()
            .is_none_or(|known| !known.is_up_to_date(interfaces));
        if self.model.reads_descriptors() && is_news && interfaces.declare_reports() {
            self.hid = Some(Box::new(HidModelBuilder::new(interfaces)));
            self.model = self.model.without_streams();
        }
    }

    /// A model without a table may have grown with the last transfer.
    pub fn model(&self) -> &'static Model {
        self.model
    }

    pub fn read(&mut self, transfer: &UsbTransfer<'_>) -> Meaning {
        match (transfer.kind, transfer.setup) {
            (TransferKind::Control, Some(setup)) => self.request(setup, transfer),
            _ if transfer.length == 0 => Meaning::Routine,
            // A read whose request the capture lacks is nearly always of a descriptor.
            (TransferKind::Control, None) if transfer.direction() == Direction::Input => {
                Meaning::Routine
            }
            (TransferKind::Control, None) => Meaning::Unknown,
            (TransferKind::Interrupt, _) => self.interrupt(transfer),
        }
    }

    fn interrupt(&mut self, transfer: &UsbTransfer<'_>) -> Meaning {
        let is_in = transfer.direction() == Direction::Input;
        if is_in && transfer.status.is_some_and(Status::spoils_data) {
            return Meaning::Failed;
        }
        if self.model.is_tableless() {
            self.grow(Carrier::Endpoint(transfer.endpoint), &transfer.data);
        }
        if self.is_ports_traffic(transfer) {
            return Meaning::Unknown;
        }
        let own = self
            .model
            .stream(Carrier::Endpoint(transfer.endpoint), &transfer.data);
        let Some(stream) = own.or_else(|| self.stream_on_other_endpoint(transfer)) else {
            return Meaning::Unknown;
        };
        // Adapters fill reports up to the endpoint's size, and libusb on Windows adds a byte.
        let is_padded = is_in && transfer.length > *stream.lengths.end();
        if !is_padded && !stream.lengths.contains(&transfer.length) {
            return Meaning::WrongLength(stream);
        }
        if is_cut(stream, transfer) {
            return Meaning::Cut(stream);
        }
        if is_padded || (self.starting.is_some() && stream.start_up.is_some()) {
            return self.doubtful_report(stream, &transfer.data, is_padded);
        }
        Meaning::Payload(stream)
    }

    /// Whether a transfer belongs to an adapter's serial or network port, which may have the model's endpoint.
    /// Only a model file can describe a port's traffic.
    fn is_ports_traffic(&self, transfer: &UsbTransfer<'_>) -> bool {
        // A log without endpoints puts every report on the model's own.
        let is_plain_report = |stream: &'static Stream| {
            stream.carrier == Carrier::Endpoint(transfer.endpoint)
                && stream.lengths.contains(&transfer.length)
                && stream.read(None, &transfer.data).fits_but_for_zeros()
        };
        self.moved_reports.is_some()
            && self.model.origin == Origin::BuiltIn
            && self.configuration.is_communications(transfer.endpoint)
            && !self.model.reports().is_some_and(is_plain_report)
    }

    /// Gives a model without a table channels for this payload.
    fn grow(&mut self, carrier: Carrier, data: &[u8]) {
        self.model = match &mut self.hid {
            Some(builder) => builder.covering(self.model, carrier, data),
            None if self.model.reads_descriptors() => self.model,
            None => self.model.covering(carrier, data.len()),
        };
    }

    /// The stream for a payload on an endpoint that the model does not have, if it may be read as one.
    fn stream_on_other_endpoint(&self, transfer: &UsbTransfer<'_>) -> Option<&'static Stream> {
        let (endpoint, data) = (transfer.endpoint, &transfer.data);
        if self.model.is_tableless()
            || self
                .model
                .report_ids(Carrier::Endpoint(endpoint))
                .next()
                .is_some()
        {
            return None;
        }
        if endpoint.direction() == Direction::Output {
            let own = self
                .model
                .output_endpoint()
                .filter(|_| Some(endpoint) == self.moved_outputs)?;
            return self.model.stream(Carrier::Endpoint(own), data);
        }
        let stream = self.model.stream(self.model.reports()?.carrier, data)?;
        // Bulk data is more often a serial port's text, so it has to look like a report.
        let is_vouched_for = self.any_endpoint
            && (!transfer.is_labelled_bulk || stream.read(None, data).fits_but_for_zeros());
        (is_vouched_for || endpoint == UNOPENED_PIPE || Some(endpoint) == self.moved_reports)
            .then_some(stream)
    }

    fn doubtful_report(
        &mut self,
        stream: &'static Stream,
        data: &[u8],
        is_padded: bool,
    ) -> Meaning {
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

    fn request(&mut self, setup: Setup, transfer: &UsbTransfer<'_>) -> Meaning {
        let (length, is_write) = (transfer.length, setup.direction() == Direction::Output);
        if self.model.is_tableless() && !setup.is_standard() {
            self.grow(Carrier::Request(setup), &transfer.data);
        }
        let meant = self
            .model
            .stream_meant_by(setup, |stream| stream.takes_id_of(&transfer.data));
        // Classes share request codes, so an audio interface's answer can look like a HID report.
        let is_claimed = meant.is_some_and(|stream| is_write || stream.is_own(setup));
        match meant {
            _ if !is_claimed
                && !self.model.is_tableless()
                && self.configuration.is_for_other_class(setup) =>
            {
                Meaning::Routine
            }
            None => self.other_request(setup, &transfer.data),
            Some(_) if !is_write && length == 0 => Meaning::Routine,
            Some(stream) if !stream.lengths.contains(&length) => Meaning::WrongLength(stream),
            Some(stream) if is_cut(stream, transfer) => Meaning::Cut(stream),
            Some(stream) => Meaning::Payload(stream),
        }
    }

    fn other_request(&self, setup: Setup, data: &[u8]) -> Meaning {
        let is_hid_routine = self.model.is_hid && setup.is_hid_routine();
        let is_empty_answer = setup.direction() == Direction::Input
            && data.is_empty()
            && self
                .model
                .report_ids(Carrier::Request(setup))
                .next()
                .is_some();
        let otherwise = if setup.is_standard() || is_hid_routine || is_empty_answer {
            Meaning::Routine
        } else {
            Meaning::Unknown
        };
        self.model
            .sendable_streams()
            .filter(|stream| stream.takes_id_of(data))
            .find_map(|stream| nearness(stream, setup))
            .unwrap_or(otherwise)
    }
}

impl Model {
    /// The first endpoint that takes outputs, if they do not all go in requests.
    pub(crate) fn output_endpoint(&self) -> Option<Endpoint> {
        self.streams.iter().find_map(|stream| match stream.carrier {
            Carrier::Endpoint(endpoint) if stream.direction() == Direction::Output => {
                Some(endpoint)
            }
            _ => None,
        })
    }

    /// The stream that a request is for, among those that pass `has_its_id`.
    /// Programs differ in the type, recipient, value and index that they send an output with, so
    /// the request code and the length are enough.
    pub(crate) fn stream_meant_by(
        &self,
        setup: Setup,
        has_its_id: impl Fn(&Stream) -> bool,
    ) -> Option<&'static Stream> {
        let is_write = setup.direction() == Direction::Output;
        let has_code_and_length = |stream: &Stream| {
            stream
                .sendable()
                .is_some_and(|own| (own.request, own.length) == (setup.request, setup.length))
        };
        let carrier = Carrier::Request(setup);
        match self
            .streams
            .iter()
            .find(|stream| stream.carrier.is_like(carrier) && has_its_id(stream))
        {
            Some(own) if !is_write || own.lengths.contains(&setup.length.into()) => Some(own),
            _ if is_write && (setup.is_class() || setup.is_vendor()) => self
                .streams
                .iter()
                .find(|stream| has_code_and_length(stream) && has_its_id(stream)),
            _ => None,
        }
    }
}

/// Whether the capture holds less than the stream's shortest payload.
fn is_cut(stream: &Stream, transfer: &UsbTransfer<'_>) -> bool {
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
    match (
        differences.iter().filter(|differs| **differs).count(),
        setup.request == own.request,
    ) {
        (1, _) if setup.length != own.length => Some(Meaning::WrongLength(stream)),
        (1 | 2, true) => Some(Meaning::NearMiss(stream)),
        // Without a data stage, the request code is all that sets a request apart.
        (1, false) if own.length > 0 => Some(Meaning::NearMiss(stream)),
        _ => None,
    }
}
