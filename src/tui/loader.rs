//! Reads the capture for the browser, in batches.

use std::time::Duration;

use super::store::{Arrival, Batch, EndOfInput, MotorLeftOn};
use crate::analysis::{Checker, Finding, FindingKind};
use crate::scan::{Scan, warnings};
use crate::timeline::Filter;

/// Reads to the end, or until `deliver` returns false.
pub(super) fn load(scan: &mut Scan, mut deliver: impl FnMut(Batch) -> bool) -> EndOfInput {
    let mut checker = Checker::new(Filter::default());
    loop {
        let mut arrivals = Vec::new();
        let has_more = scan.advance(Duration::MAX, |chunk| {
            for run in chunk.runs() {
                for event in run.events {
                    let severity = checker.push(event);
                    arrivals.extend(Arrival::of_event(event, severity));
                }
                arrivals.extend(run.presence_change.map(Arrival::Presence));
            }
        });
        let mut batch = batch_of(arrivals, scan);
        // A stored file is not shown until its last batch, so only that one needs the warnings.
        if !has_more || scan.reader.is_live() {
            batch.remarks = warnings::all(scan);
        }
        let wants_more = deliver(batch);
        if !wants_more || !has_more {
            break;
        }
    }
    let checked = checker.finish(scan.reader.summary(), scan.reader.devices());
    EndOfInput {
        motors_left_on: checked.findings.iter().filter_map(motor_left_on).collect(),
        damage: scan.error.as_ref().map(ToString::to_string),
    }
}

/// A batch that has no warnings yet.
fn batch_of(arrivals: Vec<Arrival>, scan: &Scan) -> Batch {
    let reader = &scan.reader;
    Batch {
        arrivals,
        start: reader.summary().earliest,
        end: reader.summary().latest,
        bytes_read: reader.stored_bytes_read(),
        remarks: Vec::new(),
    }
}

fn motor_left_on(finding: &Finding) -> Option<MotorLeftOn> {
    if finding.kind != FindingKind::MotorLeftOn {
        return None;
    }
    Some(MotorLeftOn {
        device: finding.controller?.id,
        frame: finding.samples.first()?.stamp.frame,
    })
}
