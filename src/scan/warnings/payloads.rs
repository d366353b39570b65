//! The warnings and notes about payloads that were refused, repeated or not decoded as they stood.

use crate::identify::{DeviceSummary, PayloadProblem};
use crate::model::{MAX_CHANNELS, MAX_PAYLOAD_BYTES, Model};
use crate::scan::Scan;
use crate::scan::advice::other_endpoint;
use crate::text::{Remark, counted, joined};

pub(super) fn about_payloads(scan: &Scan) -> Vec<Remark> {
    let summaries = scan.reader.device_summaries();
    let mut remarks = Vec::new();
    for summary in summaries.iter().filter(|summary| summary.is_selected) {
        remarks.extend(about_refused_outputs(summary));
        remarks.extend(about_stuck_toggles(summary));
        remarks.extend(about_problems(scan, summary));
    }
    remarks
}

fn about_refused_outputs(summary: &DeviceSummary<'_>) -> Option<Remark> {
    let tally = summary.tally;
    let first_frame = tally.refused.values().map(|refused| refused.first).min()?;
    let causes = tally
        .refused
        .iter()
        .map(|(status, refused)| format!("{} {}", refused.count, status.name()));
    Some(Remark::warning(format_args!(
        "{} refused {} of its {} ({}), first in frame {first_frame}",
        summary.device.address,
        tally.refused_count(),
        counted(tally.outputs, "output"),
        joined(causes, ", ")
    )))
}

fn about_stuck_toggles(summary: &DeviceSummary<'_>) -> Option<Remark> {
    // The toggles of other devices are not worth a warning.
    summary.kind.controller()?;
    let address = summary.device.address;
    let first_frame = summary.device.first_stuck_toggle?.frame;
    let payloads = counted(summary.device.stuck_toggles, "payload");
    Some(Remark::warning(format_args!(
        "{address}: {payloads} with the data toggle of the one before, which the host discards, \
         first in frame {first_frame}"
    )))
}

/// Makes one remark for each kind of problem that a device's payloads had.
fn about_problems(scan: &Scan, summary: &DeviceSummary<'_>) -> Vec<Remark> {
    let address = summary.device.address;
    let model = summary.kind.controller().map(|controller| controller.model);
    let mut remarks = Vec::new();
    for (&problem, found) in &summary.tally.problems {
        let payloads = counted(found.count, noun_for(problem, model));
        let fate = fate_of(problem, model, scan);
        let mut message = format!(
            "{address}: {payloads} {fate}, first in frame {}",
            found.first
        );
        if problem == PayloadProblem::Unknown
            && let Some(advice) = other_endpoint(summary)
        {
            message += &advice;
        }
        let remark = match problem {
            // These payloads were decoded, so nothing is lost.
            PayloadProblem::Padded | PayloadProblem::OtherRequest => Remark::note(message),
            _ => Remark::warning(message),
        };
        remarks.push(remark);
    }
    remarks
}

/// What to call a payload that has this problem.
fn noun_for(problem: PayloadProblem, model: Option<&Model>) -> &'static str {
    match problem {
        PayloadProblem::Malformed if model.is_some_and(Model::reads_descriptors) => "report",
        PayloadProblem::Padded => "report",
        PayloadProblem::Cut | PayloadProblem::Malformed | PayloadProblem::PastLimit => "payload",
        PayloadProblem::Unknown => "transfer",
        PayloadProblem::Failed => "failed read",
        PayloadProblem::NoFunction | PayloadProblem::OtherRequest => "output",
    }
}

/// What became of the payloads that have this problem.
fn fate_of(problem: PayloadProblem, model: Option<&Model>, scan: &Scan) -> String {
    use PayloadProblem::{
        Cut, Failed, Malformed, NoFunction, OtherRequest, Padded, PastLimit, Unknown,
    };
    let is_binary = scan.reader.summary().is_binary;
    let is_tableless = model.is_some_and(Model::is_tableless);
    let is_hid = model.is_some_and(Model::reads_descriptors);
    let fate = match problem {
        Cut if is_binary => "cut short by the capture (snaplen), and not decoded in full",
        Cut => "cut short in the log, and not decoded in full",
        Malformed if is_hid => {
            "too short for what the report descriptor declares, and left out; \
             --model raw shows them"
        }
        Malformed => "not decoded for a wrong length or request, which `denshark check` explains",
        Unknown if is_hid => &format!(
            "left out, for coming before the report descriptor \
             or past the limit of {MAX_CHANNELS} channels"
        ),
        Unknown if is_tableless => &format!(
            "left out, for lack of a setup packet or past the limit of {MAX_CHANNELS} raw channels"
        ),
        Unknown if model.is_some_and(has_report_ids) => {
            "not decoded for an unknown report id, request or endpoint, \
             which `denshark check` lists"
        }
        Unknown => "not decoded for an unknown request or endpoint, which `denshark check` lists",
        Failed => "with data that was not decoded",
        NoFunction => "with no function, and so with no rows",
        PastLimit => &format!(
            "with bytes left out, past the limit of {MAX_PAYLOAD_BYTES} in a payload \
             or {MAX_CHANNELS} raw channels"
        ),
        Padded => "longer than the model's, and decoded from the leading bytes",
        OtherRequest => "in another request than the model's own, and decoded all the same",
    };
    fate.to_owned()
}

fn has_report_ids(model: &Model) -> bool {
    model
        .streams
        .iter()
        .any(|stream| stream.report_id.is_some())
}
