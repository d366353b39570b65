//! The warnings and notes about a capture that has been read.

use super::Scan;
use super::advice::{lack_of_descriptor, lack_of_reports, other_endpoint, suggestion};
use crate::identify::{Basis, Controller, DeviceSummary, PayloadProblem};
use crate::model::{MAX_CHANNELS, MAX_PAYLOAD_BYTES, Model, ReportLayout, TaitoProduct};
use crate::text::{Remark, counted, joined, listed};

/// Every warning and note, in the order in which commands print them.
pub(crate) fn all(scan: &Scan) -> Vec<Remark> {
    [about_file, about_packets, about_identities, about_payloads]
        .into_iter()
        .flat_map(|about| about(scan))
        .collect()
}

pub(crate) fn about_file(scan: &Scan) -> Vec<Remark> {
    let (name, summary) = (&scan.name, scan.reader.summary());
    let mut warnings = Vec::new();
    for (file, at) in &summary.cuts {
        warnings.push(format!(
            "{file} is cut short at {at}; everything before that was read"
        ));
    }
    if let Some((frame, jump)) = summary.jump_back {
        let jump = jump.brief();
        warnings.push(format!(
            "{name}: the time jumps back by {jump} at frame {frame}, as in captures joined end to end"
        ));
    }
    if let Some(from) = scan
        .filter
        .window
        .from
        .filter(|from| *from > summary.latest)
    {
        warnings.push(format!(
            "{name} ends at {}, before --from {}",
            summary.latest.brief(),
            from.brief()
        ));
    }
    summary
        .remarks
        .iter()
        .cloned()
        .chain(warnings.into_iter().map(Remark::warning))
        .collect()
}

pub(super) fn about_packets(scan: &Scan) -> Vec<Remark> {
    let summary = scan.reader.summary();
    let losses = [
        (
            summary.dropped_packets,
            "dropped by the capturing program, so changes may be missing",
        ),
        (
            summary.cut_packets,
            "cut short by the snapshot length and skipped; capture without a snaplen limit",
        ),
        (summary.bad_packets, "skipped for a bad CRC, PID or header"),
    ];
    let warn = |(count, what)| {
        Remark::warning(format!(
            "{}: {} {what}",
            scan.name,
            counted(count, "packet")
        ))
    };
    losses
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(warn)
        .collect()
}

pub(crate) fn about_identities(scan: &Scan) -> Vec<Remark> {
    let mut remarks = Vec::new();
    for summary in scan
        .reader
        .device_summaries()
        .iter()
        .filter(|summary| summary.is_selected)
    {
        let address = summary.device.address;
        if let Some(Controller {
            id, model, basis, ..
        }) = summary.kind.controller()
        {
            let taito = summary
                .device
                .stated_ids
                .and_then(|stated_ids| TaitoProduct::of(stated_ids.id));
            if let Some(product) =
                taito.filter(|_| model.is_tableless() && !scan.selection.is_tableless())
            {
                let hid = if summary.device.hid.declare_reports() {
                    "--model hid reads it as its report descriptor declares, and "
                } else {
                    ""
                };
                remarks.push(Remark::note(format_args!(
                    "{address} is {}, so it is shown raw, with a channel per byte; {hid}`denshark fields` works out its layout",
                    product.description()
                )));
                remarks.extend(suggestion(summary).map(Remark::note));
            } else if basis == Basis::Traffic && !model.is_tableless() {
                remarks.push(Remark::note(format_args!(
                    "{address} has no descriptor in this capture; that it is a {model} was inferred from its traffic"
                )));
            }
            if model.reads_descriptors() {
                remarks.extend(about_descriptors(summary).into_iter().map(Remark::warning));
            }
            if scan.reader.overflowed(id) {
                remarks.push(Remark::warning(format_args!(
                    "{address} took so long to recognise that some of its early transfers were left out; add --device {address} --model {model}"
                )));
            }
        } else if summary.was_mistaken {
            remarks.push(Remark::warning(format_args!(
                "{address} was taken for a controller until its descriptor said otherwise; disregard its rows"
            )));
        } else if let Some(suggestion) = suggestion(summary) {
            remarks.push(Remark::note(suggestion));
        }
    }
    let controllers = scan.controllers();
    if let Some(Controller { model, .. }) = controllers
        .iter()
        .find(|found| !found.model.channels().is_empty())
        && controllers
            .iter()
            .all(|controller| scan.filter.channels_of(controller.model).is_empty())
    {
        let lister = if model.is_tableless() {
            "fields".to_owned()
        } else {
            format!("models {model}")
        };
        remarks.push(Remark::warning(format_args!(
            "the {model} has none of the channels asked for; `denshark {lister}` lists its own"
        )));
    }
    remarks
}

/// What `--model hid` could not take from a device's report descriptors.
fn about_descriptors(summary: &DeviceSummary<'_>) -> Vec<String> {
    if let Some(lack) = lack_of_descriptor(summary) {
        return vec![lack];
    }
    let (address, hid, mut warnings) = (summary.device.address, &summary.device.hid, Vec::new());
    if summary.tally.reports == 0 && summary.tally.problems.is_empty() {
        warnings.push(lack_of_reports(address));
    }
    for interface in hid.all() {
        if let Err(problem) = interface.reports {
            let number = interface.number;
            warnings.push(format!("{address}: the report descriptor of interface {number} {problem}, so that interface is shown raw"));
        }
    }
    let too_wide: Vec<_> = ReportLayout::all_of(hid)
        .into_iter()
        .flat_map(|layout| layout.too_wide)
        .take(MAX_CHANNELS)
        .collect();
    if !too_wide.is_empty() {
        warnings.push(format!(
            "{address}: a channel holds 16 bits, which is too few for {}, whose bytes are shown raw",
            listed(too_wide, "and")
        ));
    }
    warnings
}

fn about_payloads(scan: &Scan) -> Vec<Remark> {
    let mut remarks = Vec::new();
    for summary @ DeviceSummary {
        device,
        tally,
        kind,
        ..
    } in scan
        .reader
        .device_summaries()
        .iter()
        .filter(|summary| summary.is_selected)
    {
        let address = device.address;
        if let Some(first) = tally.refused.values().map(|refused| refused.first).min() {
            let causes = joined(
                tally
                    .refused
                    .iter()
                    .map(|(status, refused)| format!("{} {}", refused.count, status.name())),
                ", ",
            );
            let outputs = counted(tally.outputs, "output");
            remarks.push(Remark::warning(format_args!(
                "{address} refused {} of its {outputs} ({causes}), first in frame {first}",
                tally.refused_count()
            )));
        }
        if let Some(first) = device
            .first_stuck_toggle
            .filter(|_| kind.controller().is_some())
        {
            remarks.push(Remark::warning(format_args!(
                "{address}: {} with the data toggle of the one before, which the host discards, first in frame {}",
                counted(device.stuck_toggles, "payload"),
                first.frame
            )));
        }
        let model = kind.controller().map(|controller| controller.model);
        for (problem, found) in &tally.problems {
            let (noun, what) = problem_in_words(*problem, model, scan.reader.summary().is_binary);
            let advice = match problem {
                PayloadProblem::Unknown => other_endpoint(summary).unwrap_or_default(),
                _ => String::new(),
            };
            let message = format!(
                "{address}: {} {what}, first in frame {}{advice}",
                counted(found.count, noun),
                found.first
            );
            let was_decoded = matches!(
                problem,
                PayloadProblem::Padded | PayloadProblem::OtherRequest
            );
            remarks.push(if was_decoded {
                Remark::note(message)
            } else {
                Remark::warning(message)
            });
        }
    }
    remarks
}

/// What to call the payloads that have a problem, and what became of them.
fn problem_in_words(
    problem: PayloadProblem,
    model: Option<&Model>,
    is_binary: bool,
) -> (&'static str, String) {
    use PayloadProblem::{
        Cut, Failed, Malformed, NoFunction, OtherRequest, Padded, PastLimit, Unknown,
    };
    let (is_tableless, is_hid) = (
        model.is_some_and(Model::is_tableless),
        model.is_some_and(Model::reads_descriptors),
    );
    let has_report_ids = model
        .iter()
        .flat_map(|model| model.streams)
        .any(|stream| stream.report_id.is_some());
    let noun = match problem {
        Malformed if is_hid => "report",
        Padded => "report",
        Cut | Malformed | PastLimit => "payload",
        Unknown => "transfer",
        Failed => "failed read",
        NoFunction | OtherRequest => "output",
    };
    let before_descriptor = format!(
        "left out, for coming before the report descriptor or past the limit of {MAX_CHANNELS} channels"
    );
    let past_channels = format!(
        "left out, for lack of a setup packet or past the limit of {MAX_CHANNELS} raw channels"
    );
    let past_bytes = format!(
        "with bytes left out, past the limit of {MAX_PAYLOAD_BYTES} in a payload or {MAX_CHANNELS} raw channels"
    );
    let what = match problem {
        Cut if is_binary => "cut short by the capture (snaplen), and not decoded in full",
        Cut => "cut short in the log, and not decoded in full",
        Malformed if is_hid => {
            "too short for what the report descriptor declares, and left out; --model raw shows them"
        }
        Malformed => "not decoded for a wrong length or request, which `denshark check` explains",
        Unknown if is_hid => &before_descriptor,
        Unknown if is_tableless => &past_channels,
        Unknown if has_report_ids => {
            "not decoded for an unknown report id, request or endpoint, which `denshark check` lists"
        }
        Unknown => "not decoded for an unknown request or endpoint, which `denshark check` lists",
        Failed => "with data that was not decoded",
        NoFunction => "with no function, and so with no rows",
        PastLimit => &past_bytes,
        Padded => "longer than the model's, and decoded from the leading bytes",
        OtherRequest => "in another request than the model's own, and decoded all the same",
    };
    (noun, what.to_owned())
}
