//! Matches a device's streams with the reports that its descriptors declare.

use super::history::StreamHistory;
use super::report_ids::CarrierHistory;
use crate::model::{Carrier, Place, ReportLayout};
use crate::usb::{
    DescriptorProblem, Direction, HidInterface, HidInterfaces, ReportKind, ReportRequest,
};

/// The codes of `GET_REPORT`, `GET_IDLE` and `GET_PROTOCOL`.
const HID_READS: [u8; 3] = [1, 2, 3];

/// Why a report descriptor is not trusted. Each message is worded to follow "the report
/// descriptor".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DescriptorDoubt {
    #[error("{0}, so the fields are worked out from the traffic")]
    Unusable(DescriptorProblem),
    #[error(
        "declares other reports than those that were sent, \
         so the fields are worked out from the traffic"
    )]
    OtherReports,
    #[error(
        "declares {declared} bytes, but the reports have {sent}, \
         so the fields are worked out from the traffic"
    )]
    TooLong { declared: usize, sent: u32 },
    #[error(
        "declares {0} bytes, but later ones change too, so those are worked out from the traffic"
    )]
    TooShort(usize),
    #[error(
        "gives {0} a range of more than 16 bits, which no channel can hold, \
         so its bytes are read one by one"
    )]
    TooWide(String),
}

/// One stream's payloads, and what the descriptor says of them.
pub(super) struct DescribedStream<'a> {
    pub history: StreamHistory,
    pub layout: Option<&'a ReportLayout>,
    pub doubts: Vec<DescriptorDoubt>,
    /// Whether the report id was inferred from the traffic alone.
    pub is_id_guessed: bool,
    /// Whether no other report id on its endpoint or request has more payloads.
    pub is_busiest: bool,
}

/// A device's report descriptors.
pub(super) struct Declarations<'a> {
    interfaces: &'a HidInterfaces,
    layouts: Vec<ReportLayout>,
}

impl<'a> Declarations<'a> {
    pub fn new(interfaces: &'a HidInterfaces) -> Self {
        Self {
            interfaces,
            layouts: ReportLayout::with_simulation_controls(interfaces),
        }
    }

    /// The declared places that span three bytes. A history records their values only if it is
    /// given these places.
    pub fn three_byte_places(&self) -> impl Iterator<Item = Place> {
        let controls = self.layouts.iter().flat_map(|layout| &layout.controls);
        controls
            .map(|control| control.place)
            .filter(|place| place.bytes().count() > 2)
    }

    /// Divides a carrier's payloads into streams, one for each report id if it uses report ids.
    pub fn streams(&self, carrier: CarrierHistory) -> Vec<DescribedStream<'_>> {
        let declared = self.declares_ids(&carrier);
        let stated = declared.clone().unwrap_or(None);
        let has_ids = stated.unwrap_or_else(|| carrier.shows_report_ids());
        let histories = if has_ids {
            carrier.split()
        } else {
            vec![carrier.whole]
        };
        let most = histories.iter().map(|history| history.count).max();
        let mut streams = Vec::new();
        for history in histories {
            let mut stream = DescribedStream {
                layout: None,
                doubts: Vec::new(),
                is_id_guessed: has_ids && stated.is_none(),
                is_busiest: Some(history.count) == most,
                history,
            };
            if let Err(doubt) = &declared {
                stream.doubts.push(doubt.clone());
            } else if let Some(report) = self.declared_report(&stream.history) {
                stream.describe_with(report);
            }
            streams.push(stream);
        }
        streams
    }

    /// Whether payloads can start with a report id, according to a descriptor or a HID request. The
    /// answer is `None` if neither tells. Only inputs are checked against the descriptor, because
    /// hosts often send outputs that a device has not declared.
    fn declares_ids(&self, carrier: &CarrierHistory) -> Result<Option<bool>, DescriptorDoubt> {
        if let Carrier::Request(setup) = carrier.whole.carrier {
            let is_hid_request = ReportRequest::of(setup).is_some();
            return Ok(is_hid_request.then_some(true));
        }
        let Some((interface, kind)) = self.interface_of(carrier.whole.carrier) else {
            return Ok(None);
        };
        let reports = interface
            .reports
            .as_ref()
            .map_err(|fault| DescriptorDoubt::Unusable(*fault))?;
        let has_ids = reports.iter().any(|report| report.id.is_some());
        let is_declared = |id| interface.reports_of(kind).any(|report| report.id == id);
        let agrees = if has_ids {
            carrier
                .count_with_id(is_declared)
                .is_some_and(|declared| 2 * declared >= carrier.whole.count)
        } else {
            is_declared(None)
        };
        if agrees || kind != ReportKind::Input {
            Ok(Some(has_ids))
        } else {
            Err(DescriptorDoubt::OtherReports)
        }
    }

    fn declared_report(&self, history: &StreamHistory) -> Option<&ReportLayout> {
        let (interface, kind) = self.interface_of(history.carrier)?;
        self.layouts.iter().find(|layout| {
            layout.interface == interface.number
                && layout.kind == kind
                && layout.id == history.report_id
        })
    }

    /// The interface that a carrier belongs to, and the kind of report that it carries.
    fn interface_of(&self, carrier: Carrier) -> Option<(&HidInterface, ReportKind)> {
        match carrier {
            Carrier::Endpoint(endpoint) => {
                let interface = self.interfaces.of_endpoint(endpoint)?;
                Some((interface, ReportKind::on_endpoint(endpoint)))
            }
            Carrier::Request(setup) => {
                let request = ReportRequest::of(setup)?;
                let interface = self.interfaces.numbered(request.interface)?;
                Some((interface, request.kind))
            }
        }
    }
}

impl<'a> DescribedStream<'a> {
    /// Takes a declared report as the layout, unless the payloads contradict it, and notes any
    /// doubts.
    fn describe_with(&mut self, report: &'a ReportLayout) {
        if report.kind != ReportKind::Input {
            self.layout = Some(report);
            return;
        }
        let history = &self.history;
        if (history.longest as usize) < report.extent {
            self.doubts.push(DescriptorDoubt::TooLong {
                declared: report.length,
                sent: history.longest,
            });
            return;
        }
        self.layout = Some(report);
        for control in &report.too_wide {
            self.doubts.push(DescriptorDoubt::TooWide(control.clone()));
        }
        // On Windows, libusb adds one byte to each report.
        let mut undeclared = history
            .offsets()
            .map(Place::byte)
            .filter(|byte| !byte.is_within(report.length + 1));
        if undeclared.any(|byte| history.series(byte).varying() != 0) {
            self.doubts.push(DescriptorDoubt::TooShort(report.length));
        }
    }
}

/// Whether a stream's requests belong to another class than HID, such as audio. If the
/// configuration descriptor does not tell, a class read that HID does not have is taken for another
/// class's request.
pub(super) fn is_of_other_class(carrier: Carrier, interfaces: &HidInterfaces) -> bool {
    let Carrier::Request(setup) = carrier else {
        return false;
    };
    let is_other_read = setup.is_class()
        && setup.direction() == Direction::Input
        && !HID_READS.contains(&setup.request);
    interfaces.configuration.is_for_other_class(setup)
        || (is_other_read && !interfaces.all().is_empty())
}
