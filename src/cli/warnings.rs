//! The warnings and notes about a capture that has been read.

use super::advice::{lack_of_descriptor, suggestion};
use super::pass::CapturePass;
use crate::identify::{Basis, Controller, EventReader, IdentifiedDevice, PayloadProblem, Selection};
use crate::model::{MAX_CHANNELS, MAX_PAYLOAD_BYTES, ReportLayout, TaitoProduct};
use crate::text::{Remark, counted, joined, listed};
use crate::timeline::Filter;

/// A capture as far as it has been read, and what the user asked of it.
#[derive(Clone, Copy)]
pub(super) struct CaptureSoFar<'a> {
    pub name: &'a str,
    pub reader: &'a EventReader,
    pub selection: Selection,
    pub filter: &'a Filter,
}

impl CapturePass {
    pub fn so_far(&self) -> CaptureSoFar<'_> {
        CaptureSoFar {
            name: &self.name,
            reader: &self.reader,
            selection: self.selection,
            filter: &self.filter,
        }
    }
}

/// Every warning and note, in the order in which commands print them.
pub(super) fn all(capture: CaptureSoFar<'_>) -> Vec<Remark> {
    [about_file, about_packets, about_identities, about_payloads]
        .into_iter()
        .flat_map(|about| about(capture))
        .collect()
}

pub(super) fn about_file(capture: CaptureSoFar<'_>) -> Vec<Remark> {
    let summary = capture.reader.summary();
    let mut remarks = summary.remarks.clone();
    for (file, at) in &summary.cuts {
        remarks.push(Remark::warning(format_args!(
            "{file} is cut short at {at}; everything before that was read"
        )));
    }
    if let Some((frame, jump)) = summary.jump_back {
        remarks.push(Remark::warning(format_args!(
            "{}: the time jumps back by {} at frame {frame}, as in captures joined end to end",
            capture.name,
            jump.brief()
        )));
    }
    if let Some(from) = capture.filter.window.from.filter(|from| *from > summary.latest) {
        remarks.push(Remark::warning(format_args!(
            "{} ends at {}, before --from {}",
            capture.name,
            summary.latest.brief(),
            from.brief()
        )));
    }
    remarks
}

pub(super) fn about_packets(capture: CaptureSoFar<'_>) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let summary = capture.reader.summary();
    for (count, what) in [
        (summary.dropped_packets, "dropped by the capturing program, so changes may be missing"),
        (
            summary.cut_packets,
            "cut short by the snapshot length and skipped; capture without a snaplen limit",
        ),
        (summary.bad_packets, "skipped for a bad CRC, PID or header"),
    ] {
        if count > 0 {
            remarks.push(Remark::warning(format_args!(
                "{}: {} {what}",
                capture.name,
                counted(count, "packet")
            )));
        }
    }
    remarks
}

pub(super) fn about_identities(capture: CaptureSoFar<'_>) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let all_identified = capture.reader.identified_devices();
    for identified in all_identified.iter().filter(|identified| identified.is_selected) {
        let address = identified.device.address;
        if let Some(Controller { id, model, basis, .. }) = identified.identification.controller() {
            let taito = identified.device.identity.and_then(|identity| TaitoProduct::of(identity.id));
            if let Some(product) = taito.filter(|_| model.is_raw() && !capture.selection.is_raw()) {
                let hid = if identified.device.hid.declare_reports() {
                    "--model hid reads it as its report descriptor declares, and "
                } else {
                    ""
                };
                remarks.push(Remark::note(format_args!(
                    "{address} is {}, so it is shown raw, with a channel per byte; {hid}`denshark fields` works out its layout",
                    product.description()
                )));
                remarks.extend(suggestion(identified).map(Remark::note));
            } else if basis == Basis::Traffic && !model.is_raw() {
                remarks.push(Remark::note(format_args!(
                    "{address} has no descriptor in this capture; that it is a {model} was inferred from its traffic"
                )));
            }
            if model.reads_descriptors() {
                remarks.extend(about_descriptors(identified).into_iter().map(Remark::warning));
            }
            if capture.reader.overflowed(id) {
                remarks.push(Remark::warning(format_args!(
                    "{address} took so long to recognise that some of its early transfers were left out; add --device {address} --model {model}"
                )));
            }
        } else if identified.was_mistaken {
            remarks.push(Remark::warning(format_args!(
                "{address} was taken for a controller until its descriptor said otherwise; disregard its rows"
            )));
        } else if let Some(suggestion) = suggestion(identified) {
            remarks.push(Remark::note(suggestion));
        }
    }
    let mut models = all_identified
        .iter()
        .filter_map(IdentifiedDevice::selected_controller)
        .map(|controller| controller.model)
        .peekable();
    if let Some(model) = models.peek().copied()
        && models.all(|model| capture.filter.channels_of(model).is_empty())
    {
        let lister = if model.is_raw() { "fields".to_owned() } else { format!("models {model}") };
        remarks.push(Remark::warning(format_args!(
            "the {model} has none of the channels asked for; `denshark {lister}` lists its own"
        )));
    }
    remarks
}

/// What `--model hid` could not take from a device's report descriptors.
fn about_descriptors(identified: &IdentifiedDevice<'_>) -> Vec<String> {
    if let Some(lack) = lack_of_descriptor(identified) {
        return vec![lack];
    }
    let (address, hid, mut warnings) = (identified.device.address, &identified.device.hid, Vec::new());
    for interface in hid.all() {
        if let Err(problem) = interface.reports {
            let number = interface.number;
            warnings.push(format!("{address}: the report descriptor of interface {number} {problem}, so that interface is shown raw"));
        }
    }
    let too_wide: Vec<_> =
        ReportLayout::all_of(hid).into_iter().flat_map(|layout| layout.too_wide).take(MAX_CHANNELS).collect();
    if !too_wide.is_empty() {
        warnings.push(format!(
            "{address}: a channel holds 16 bits, which is too few for {}, whose bytes are shown raw",
            listed(too_wide, "and")
        ));
    }
    warnings
}

fn about_payloads(capture: CaptureSoFar<'_>) -> Vec<Remark> {
    let mut remarks = Vec::new();
    for IdentifiedDevice { device, tally, identification, .. } in
        capture.reader.identified_devices().iter().filter(|identified| identified.is_selected)
    {
        let address = device.address;
        if let Some(first) = tally.refused.values().map(|refused| refused.first).min() {
            let causes = joined(
                tally.refused.iter().map(|(status, refused)| format!("{} {}", refused.count, status.name())),
                ", ",
            );
            let outputs = counted(tally.outputs, "output");
            remarks.push(Remark::warning(format_args!(
                "{address} refused {} of its {outputs} ({causes}), first in frame {first}",
                tally.refused_count()
            )));
        }
        if let Some(first) = device.first_stuck_toggle.filter(|_| identification.controller().is_some()) {
            remarks.push(Remark::warning(format_args!(
                "{address}: {} with the data toggle of the one before, which the host discards, first in frame {}",
                counted(device.stuck_toggles, "payload"),
                first.frame
            )));
        }
        let is_raw = identification.controller().is_some_and(|controller| controller.model.is_raw());
        let is_hid =
            identification.controller().is_some_and(|controller| controller.model.reads_descriptors());
        let has_report_ids = identification.controller().is_some_and(|controller| {
            controller.model.streams.iter().any(|stream| stream.report_id.is_some())
        });
        let before_descriptor = format!(
            "left out, for coming before the report descriptor or past the limit of {MAX_CHANNELS} channels"
        );
        let past_channels =
            format!("left out, for lack of a setup packet or past the limit of {MAX_CHANNELS} raw channels");
        let past_bytes = format!(
            "with bytes left out, past the limit of {MAX_PAYLOAD_BYTES} in a payload or {MAX_CHANNELS} raw channels"
        );
        for (problem, found) in &tally.problems {
            let (noun, what) = match problem {
                PayloadProblem::Cut if !capture.reader.summary().is_binary => {
                    ("payload", "cut short in the log, and not decoded in full")
                }
                PayloadProblem::Cut => {
                    ("payload", "cut short by the capture (snaplen), and not decoded in full")
                }
                PayloadProblem::Malformed if is_hid => (
                    "report",
                    "too short for what the report descriptor declares, and left out; --model raw shows them",
                ),
                PayloadProblem::Malformed => {
                    ("payload", "not decoded for a wrong length or request, which `denshark check` explains")
                }
                PayloadProblem::Unknown if is_hid => ("transfer", &*before_descriptor),
                PayloadProblem::Unknown if is_raw => ("transfer", &*past_channels),
                PayloadProblem::Unknown if has_report_ids => (
                    "transfer",
                    "not decoded for an unknown report id, request or endpoint, which `denshark check` lists",
                ),
                PayloadProblem::Unknown => (
                    "transfer",
                    "not decoded for an unknown request or endpoint, which `denshark check` lists",
                ),
                PayloadProblem::Failed => ("failed read", "with data that was not decoded"),
                PayloadProblem::NoFunction => ("output", "with no function, and so with no rows"),
                PayloadProblem::PastLimit => ("payload", &*past_bytes),
                PayloadProblem::Padded => {
                    ("report", "longer than the model's, and decoded from the leading bytes")
                }
                PayloadProblem::OtherRequest => {
                    ("output", "in another request than the model's own, and decoded all the same")
                }
            };
            let message =
                format!("{address}: {} {what}, first in frame {}", counted(found.count, noun), found.first);
            let was_decoded = matches!(problem, PayloadProblem::Padded | PayloadProblem::OtherRequest);
            remarks.push(if was_decoded { Remark::note(message) } else { Remark::warning(message) });
        }
    }
    remarks
}
