//! Reads the capture for the browser, in batches.

use std::time::Duration;

use super::store::Arrival;
use crate::analysis::{Checker, FindingKind};
use crate::capture::{Error, ReadStatus};
use crate::identify::EventReader;
use crate::time::Time;
use crate::timeline::Filter;
use crate::usb::{DeviceId, Frame};

pub(super) struct Batch {
    pub arrivals: Vec<Arrival>,
    pub start: Time,
    pub end: Time,
    pub bytes_read: u64,
}

/// What is known only once everything has been read.
pub(super) struct Completion {
    pub motors_left_on: Vec<(DeviceId, Frame)>,
    /// A word on damage or a cut, for the status line.
    pub trouble: Option<String>,
}

/// Reads to the end, or until `deliver` returns false.
pub(super) fn load(
    reader: &mut EventReader,
    mut deliver: impl FnMut(Batch) -> bool,
) -> (Completion, Option<Error>) {
    let mut checker = Checker::new(Filter::default());
    let error = loop {
        let mut arrivals = Vec::new();
        let status = reader
            .advance(Duration::MAX, &mut |event| arrivals.extend(Arrival::new(event, checker.push(event))));
        let summary = reader.summary();
        let batch = Batch {
            arrivals,
            start: summary.earliest,
            end: summary.latest,
            bytes_read: reader.stored_bytes_read(),
        };
        if !deliver(batch) || ReadStatus::is_over(&status) {
            break status.err();
        }
    };
    let findings = checker.finish(reader.summary(), reader.devices());
    let left_on = findings.iter().filter(|finding| finding.kind == FindingKind::MotorLeftOn);
    let motors_left_on = left_on
        .filter_map(|finding| Some((finding.controller?.id, finding.samples.first()?.stamp.frame)))
        .collect();
    let of_the_capture = findings.iter().find(|finding| finding.controller.is_none());
    let trouble = error
        .as_ref()
        .map(ToString::to_string)
        .or(of_the_capture.map(|finding| format!("This capture has {}.", finding.kind.facts().2)));
    (Completion { motors_left_on, trouble }, error)
}
