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
        let CheckResult {
            payloads,
            start_up_reports,
            ..
        } = *result;
        let [errors, warnings, notes] = [Severity::Error, Severity::Warning, Severity::Note]
            .map(|severity| result.count(severity));
        let findings = result.findings.iter().map(finding).collect();
        Self {
            payloads,
            start_up_reports,
            errors,
            warnings,
            notes,
            findings,
        }
    }
}

fn finding(finding: &analysis::Finding) -> Finding<'_> {
    let (severity, kind, title) = finding.kind.facts();
    Finding {
        severity: severity.name(),
        kind,
        title,
        device: finding
            .controller
            .map(|controller| controller.address.to_string()),
        model: finding.controller.map(|controller| controller.model.name()),
        channel: finding.channel,
        count: finding.count,
        expected: &finding.expected,
        samples: finding.samples.iter().map(sample).collect(),
    }
}

fn sample(
    analysis::Sample {
        stamp,
        setup,
        data,
        found,
    }: &analysis::Sample,
) -> Sample<'_> {
    let setup = setup
        .map(|setup| hex_literal(&setup.to_bytes()))
        .unwrap_or_default();
    Sample {
        time: stamp.time.as_secs_f64(),
        frame: stamp.frame.0,
        setup,
        data: hex_literal(data),
        found,
    }
}
