//! The JSON of `check`.

use serde::Serialize;

use crate::analysis::{self, CheckResult, Severity};
use crate::text::hex_literal;

#[derive(Serialize)]
pub(crate) struct Check<'a> {
    payloads: u64,
    start_up_reports: u64,
    errors: usize,
    warnings: usize,
    notes: usize,
    findings: Vec<Finding<'a>>,
}

#[derive(Serialize)]
struct Finding<'a> {
    severity: &'static str,
    kind: &'static str,
    title: &'static str,
    /// The device and the model are null in a finding about the capture as a whole.
    device: Option<String>,
    model: Option<&'static str>,
    channel: Option<&'static str>,
    count: u64,
    expected: &'a str,
    samples: Vec<Sample<'a>>,
}

#[derive(Serialize)]
struct Sample<'a> {
    time: f64,
    frame: u64,
    /// This is empty for an interrupt transfer.
    setup: String,
    data: String,
    found: &'a str,
}

impl<'a> Check<'a> {
    pub fn new(result: &'a CheckResult) -> Self {
        Self {
            payloads: result.payloads,
            start_up_reports: result.start_up_reports,
            errors: result.count(Severity::Error),
            warnings: result.count(Severity::Warning),
            notes: result.count(Severity::Note),
            findings: result.findings.iter().map(finding).collect(),
        }
    }
}

fn finding(finding: &analysis::Finding) -> Finding<'_> {
    let controller = finding.controller;
    Finding {
        severity: finding.kind.severity().name(),
        kind: finding.kind.name(),
        title: finding.kind.title(),
        device: controller.map(|controller| controller.address.to_string()),
        model: controller.map(|controller| controller.model.name()),
        channel: finding.channel,
        count: finding.count,
        expected: &finding.expected,
        samples: finding.samples.iter().map(sample).collect(),
    }
}

fn sample(sample: &analysis::Sample) -> Sample<'_> {
    let setup = sample.setup.map(|setup| hex_literal(&setup.to_bytes()));
    Sample {
        time: sample.stamp.time.as_secs_f64(),
        frame: sample.stamp.frame.0,
        setup: setup.unwrap_or_default(),
        data: hex_literal(&sample.data),
        found: &sample.found,
    }
}
