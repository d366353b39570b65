//! Reads the capture for the browser, in batches.

use std::time::Duration;

use super::store::Arrival;
use crate::analysis::{Checker, FindingKind};
use crate::capture::{Error, ReadStatus};
use crate::identify::{DeviceId, EventChunk, EventReader};
use crate::text::Remark;
use crate::time::Time;
use crate::timeline::Filter;
use crate::usb::Frame;

/// A capture or a sequence that has been opened for the browser.
pub(crate) struct BrowserInput {
    pub reader: EventReader,
    pub reviewer: Box<dyn Reviewer>,
}

/// Says about a capture what the commands would say, so that the browser uses the same words.
pub(crate) trait Reviewer: Send {
    /// The warnings and notes about what has been read so far.
    fn remarks(&self, reader: &EventReader) -> Vec<Remark>;

    /// Why a capture that has been read to its end has no controller to show.
    fn why_empty(&self, reader: &EventReader) -> String;
}

/// The transfers that one step of reading gave, and what is known of the capture after it.
pub(super) struct Batch {
    pub arrivals: Vec<Arrival>,
    pub start: Time,
    pub end: Time,
    pub bytes_read: u64,
    /// When each device was unplugged, by the index of its id.
    pub unplug_times: Vec<Option<Time>>,
    /// All the warnings and notes so far.
    pub remarks: Vec<Remark>,
}

/// What is known only once everything has been read.
pub(super) struct EndOfInput {
    pub motors_left_on: Vec<(DeviceId, Frame)>,
    /// The error that ended the reading early, in words.
    pub damage: Option<String>,
}

/// Reads to the end, or until `deliver` returns false.
pub(super) fn load(
    feed: &mut BrowserInput,
    mut deliver: impl FnMut(Batch) -> bool,
) -> (EndOfInput, Option<Error>) {
    let BrowserInput { reader, reviewer } = feed;
    let mut checker = Checker::new(Filter::default());
    let error = loop {
        let EventChunk { events, status, .. } = reader.advance(Duration::MAX);
        let arrivals = events.iter().filter_map(|event| Arrival::new(event, checker.push(event))).collect();
        let is_over = ReadStatus::is_over(&status);
        // A stored file is not shown until its last batch.
        let is_shown = is_over || reader.is_live();
        let batch = Batch {
            arrivals,
            start: reader.summary().earliest,
            end: reader.summary().latest,
            bytes_read: reader.stored_bytes_read(),
            unplug_times: reader.devices().all().iter().map(|device| device.left_at).collect(),
            remarks: if is_shown { reviewer.remarks(reader) } else { Vec::new() },
        };
        if !deliver(batch) || is_over {
            break status.err();
        }
    };
    let findings = checker.finish(reader.summary(), reader.devices());
    let left_on = findings.iter().filter(|finding| finding.kind == FindingKind::MotorLeftOn);
    let motors_left_on = left_on
        .filter_map(|finding| Some((finding.controller?.id, finding.samples.first()?.stamp.frame)))
        .collect();
    (EndOfInput { motors_left_on, damage: error.as_ref().map(ToString::to_string) }, error)
}
