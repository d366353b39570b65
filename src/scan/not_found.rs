//! The error for a capture that lacks the wanted controller. It says what was wanted, what the
//! capture holds, and what to try next.

use anyhow::anyhow;

use super::Scan;
use super::advice::{describe, hidden_low_speed_device, suggestion, tableless_model};
use crate::identify::{Device, DeviceKind, DeviceSummary, Selection};
use crate::model::Model;
use crate::text::{Quoted, counted, listed, name_of};

/// A message lists at most this many devices. `info` lists them all.
const MAX_LISTED_DEVICES: usize = 12;

pub(crate) fn nothing_found(scan: &Scan) -> anyhow::Error {
    let name = &scan.name;
    let summaries = scan.reader.device_summaries();
    let wanted = wanted_device(scan.selection, &summaries);
    let devices = device_list(&summaries, scan.selection.model);
    let advice = what_to_try(scan, &summaries);
    anyhow!("{name} has no {wanted}; it holds {devices}; {advice}")
}

/// What the user asked for, in words that follow "has no".
fn wanted_device(selection: Selection, summaries: &[DeviceSummary<'_>]) -> String {
    if let Some(address) = selection.device {
        let is_present = summaries
            .iter()
            .any(|summary| summary.device.address == address);
        return if is_present {
            format!("known controller at {address}")
        } else {
            format!("device at {address}")
        };
    }
    let Some(model) = selection.model else {
        return "known controller".to_owned();
    };
    let file_ids = ids_in_file(model).unwrap_or_default();
    if model.is_tableless() {
        format!("controller or unknown Taito product{file_ids}")
    } else {
        format!("{model} controller{file_ids}")
    }
}

/// The ids that a model file asks for, in brackets, to be compared with those of the devices.
fn ids_in_file(model: &Model) -> Option<String> {
    let file = name_of(model.file()?);
    Some(match model.ids {
        [] => format!(" ({file} has no ids)"),
        ids => format!(" ({file} has the ids {})", listed(ids, "or")),
    })
}

fn device_list(summaries: &[DeviceSummary<'_>], wanted: Option<&Model>) -> String {
    if summaries.is_empty() {
        return "no readable device".to_owned();
    }
    let mut items: Vec<String> = summaries
        .iter()
        .take(MAX_LISTED_DEVICES)
        .map(|summary| describe_device(summary, wanted))
        .collect();
    if summaries.len() > MAX_LISTED_DEVICES {
        items.push(format!("{} more", summaries.len() - MAX_LISTED_DEVICES));
    }
    listed(items, "and")
}

fn describe_device(summary: &DeviceSummary<'_>, wanted: Option<&Model>) -> String {
    let address = summary.device.address;
    let description = describe(summary);
    match ids_of(summary.device, wanted) {
        Some(ids) => format!("{address} ({ids}, {description})"),
        None => format!("{address} ({description})"),
    }
}

/// A device's ids, plus its release and product name if the wanted model matches on those too.
fn ids_of(device: &Device, wanted: Option<&Model>) -> Option<String> {
    let stated_ids = device.stated_ids?;
    let wanted_ids = wanted.map(|model| model.ids).unwrap_or_default();
    let same_ids = || wanted_ids.iter().filter(|own| own.id == stated_ids.id);

    let mut text = stated_ids.id.to_string();
    if let Some(release) = stated_ids.release
        && same_ids().any(|own| own.release.is_some())
    {
        text += &format!(" release {release:04x}");
    }
    if let Some(product) = &device.product
        && same_ids().any(|own| own.product.is_some())
    {
        text += &format!(" named {}", Quoted(product));
    }
    Some(text)
}

/// The most specific advice that applies.
fn what_to_try(scan: &Scan, summaries: &[DeviceSummary<'_>]) -> String {
    let may_be_controller = |summary: &DeviceSummary<'_>| {
        summary.kind.controller().is_some() || !summary.likely.is_empty()
    };
    if !summaries.iter().any(may_be_controller)
        && let Some(advice) = hidden_low_speed_device(scan.reader.summary())
    {
        return advice;
    }

    let selection = scan.selection;
    if selection.is_tableless() {
        let way = if selection.model.is_some_and(Model::reads_descriptors) {
            "by its report descriptor"
        } else {
            "raw"
        };
        return format!("add --device BUS.ADDRESS to read one of them {way}");
    }
    if let Some(suggestion) = summaries.iter().find_map(suggestion) {
        return suggestion;
    }

    let has_model_file = selection.model.is_some_and(|model| model.file().is_some());
    if has_model_file && selection.device.is_none() {
        return "put the controller's ids into the file, or name it with --device BUS.ADDRESS"
            .to_owned();
    }

    let has_controller = summaries
        .iter()
        .any(|summary| summary.kind.controller().is_some());
    if has_controller {
        return "choose among those with --device or --model".to_owned();
    }

    if scan.reader.cut_packets() > 0 {
        let packets = counted(scan.reader.cut_packets(), "packet");
        return format!(
            "the snapshot length cut {packets} short, which may hide it, \
             so capture again without a snaplen limit"
        );
    }

    let has_unknown_product = summaries
        .iter()
        .any(|summary| summary.kind == DeviceKind::UnknownProduct);
    if has_unknown_product {
        return advice_for_unknown_product(summaries);
    }

    let is_text = scan.reader.summary().links.is_empty();
    if is_text && summaries.len() == 1 {
        return "a line without a setup packet is read as a report, \
                so give each output its time and setup packet, \
                or name the model with --device BUS.ADDRESS --model MODEL"
            .to_owned();
    }
    format!(
        "if one of them is the controller, name it with --device BUS.ADDRESS --model MODEL, \
         or --model {}; if not, capture its bus, and plug it in after the capture has started",
        tableless_model(summaries)
    )
}

fn advice_for_unknown_product(summaries: &[DeviceSummary<'_>]) -> String {
    let first_step = if tableless_model(summaries).reads_descriptors() {
        "`denshark timeline --model hid` shows its controls"
    } else {
        "`denshark timeline --model raw` shows its bytes"
    };
    format!(
        "{first_step}, `denshark fields` works out their layout, \
         and --device BUS.ADDRESS --model MODEL reads it as a known model"
    )
}
