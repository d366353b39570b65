//! Applies a report descriptor to a stream: whether the two agree, and what each declared field did.

use super::history::StreamHistory;
use super::report_ids::CarrierHistory;
use super::series::Series;
use super::{Field, FieldKind, bits, patterns};
use crate::model::{Carrier, ControlKind, DeclaredControl, HatCoding, Place, ReportLayout};
use crate::usb::{
    DescriptorProblem, Direction, HidInterface, HidInterfaces, ReportKind, ReportRequest,
};

/// The codes of `GET_REPORT`, `GET_IDLE` and `GET_PROTOCOL`.
const HID_READS: [u8; 3] = [1, 2, 3];

/// Why a report descriptor is not trusted. Each message is worded to follow "the report descriptor".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DescriptorDoubt {
    #[error("{0}, so the fields are worked out from the traffic")]
    Unusable(DescriptorProblem),
    #[error(
        "declares other reports than those that were sent, so the fields are worked out from the traffic"
    )]
    OtherReports,
    #[error(
        "declares {declared} bytes, but the reports have {sent}, so the fields are worked out from the traffic"
    )]
    TooLong { declared: usize, sent: u32 },
    #[error(
        "declares {0} bytes, but later ones change too, so those are worked out from the traffic"
    )]
    TooShort(usize),
    #[error(
        "gives {0} a range of more than 16 bits, which no channel can hold, so its bytes are read one by one"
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

    /// The declared places that span three bytes. A history records their values only if it is given these
    /// places.
    pub fn three_byte_places(&self) -> impl Iterator<Item = Place> {
        let controls = self.layouts.iter().flat_map(|layout| &layout.controls);
        controls
            .map(|control| control.place)
            .filter(|place| place.bytes().count() > 2)
    }

    /// Divides a carrier's payloads into streams, one for each report id if it uses report ids.
    pub fn streams(&self, carrier: CarrierHistory) -> Vec<DescribedStream<'_>> {
        let declared = self.declares_ids(&carrier);
        let stated = declared.clone().ok().flatten();
        let has_ids = stated.unwrap_or_else(|| carrier.shows_report_ids());
        let histories = if has_ids {
            carrier.split()
        } else {
            vec![carrier.whole]
        };
        let most = histories.iter().map(|history| history.count).max();
        let describe = |history: StreamHistory| {
            let (layout, doubts) = match &declared {
                Ok(_) => self.describe(&history),
                Err(doubt) => (None, vec![doubt.clone()]),
            };
            let is_busiest = Some(history.count) == most;
            DescribedStream {
                history,
                layout,
                doubts,
                is_id_guessed: has_ids && stated.is_none(),
                is_busiest,
            }
        };
        histories.into_iter().map(describe).collect()
    }

    /// Whether payloads can start with a report id, according to a descriptor or a HID request. Only inputs
    /// are checked against the descriptor, because hosts often send outputs that a device has not declared.
    fn declares_ids(&self, carrier: &CarrierHistory) -> Result<Option<bool>, DescriptorDoubt> {
        if let Carrier::Request(setup) = carrier.whole.carrier {
            return Ok(ReportRequest::of(setup).map(|_| true));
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

    /// Finds the declared report for a stream, unless the payloads contradict it, and lists any doubts.
    fn describe(&self, history: &StreamHistory) -> (Option<&ReportLayout>, Vec<DescriptorDoubt>) {
        let mut layout = self
            .interface_of(history.carrier)
            .and_then(|(interface, kind)| {
                let wanted = (interface.number, kind, history.report_id);
                self.layouts
                    .iter()
                    .find(|layout| (layout.interface, layout.kind, layout.id) == wanted)
            });
        let mut doubts = Vec::new();
        if let Some(report) = layout.filter(|layout| layout.kind == ReportKind::Input) {
            // On Windows, libusb adds one byte to each report.
            let mut undeclared = history
                .offsets()
                .map(Place::byte)
                .filter(|byte| !byte.is_within(report.length + 1));
            if (history.longest as usize) < report.extent {
                doubts.push(DescriptorDoubt::TooLong {
                    declared: report.length,
                    sent: history.longest,
                });
                layout = None;
            } else {
                doubts.extend(
                    report
                        .too_wide
                        .iter()
                        .cloned()
                        .map(DescriptorDoubt::TooWide),
                );
                if undeclared.any(|byte| history.series(byte).varying() != 0) {
                    doubts.push(DescriptorDoubt::TooShort(report.length));
                }
            }
        }
        (layout, doubts)
    }

    fn interface_of(&self, carrier: Carrier) -> Option<(&HidInterface, ReportKind)> {
        match carrier {
            Carrier::Endpoint(endpoint) => Some((
                self.interfaces.of_endpoint(endpoint)?,
                ReportKind::on_endpoint(endpoint),
            )),
            Carrier::Request(setup) => {
                let request = ReportRequest::of(setup)?;
                Some((self.interfaces.numbered(request.interface)?, request.kind))
            }
        }
    }
}

/// Whether a stream's requests belong to another class than HID, such as audio. If the configuration
/// descriptor does not tell, a class read that HID does not have is taken for one.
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

/// The field for a declared control. Returns `None` if the capture lacks the control, or if it never moved
/// and is neither named nor a lever.
pub(super) fn field(history: &StreamHistory, control: &DeclaredControl) -> Option<Field> {
    let (place, is_input) = (
        control.place,
        history.carrier.direction() == Direction::Input,
    );
    let series = history.series(place);
    let is_lever = is_input
        && !control.is_vendor_defined
        && matches!(control.kind, ControlKind::Number { .. });
    let kind = match (&series.values[..], control.kind) {
        ([], _) => return None,
        ([only], _) => {
            (control.name.is_some() || is_lever).then_some(FieldKind::Constant(*only))?
        }
        (_, ControlKind::Switch) => FieldKind::Flag { rest: 0 },
        (_, ControlKind::Hat(coding)) => FieldKind::Hat {
            center: hat_center(coding, place, &series.values),
            coding,
        },
        (_, ControlKind::ArraySlot) => FieldKind::Other(series.values.clone()),
        (
            _,
            ControlKind::Number {
                is_signed,
                is_relative,
            },
        ) => {
            let counter = control
                .name
                .is_none()
                .then(|| patterns::counter(&series))
                .flatten();
            let handle = || {
                notches(&series, is_signed)
                    .filter(|_| is_lever && !is_relative && place.bytes().count() <= 2)
            };
            // Vendors declare their sensors' values as unsigned, even when they are signed.
            let is_signed =
                is_signed || (control.is_vendor_defined && patterns::is_signed(&series));
            counter
                .or_else(handle)
                .unwrap_or_else(|| FieldKind::Number(patterns::range_as(&series, is_signed)))
        }
    };
    Some(Field {
        control: Some(control.clone()),
        ..Field::new(place, kind)
    })
}

/// An axis has notches if its traffic shows them. A signed one with three values is a pad's direction.
fn notches(series: &Series, is_signed: bool) -> Option<FieldKind> {
    bits::handle(series).filter(|_| series.values.len() > if is_signed { 3 } else { 2 })
}

/// The first of `values` that is not a direction, or else the usual centre value of such a hat.
pub(super) fn hat_center(coding: HatCoding, place: Place, values: &[u16]) -> u16 {
    let is_center = |value: &u16| {
        coding
            .named_directions(place)
            .all(|(direction, _)| direction != *value)
    };
    values
        .iter()
        .copied()
        .find(is_center)
        .unwrap_or(if coding.up > 0 { 0 } else { place.mask() })
}
