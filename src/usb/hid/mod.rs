//! A device's HID report descriptors, and which of them describes which endpoint.
//!
//! [`HidInterfaces`] keeps the declared reports of each of a device's interfaces.
//!
//! - [`item`]: parses a descriptor's items.
//! - [`report_descriptor`]: turns the items into the reports that they declare.

mod item;
mod report_descriptor;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::item::{DescriptorItem, ItemKind};
pub(crate) use self::report_descriptor::{
    DeclaredReport, DescriptorProblem, HidUsage, ReportField, ReportKind, parse_report_descriptor,
};
use super::{Configuration, Direction, Endpoint, Setup};

/// A device has at most 15 IN endpoints, and each HID interface needs one.
const MAX_INTERFACES: usize = 15;
const GET_REPORT: (u8, u8) = (0xa1, 0x01);
const SET_REPORT: (u8, u8) = (0x21, 0x09);

/// What a capture shows of one device's HID interfaces.
#[derive(Clone, Debug, Default)]
pub(crate) struct HidInterfaces {
    pub configuration: Configuration,
    /// The interfaces, in the order in which the host read their report descriptors.
    all: Vec<HidInterface>,
    /// How many times `all` has changed.
    revision: u32,
}

/// An interface whose report descriptor the host has read.
#[derive(Clone, Debug)]
pub(crate) struct HidInterface {
    pub number: u8,
    pub reports: Result<Arc<[DeclaredReport]>, DescriptorProblem>,
    descriptor: Arc<[u8]>,
}

impl HidInterfaces {
    pub fn all(&self) -> &[HidInterface] {
        &self.all
    }

    /// A number that changes whenever the report descriptors change.
    pub const fn revision(&self) -> u32 {
        self.revision
    }

    /// Whether any interface has a report descriptor that can be used.
    pub fn declare_reports(&self) -> bool {
        self.all.iter().any(|interface| interface.reports.is_ok())
    }

    pub fn numbered(&self, number: u8) -> Option<&HidInterface> {
        self.all.iter().find(|interface| interface.number == number)
    }

    /// Without a configuration descriptor, as in usbhid-dump's output, an endpoint is taken to
    /// belong to the interface with the next lower number, or else to the only one.
    pub fn of_endpoint(&self, endpoint: Endpoint) -> Option<&HidInterface> {
        if let Some(declared) = self.configuration.endpoint(endpoint) {
            return self.numbered(declared.interface.number);
        }
        match &self.all[..] {
            [only] => Some(only),
            _ => self.numbered(endpoint.number().wrapping_sub(1)),
        }
    }

    pub fn note_report_descriptor(&mut self, number: u8, descriptor: &[u8], is_cut: bool) {
        let known = self
            .all
            .iter()
            .position(|interface| interface.number == number);
        let is_repeat = known.is_some_and(|index| *self.all[index].descriptor == *descriptor);
        if descriptor.is_empty() || is_repeat {
            return;
        }
        let reports = if is_cut {
            Err(DescriptorProblem::Cut)
        } else {
            parse_report_descriptor(descriptor)
        };
        let interface = HidInterface {
            number,
            reports: reports.map(Arc::from),
            descriptor: descriptor.into(),
        };
        match known {
            // A program may read only the start of a descriptor that the system has read whole.
            Some(index) if interface.reports.is_err() && self.all[index].reports.is_ok() => return,
            Some(index) => self.all[index] = interface,
            None if self.all.len() == MAX_INTERFACES => return,
            None => self.all.push(interface),
        }
        self.revision = self.revision.wrapping_add(1);
    }
}

impl HidInterface {
    /// The interface's reports of one kind. There are none if its descriptor cannot be used.
    pub fn reports_of(&self, kind: ReportKind) -> impl Iterator<Item = &DeclaredReport> {
        self.reports
            .as_deref()
            .unwrap_or_default()
            .iter()
            .filter(move |report| report.kind == kind)
    }
}

impl ReportKind {
    pub const fn on_endpoint(endpoint: Endpoint) -> Self {
        match endpoint.direction() {
            Direction::Input => Self::Input,
            Direction::Output => Self::Output,
        }
    }
}

/// What a `GET_REPORT` or `SET_REPORT` request says of the report that it carries (HID 1.11,
/// section 7.2).
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReportRequest {
    pub interface: u8,
    pub kind: ReportKind,
    pub id: Option<u8>,
}

impl ReportRequest {
    pub fn of(setup: Setup) -> Option<Self> {
        if ![GET_REPORT, SET_REPORT].contains(&(setup.request_type, setup.request)) {
            return None;
        }
        let [id, kind] = setup.value.to_le_bytes();
        let kind = match kind {
            1 => ReportKind::Input,
            2 => ReportKind::Output,
            3 => ReportKind::Feature,
            _ => return None,
        };
        Some(Self {
            interface: setup.index as u8,
            kind,
            id: (id != 0).then_some(id),
        })
    }
}
