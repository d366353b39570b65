//! Describes what a device appears to be, and suggests what to try when a capture has no controller.

use anyhow::anyhow;

use super::Scan;
use crate::identify::{Basis, Controller, Device, DeviceKind, DeviceSummary};
use crate::model::{Model, TaitoProduct};
use crate::text::{Quoted, counted, listed, name_of};
use crate::usb::{DescriptorProblem, DeviceAddress};

/// A message lists at most this many devices. `info` lists them all.
const MAX_LISTED_DEVICES: usize = 12;

/// A few words on what a device is.
pub(crate) fn identify(summary: &DeviceSummary<'_>) -> String {
    let taito = summary
        .device
        .stated_ids
        .and_then(|stated_ids| TaitoProduct::of(stated_ids.id));
    match (summary.kind, &summary.likely[..]) {
        (DeviceKind::Controller(Controller { model, basis, .. }), _) => match basis {
            _ if model.reads_descriptors() => "read by its report descriptor".to_owned(),
            _ if model.is_tableless() => "read raw".to_owned(),
            _ => format!("{model}, {}", basis.explanation()),
        },
        (_, likely @ [_, ..]) => format!("perhaps {}", listed(likely, "or")),
        _ if taito.is_some() => taito
            .map(TaitoProduct::description)
            .unwrap_or_default()
            .to_owned(),
        _ if summary.device.is_hub => "a hub".to_owned(),
        _ if summary.device.stated_ids.is_some() => "not a controller".to_owned(),
        _ => "no descriptor".to_owned(),
    }
}

/// The flags that would decode a device that may be a controller.
pub(super) fn suggestion(summary: &DeviceSummary<'_>) -> Option<String> {
    let address = summary.device.address;
    Some(match summary.likely[..] {
        [] => return None,
        [model] => format!(
            "the traffic of {address} does not prove its model; try --device {address} --model {model}"
        ),
        [first, ..] => format!(
            "{address} may be a controller, but its traffic fits {}; try --device {address} --model {first}, or the one that it is",
            listed(&summary.likely, "and")
        ),
    })
}

/// The end of a warning, for a controller whose only inputs came on an endpoint that its model does not have.
pub(super) fn other_endpoint(summary: &DeviceSummary<'_>) -> Option<String> {
    let Controller {
        address,
        model,
        basis,
        ..
    } = summary.kind.controller()?;
    let tally = summary.tally;
    let is_unheard = tally.reports == tally.start_up_reports && tally.has_unknown_input;
    let name = model.file().map_or(model.to_string(), name_of);
    (is_unheard && basis != Basis::Flag && !model.is_tableless()).then(|| {
        format!("; if it reports on another endpoint, add --device {address} --model {name}")
    })
}

pub(crate) fn nothing_found(scan: &Scan) -> anyhow::Error {
    let Scan {
        name,
        selection,
        reader,
        ..
    } = scan;
    let (summaries, summary) = (reader.device_summaries(), reader.summary());
    let wanted = match (selection.device, selection.model) {
        (Some(address), _)
            if !summaries
                .iter()
                .any(|summary| summary.device.address == address) =>
        {
            format!("device at {address}")
        }
        (Some(address), _) => format!("known controller at {address}"),
        (None, Some(model)) if model.is_tableless() => {
            "controller or unknown Taito product".to_owned()
        }
        (None, Some(model)) => format!("{model} controller"),
        (None, None) => "known controller".to_owned(),
    };
    let describe = |summary: &DeviceSummary<'_>| {
        let id = ids_of(summary.device, selection.model)
            .map(|ids| format!("{ids}, "))
            .unwrap_or_default();
        format!("{} ({id}{})", summary.device.address, identify(summary))
    };
    let more = summaries
        .len()
        .checked_sub(MAX_LISTED_DEVICES + 1)
        .map(|rest| format!("{} more", rest + 1));
    let devices = match listed(
        summaries
            .iter()
            .take(MAX_LISTED_DEVICES)
            .map(describe)
            .chain(more),
        "and",
    ) {
        none if none.is_empty() => "no readable device".to_owned(),
        devices => devices,
    };
    let advice = if selection.is_tableless() {
        let way = if selection.model.is_some_and(Model::reads_descriptors) {
            "by its report descriptor"
        } else {
            "raw"
        };
        format!("add --device BUS.ADDRESS to read one of them {way}")
    } else if let Some(suggestion) = summaries.iter().find_map(suggestion) {
        suggestion
    } else if selection.device.is_none()
        && selection.model.is_some_and(|model| model.file().is_some())
    {
        "put the controller's ids into the file, or name it with --device BUS.ADDRESS".to_owned()
    } else if summaries
        .iter()
        .any(|summary| summary.kind.controller().is_some())
    {
        "choose among those with --device or --model".to_owned()
    } else if reader.cut_packets() > 0 {
        let packets = counted(reader.cut_packets(), "packet");
        format!(
            "the snapshot length cut {packets} short, which may hide it, so capture again without a snaplen limit"
        )
    } else if summaries
        .iter()
        .any(|summary| summary.kind == DeviceKind::UnknownProduct)
    {
        let shows = if tableless_model(&summaries).reads_descriptors() {
            "--model hid` shows its controls"
        } else {
            "--model raw` shows its bytes"
        };
        format!(
            "`denshark timeline {shows}, `denshark fields` works out their layout, and --device BUS.ADDRESS --model MODEL reads it as a known model"
        )
    } else if summary.links.is_empty() && summaries.len() == 1 {
        "a line without a setup packet is read as a report, so give each output its time and setup packet, \
         or name the model with --device BUS.ADDRESS --model MODEL"
            .to_owned()
    } else {
        format!(
            "if one of them is the controller, name it with --device BUS.ADDRESS --model MODEL, or --model {}; \
             if not, capture its bus, and plug it in after the capture has started",
            tableless_model(&summaries)
        )
    };
    let file_ids = selection
        .model
        .filter(|_| selection.device.is_none())
        .and_then(ids_in_file)
        .unwrap_or_default();
    anyhow!("{name} has no {wanted}{file_ids}; it holds {devices}; {advice}")
}

/// The model to suggest for a device that has none of its own: `hid` if there is a report descriptor, or else `raw`.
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
    let (address, hid) = (summary.device.address, &summary.device.hid);
    summary
        .selected_controller()
        .filter(|controller| controller.model.reads_descriptors() && !hid.declare_reports())?;
    let otherwise = "--model raw shows its bytes, and `denshark fields` works out their layout";
    Some(
        match hid
            .all()
            .iter()
            .find_map(|interface| interface.reports.as_ref().err())
        {
            Some(problem @ DescriptorProblem::Cut) => {
                format!(
                    "the report descriptor of {address} {problem}, so capture again with Wireshark and no snaplen limit; {otherwise}"
                )
            }
            Some(problem) => format!("the report descriptor of {address} {problem}; {otherwise}"),
            None => format!(
                "the capture has no report descriptor of {address}; start the capture first and then plug the device in, \
             or use `usbhid-dump -e all`; {otherwise}"
            ),
        },
    )
}

/// What to tell the user of a HID device that was only plugged in.
pub(crate) fn lack_of_reports(address: DeviceAddress) -> String {
    format!(
        "{address} is a HID device that sent no reports; capture it while you move its controls"
    )
}

/// The ids that a model file asks for, in brackets, to be compared with those of the devices.
fn ids_in_file(model: &Model) -> Option<String> {
    let file = name_of(model.file()?);
    Some(match model.ids {
        [] => format!(" ({file} has no ids)"),
        ids => format!(" ({file} has the ids {})", listed(ids, "or")),
    })
}

/// A device's ids, plus its release and product name if the wanted model matches on those too.
fn ids_of(device: &Device, wanted: Option<&Model>) -> Option<String> {
    let stated_ids = device.stated_ids?;
    let same_ids = || {
        wanted
            .iter()
            .flat_map(|model| model.ids)
            .filter(|own| own.id == stated_ids.id)
    };
    let mut text = stated_ids.id.to_string();
    if let Some(release) = stated_ids
        .release
        .filter(|_| same_ids().any(|own| own.release.is_some()))
    {
        text += &format!(" release {release:04x}");
    }
    if let Some(product) = device
        .product
        .as_ref()
        .filter(|_| same_ids().any(|own| own.product.is_some()))
    {
        text += &format!(" named {}", Quoted(product));
    }
    Some(text)
}
