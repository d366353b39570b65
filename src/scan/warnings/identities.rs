//! The warnings and notes about which model each device was taken for, and about its descriptors.

use crate::identify::{Basis, Controller, DeviceSummary};
use crate::model::{MAX_CHANNELS, ReportLayout, TaitoProduct};
use crate::scan::Scan;
use crate::scan::advice::{lack_of_descriptor, lack_of_reports, suggestion, taito_product};
use crate::text::{Remark, listed};

pub(crate) fn about_identities(scan: &Scan) -> Vec<Remark> {
    let summaries = scan.reader.device_summaries();
    let mut remarks = Vec::new();
    for summary in summaries.iter().filter(|summary| summary.is_selected) {
        match summary.kind.controller() {
            Some(controller) => remarks.extend(about_controller(scan, summary, controller)),
            None => remarks.extend(about_other_device(summary)),
        }
    }
    remarks.extend(about_channel_filter(scan));
    remarks
}

fn about_controller(
    scan: &Scan,
    summary: &DeviceSummary<'_>,
    controller: Controller,
) -> Vec<Remark> {
    let address = summary.device.address;
    let model = controller.model;
    let mut remarks = Vec::new();

    let fell_back_to_raw = model.is_tableless() && !scan.selection.is_tableless();
    if fell_back_to_raw && let Some(product) = taito_product(summary.device) {
        remarks.push(about_product_shown_raw(summary, product));
        remarks.extend(suggestion(summary).map(Remark::note));
    } else if controller.basis == Basis::Traffic && !model.is_tableless() {
        remarks.push(Remark::note(format_args!(
            "{address} has no descriptor in this capture; \
             that it is a {model} was inferred from its traffic"
        )));
    }
    if model.reads_descriptors() {
        remarks.extend(about_descriptors(summary));
    }
    if scan.reader.overflowed(controller.id) {
        remarks.push(Remark::warning(format_args!(
            "{address} took so long to recognise that some of its early transfers were left out; \
             add --device {address} --model {model}"
        )));
    }
    remarks
}

fn about_product_shown_raw(summary: &DeviceSummary<'_>, product: TaitoProduct) -> Remark {
    let address = summary.device.address;
    let hid_advice = if summary.device.hid.declare_reports() {
        "--model hid reads it as its report descriptor declares, and "
    } else {
        ""
    };
    Remark::note(format_args!(
        "{address} is {}, so it is shown raw, with a channel per byte; \
         {hid_advice}`denshark fields` works out its layout",
        product.description()
    ))
}

/// What `--model hid` could not take from a device's report descriptors.
fn about_descriptors(summary: &DeviceSummary<'_>) -> Vec<Remark> {
    if let Some(lack) = lack_of_descriptor(summary) {
        return vec![Remark::warning(lack)];
    }
    let address = summary.device.address;
    let hid = &summary.device.hid;
    let mut remarks = Vec::new();
    if summary.tally.reports == 0 && summary.tally.problems.is_empty() {
        remarks.push(Remark::warning(lack_of_reports(address)));
    }
    for interface in hid.all() {
        if let Err(problem) = interface.reports {
            remarks.push(Remark::warning(format_args!(
                "{address}: the report descriptor of interface {} {problem}, \
                 so that interface is shown raw",
                interface.number
            )));
        }
    }
    let too_wide: Vec<_> = ReportLayout::all_of(hid)
        .into_iter()
        .flat_map(|layout| layout.too_wide)
        .take(MAX_CHANNELS)
        .collect();
    if !too_wide.is_empty() {
        remarks.push(Remark::warning(format_args!(
            "{address}: a channel holds 16 bits, which is too few for {}, \
             whose bytes are shown raw",
            listed(too_wide, "and")
        )));
    }
    remarks
}

/// Speaks of a device that is no controller only if it was taken for one, or may be one.
fn about_other_device(summary: &DeviceSummary<'_>) -> Option<Remark> {
    if summary.was_mistaken {
        return Some(Remark::warning(format_args!(
            "{} was taken for a controller until its descriptor said otherwise; disregard its rows",
            summary.device.address
        )));
    }
    suggestion(summary).map(Remark::note)
}

/// Warns if no controller has any of the channels that the user asked for.
fn about_channel_filter(scan: &Scan) -> Option<Remark> {
    let controllers = scan.controllers();
    let models = || controllers.iter().map(|controller| controller.model);
    let model = models().find(|model| !model.channels().is_empty())?;
    if models().any(|model| !scan.filter.channels_of(model).is_empty()) {
        return None;
    }
    let command = if model.is_tableless() {
        "fields".to_owned()
    } else {
        format!("models {model}")
    };
    Some(Remark::warning(format_args!(
        "the {model} has none of the channels asked for; `denshark {command}` lists its own"
    )))
}
