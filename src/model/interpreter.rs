//! Decides what each of a controller's transfers means. It reads generously: a payload whose
//! meaning is plain gives rows, even where `check` has something to say about its form.

use super::hid::HidModelBuilder;
use super::request_match::near_miss;
use super::start_up::Starting;
use super::{Carrier, Meaning, Model, Origin, Stream};
use crate::usb::{
    Configuration, Direction, Endpoint, HidInterfaces, Setup, Status, TransferKind, UsbTransfer,
};

/// USBPcap's endpoint for a pipe that it did not see being opened.
pub(crate) const UNOPENED_PIPE: Endpoint = Endpoint(0xff);

/// Reads one attachment's transfers, in order, as one model's.
#[derive(Clone, Debug)]
pub(crate) struct Interpreter {
    model: &'static Model,
    /// Whether the user has vouched for the device, so that its reports may come on any endpoint.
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

    /// Reads a device that the user vouches for, which may be an adapter that reports on another
    /// endpoint.
    pub fn on_any_endpoint(model: &'static Model) -> Self {
        Self {
            any_endpoint: true,
            ..Self::new(model)
        }
    }

    /// Takes in the device's configuration descriptor, which says where an adapter's reports come.
    pub fn configure(&mut self, configuration: &Configuration) {
        let streams = self.model.streams;
        let is_own = |endpoint| {
            streams
                .iter()
                .any(|own| own.carrier == Carrier::Endpoint(endpoint))
        };
        self.moved_reports = configuration.moved_reports(is_own);
        self.moved_outputs = self
            .moved_reports
            .and_then(|reports| configuration.output_beside(reports));
        self.configuration.clone_from(configuration);
    }

    /// Takes in the device's configuration, and its report descriptors, which the `hid` model is
    /// built from.
    pub fn learn(&mut self, interfaces: &HidInterfaces) {
        self.configure(&interfaces.configuration);
        let is_known = self
            .hid
            .as_ref()
            .is_some_and(|builder| builder.is_up_to_date(interfaces));
        if self.model.reads_descriptors() && !is_known && interfaces.declare_reports() {
            self.hid = Some(Box::new(HidModelBuilder::new(interfaces)));
            self.model = self.model.without_streams();
        }
    }

    /// The model as it is now. A tableless one may have grown with the last transfer.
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
        let carrier = Carrier::Endpoint(transfer.endpoint);
        if self.model.is_tableless() {
            self.grow(carrier, &transfer.data);
        }
        if self.is_communications_traffic(transfer) {
            return Meaning::Unknown;
        }
        let own = self.model.stream(carrier, &transfer.data);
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
        let may_be_start_up = self.starting.is_some() && stream.start_up.is_some();
        if is_padded || may_be_start_up {
            return self.doubtful_report(stream, &transfer.data, is_padded);
        }
        Meaning::Payload(stream)
    }

    /// Whether a transfer belongs to an adapter's serial or network interface, which may have the
    /// model's endpoint. Only a model file can describe such traffic.
    fn is_communications_traffic(&self, transfer: &UsbTransfer<'_>) -> bool {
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

    /// Gives a tableless model channels for this payload.
    fn grow(&mut self, carrier: Carrier, data: &[u8]) {
        self.model = match &mut self.hid {
            Some(builder) => builder.covering(self.model, carrier, data),
            None if self.model.reads_descriptors() => self.model,
            None => self.model.covering(carrier, data.len()),
        };
    }

    /// The stream for a payload on an endpoint that the model does not have, if it may be read as
    /// one.
    fn stream_on_other_endpoint(&self, transfer: &UsbTransfer<'_>) -> Option<&'static Stream> {
        let endpoint = transfer.endpoint;
        let data = &transfer.data;
        if self.model.is_tableless() || self.model.has_report_ids(Carrier::Endpoint(endpoint)) {
            return None;
        }
        if endpoint.direction() == Direction::Output {
            if Some(endpoint) != self.moved_outputs {
                return None;
            }
            let own = self.model.output_endpoint()?;
            return self.model.stream(Carrier::Endpoint(own), data);
        }
        let reports = self.model.reports()?;
        let stream = self.model.stream(reports.carrier, data)?;
        // Bulk data is more often a serial port's text, so it has to look like a report.
        let is_vouched_for = self.any_endpoint
            && (!transfer.is_labelled_bulk || stream.read(None, data).fits_but_for_zeros());
        let is_report =
            is_vouched_for || endpoint == UNOPENED_PIPE || Some(endpoint) == self.moved_reports;
        is_report.then_some(stream)
    }

    /// Judges a report by its bytes, because it is padded or may be a start-up report.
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
        if let Some(starting) = &mut self.starting
            && let Some(rule) = stream.start_up
        {
            let is_start_up = starting.take_in(rule, &update);
            if is_start_up {
                return Meaning::StartUp;
            }
        }
        if is_padded && !update.fits() {
            return Meaning::WrongLength(stream);
        }
        if stream.start_up.is_some() {
            self.starting = None;
        }
        Meaning::Payload(stream)
    }

    fn request(&mut self, setup: Setup, transfer: &UsbTransfer<'_>) -> Meaning {
        let is_write = setup.direction() == Direction::Output;
        if self.model.is_tableless() && !setup.is_standard() {
            self.grow(Carrier::Request(setup), &transfer.data);
        }
        let meant = self
            .model
            .stream_meant_by(setup, |stream| stream.takes_id_of(&transfer.data));
        // Classes share request codes, so an audio interface's answer can look like a HID report.
        let is_claimed = meant.is_some_and(|stream| is_write || stream.is_own(setup));
        if !is_claimed && !self.model.is_tableless() && self.configuration.is_for_other_class(setup)
        {
            return Meaning::Routine;
        }
        let Some(stream) = meant else {
            return self.other_request(setup, &transfer.data);
        };
        if !is_write && transfer.length == 0 {
            Meaning::Routine
        } else if !stream.lengths.contains(&transfer.length) {
            Meaning::WrongLength(stream)
        } else if is_cut(stream, transfer) {
            Meaning::Cut(stream)
        } else {
            Meaning::Payload(stream)
        }
    }

    /// What a request means that is for none of the model's streams.
    fn other_request(&self, setup: Setup, data: &[u8]) -> Meaning {
        for stream in self.model.sendable_streams() {
            if stream.takes_id_of(data)
                && let Some(meaning) = near_miss(stream, setup)
            {
                return meaning;
            }
        }
        let is_hid_routine = self.model.is_hid && setup.is_hid_routine();
        let is_empty_answer = setup.direction() == Direction::Input
            && data.is_empty()
            && self.model.has_report_ids(Carrier::Request(setup));
        if setup.is_standard() || is_hid_routine || is_empty_answer {
            Meaning::Routine
        } else {
            Meaning::Unknown
        }
    }
}

/// Whether the capture holds less than the stream's shortest payload.
fn is_cut(stream: &Stream, transfer: &UsbTransfer<'_>) -> bool {
    let shortest = *stream.lengths.start() as usize;
    transfer.is_cut() && transfer.data.len() < shortest.max(1)
}
