mod usage;

use anyhow::Result;
use serde_json::{Value as Json, json};

use crate::analysis::{Usage, Usages};
use crate::cli::destination::{Destination, Format, Reports};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::{self, say};
use crate::cli::output::Output;
use crate::cli::{reading, table};
use crate::diagnosis::{CapturePass, advice};
use crate::export::{DevicesPreference, Tone};
use crate::identify::{EventReader, IdentifiedDevice, ReadOptions};
use crate::input::Input;
use crate::text::{counted, joined};

/// What the file holds: its format, its devices, and how each controller was used
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark info drive.pcapng
  denshark info drive.pcapng --format json")]
pub(in crate::cli) struct Info {
    #[command(flatten)]
    captures: Captures,
    #[command(flatten)]
    destination: Destination<Reports>,
    #[command(flatten)]
    filters: Filters,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let (inputs, filter) = (self.captures.resolve()?, self.filters.filter(false)?);
        let selection = self.filters.scope.selection();
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let (mut usages, mut preference) = (Usages::new(filter.clone()), DevicesPreference::default());
        let mut pass = Input::open(&inputs, selection)?.into_pass(filter, ReadOptions::STATUSES);
        reading::read(&mut pass, |chunk| {
            for event in &chunk.events {
                usages.push(event);
                preference.push(event);
            }
        })?;
        let has_selected = pass.reader.identified_devices().iter().any(|identified| identified.is_selected);
        pass.require(
            if selection.is_everything() { pass.reader.summary().has_usb } else { has_selected },
            say,
        )?;
        let mut usages = usages.finish(pass.reader.devices(), pass.end());
        let selected =
            pass.reader.identified_devices().into_iter().filter(|identified| identified.is_selected);
        let devices: Vec<_> = selected
            .map(|identified| {
                let model = identified.identification.controller().map(|controller| controller.model);
                (
                    model.map(|model| {
                        usages.remove(&identified.device.id).unwrap_or_else(|| Usage::new(model))
                    }),
                    identified,
                )
            })
            .collect();
        let all_identified = devices.iter().map(|(_, identified)| identified);
        let preference = preference
            .value(selection.catalogue(), all_identified)
            .filter(|_| pass.reader.summary().is_binary);
        if format == Format::Json {
            out.json(&json(&pass.reader, &devices, preference));
        } else {
            write_capture(&mut out, &pass);
            write_devices(&mut out, &devices);
            if let Some(value) = preference {
                out.line(format_args!(
                    "\nFor the Wireshark plug-in, set the preference denshark.devices to {value}"
                ));
            }
        }
        out.finish()?;
        for (usage, identified) in &devices {
            if let Some(left_out @ 1..) = usage.as_ref().map(|usage| usage.requests.left_out) {
                let (address, requests) = (identified.device.address, counted(left_out, "request"));
                messages::warning(format_args!(
                    "{address}: {requests} not listed, since there are too many different ones; `denshark transfers` has all"
                ));
            }
        }
        pass.finish(say)
    }
}

fn write_capture(out: &mut Output, pass: &CapturePass) {
    let (name, summary) = (&pass.name, pass.reader.summary());
    let links = summary.links.iter().filter(|_| summary.is_binary).map(|link| link.name());
    let compression = summary.compression.map(|compression| compression.name().to_owned());
    let oddities = [
        (summary.duplicate_packets, "recorded twice"),
        (summary.bad_packets, "bad"),
        (pass.reader.cut_packets(), "cut short by the snapshot length"),
        (summary.dropped_packets, "more dropped"),
    ];
    let oddities =
        oddities.into_iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}"));
    out.line(out.painter.paint(Tone::Strong, name));
    let rows = [
        ("format", joined([summary.format.to_owned()].into_iter().chain(compression).chain(links), ", ")),
        ("packets", joined([summary.packets.to_string()].into_iter().chain(oddities), ", ")),
        ("duration", summary.duration().brief()),
    ];
    table::write(out, 2, &[], &rows.map(|(label, value)| vec![label.to_owned(), value]));
}

fn write_devices(out: &mut Output, devices: &[(Option<Usage>, IdentifiedDevice<'_>)]) {
    let row = |(_, identified): &(Option<Usage>, IdentifiedDevice<'_>)| {
        let device = identified.device;
        let id = device.identity.map_or("-".to_owned(), |identity| identity.id.to_string());
        let seen = format!("{:.1}–{:.1} s", device.first.time.as_secs_f64(), device.last_time.as_secs_f64());
        vec![device.address.to_string(), id, device.packets.to_string(), seen, advice::identify(identified)]
    };
    out.line("");
    table::write(
        out,
        2,
        &["device", "id", "packets", "seen", "what"],
        &devices.iter().map(row).collect::<Vec<_>>(),
    );
    let controllers =
        devices.iter().filter_map(|(usage, identified)| Some((usage.as_ref()?, identified.device.address)));
    for (usage, address) in controllers.clone() {
        usage::write(out, usage, address);
    }
    if controllers.count() == 0 {
        out.line(format_args!("\nNo known controller was found. To read a device as one, add --device BUS.ADDRESS --model MODEL, or --model {}.", advice::tableless_model(devices.iter().map(|(_, identified)| identified))));
    }
}

fn json(
    reader: &EventReader,
    devices: &[(Option<Usage>, IdentifiedDevice<'_>)],
    preference: Option<String>,
) -> Json {
    let summary = reader.summary();
    json!({
        "format": summary.format,
        "compression": summary.compression.map(|compression| compression.name()),
        "link_types": summary.links.iter().filter(|_| summary.is_binary).map(|link| link.0).collect::<Vec<_>>(),
        "packets": summary.packets,
        "duration": summary.duration().as_secs_f64(),
        "bad_packets": summary.bad_packets,
        "cut_packets": reader.cut_packets(),
        "dropped_packets": summary.dropped_packets,
        "duplicate_packets": summary.duplicate_packets,
        "cut_short": !summary.cuts.is_empty(),
        "devices": devices.iter().map(|(usage, identified)| device_json(usage.as_ref(), identified)).collect::<Vec<_>>(),
        "wireshark_devices": preference,
    })
}

fn device_json(usage: Option<&Usage>, identified: &IdentifiedDevice<'_>) -> Json {
    let (device, controller) = (identified.device, identified.identification.controller());
    let hex = |number: Option<u16>| number.map(|number| format!("{number:04x}"));
    json!({
        "device": device.address.to_string(),
        "vid": hex(device.identity.map(|identity| identity.id.vendor)),
        "pid": hex(device.identity.map(|identity| identity.id.product)),
        "release": hex(device.identity.and_then(|identity| identity.release)),
        "model": controller.map(|controller| controller.model.name()),
        "identified_by": controller.map(|controller| controller.basis.name()),
        "likely_models": identified.likely.iter().map(|model| model.name()).collect::<Vec<_>>(),
        "packets": device.packets,
        "first_time": device.first.time.as_secs_f64(),
        "last_time": device.last_time.as_secs_f64(),
        "usage": usage.map(usage::json),
    })
}
