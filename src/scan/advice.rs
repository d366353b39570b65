//! Describes what a device appears to be, and suggests what to try with it.

use crate::identify::{Basis, Controller, Device, DeviceSummary};
use crate::model::{Model, TaitoProduct};
use crate::text::{counted, listed, name_of};
use crate::usb::{DescriptorProblem, DeviceAddress, Summary};

/// A few words on what a device is.
pub(crate) fn describe(summary: &DeviceSummary<'_>) -> String {
    if let Some(controller) = summary.kind.controller() {
        describe_controller(controller)
    } else if !summary.likely.is_empty() {
        format!("perhaps {}", listed(&summary.likely, "or"))
    } else if let Some(product) = taito_product(summary.device) {
        product.description().to_owned()
    } else if summary.device.is_hub {
        "a hub".to_owned()
    } else if summary.device.stated_ids.is_some() {
        "not a controller".to_owned()
    } else {
        "no descriptor".to_owned()
    }
}

fn describe_controller(Controller { model, basis, .. }: Controller) -> String {
    if model.reads_descriptors() {
        "read by its report descriptor".to_owned()
    } else if model.is_tableless() {
        "read raw".to_owned()
    } else {
        format!("{model}, {}", basis.explanation())
    }
}

/// The Taito product that a device's ids name, if they name one.
pub(super) fn taito_product(device: &Device) -> Option<TaitoProduct> {
    TaitoProduct::of(device.stated_ids?.id)
}

/// The flags that would decode a device that may be a controller.
pub(super) fn suggestion(summary: &DeviceSummary<'_>) -> Option<String> {
    let address = summary.device.address;
    match summary.likely[..] {
        [] => None,
        [model] => Some(format!(
            "the traffic of {address} does not prove its model; \
             try --device {address} --model {model}"
        )),
        [first, ..] => Some(format!(
            "{address} may be a controller, but its traffic fits {}; \
             try --device {address} --model {first}, or the one that it is",
            listed(&summary.likely, "and")
        )),
    }
}

/// Advice to append to a warning, if a controller's only inputs came on an endpoint that its model
/// does not have.
pub(super) fn other_endpoint(summary: &DeviceSummary<'_>) -> Option<String> {
    let Controller {
        address,
        model,
        basis,
        ..
    } = summary.kind.controller()?;
    let tally = summary.tally;
    let reports_elsewhere = tally.reports == tally.start_up_reports && tally.has_unknown_input;
    if !reports_elsewhere || basis == Basis::Flag || model.is_tableless() {
        return None;
    }
    let name = model.file().map_or(model.to_string(), name_of);
    Some(format!(
        "; if it reports on another endpoint, add --device {address} --model {name}"
    ))
}

/// The model to suggest for devices that have none of their own: `hid` if there is a report
/// descriptor, or else `raw`.
pub(crate) fn tableless_model<'a>(
    summaries: impl IntoIterator<Item = &'a DeviceSummary<'a>>,
) -> &'static Model {
    let is_described =
        |summary: &DeviceSummary<'_>| summary.is_selected && summary.device.hid.declare_reports();
    if summaries.into_iter().any(is_described) {
        Model::hid()
    } else {
        Model::raw()
    }
}

/// Why `--model hid` cannot read a device, if it cannot, and what to do.
pub(super) fn lack_of_descriptor(summary: &DeviceSummary<'_>) -> Option<String> {
    let controller = summary.selected_controller()?;
    let hid = &summary.device.hid;
    if !controller.model.reads_descriptors() || hid.declare_reports() {
        return None;
    }
    let address = summary.device.address;
    let first_problem = hid
        .all()
        .iter()
        .find_map(|interface| interface.reports.as_ref().err());
    let cause = match first_problem {
        Some(problem @ DescriptorProblem::Cut) => format!(
            "the report descriptor of {address} {problem}, \
             so capture again with Wireshark and no snaplen limit"
        ),
        Some(problem) => format!("the report descriptor of {address} {problem}"),
        None => format!(
            "the capture has no report descriptor of {address}; \
             start the capture first and then plug the device in, or use `usbhid-dump -e all`"
        ),
    };
    Some(format!(
        "{cause}; --model raw shows its bytes, and `denshark fields` works out their layout"
    ))
}

/// What to do if a bus sniffer saw that there is a low-speed device, but none of its packets.
pub(crate) fn hidden_low_speed_device(summary: &Summary) -> Option<String> {
    if summary.lone_preambles == 0 {
        return None;
    }
    let preambles = counted(summary.lone_preambles, "PRE packet");
    Some(format!(
        "a low-speed device, such as a Shinkansen controller, is behind a hub, and the sniffer \
         kept only its {preambles}; put the sniffer between the hub and the device"
    ))
}

/// What to tell the user of a HID device that was only plugged in.
pub(crate) fn lack_of_reports(address: DeviceAddress) -> String {
    format!(
        "{address} is a HID device that sent no reports; capture it while you move its controls"
    )
}
