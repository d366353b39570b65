//! Reads the capture for the browser, in batches.

use std::time::Duration;

use super::store::{Arrival, Batch, EndOfInput};
use crate::analysis::{Checker, FindingKind};
use crate::scan::{Scan, warnings};
use crate::timeline::Filter;

/// Reads to the end, or until `deliver` returns false.
pub(super) fn load(scan: &mut Scan, mut deliver: impl FnMut(Batch) -> bool) -> EndOfInput {
    let mut checker = Checker::new(Filter::default());
    loop {
        let mut arrivals = Vec::new();
        let has_more = scan.advance(Duration::MAX, |chunk| {
            arrivals.extend(
                chunk
                    .events
                    .iter()
                    .filter_map(|event| Arrival::new(event, checker.push(event))),
            )
        });
        let reader = &scan.reader;
        // A stored file is not shown until its last batch.
        let is_shown = !has_more || reader.is_live();
        let batch = Batch {
            arrivals,
            start: reader.summary().earliest,
            end: reader.summary().latest,
            bytes_read: reader.stored_bytes_read(),
            unplug_times: reader
                .devices()
                .all()
                .iter()
                .map(|device| device.left_at)
                .collect(),
            remarks: if is_shown {
                warnings::all(scan)
            } else {
                Vec::new()
            },
        };
        if !deliver(batch) || !has_more {
            break;
        }
    }
    let findings = checker
        .finish(scan.reader.summary(), scan.reader.devices())
        .findings;
    let left_on = findings
        .iter()
        .filter(|finding| finding.kind == FindingKind::MotorLeftOn);
    let motors_left_on = left_on
        .filter_map(|finding| Some((finding.controller?.id, finding.samples.first()?.stamp.frame)))
        .collect();
    EndOfInput {
        motors_left_on,
        damage: scan.error.as_ref().map(ToString::to_string),
    }
}
