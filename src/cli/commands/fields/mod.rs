mod draft;
mod json;
mod text;

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};

use crate::analysis::{FieldSurvey, StreamLayout};
use crate::cli::destination::{Destination, Format, Layouts};
use crate::cli::export_form::sealed;
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::{self, say};
use crate::cli::reading;
use crate::diagnosis::CapturePass;
use crate::identify::{Device, DeviceId, ReadOptions, Selection, attachment_groups};
use crate::input::Input;
use crate::model::{MAX_CHANNELS, Model};
use crate::text::{counted, listed};

/// What an unknown device's bytes appear to be
#[derive(clap::Args, Debug)]
#[command(
    mut_arg("model", |model| model.hide(true)),
    mut_arg("channel", |channel| channel.hide(true)),
    mut_arg("from", |from| from.help("Start here (90, 90.5s, 1:30.5 or 250ms)")),
    after_help = "\
For the best result, plug the device in after the capture has started, so that it holds a HID device's
report descriptor. Then move each handle through every notch, and press each button alone.

Examples:
  denshark fields unknown.pcapng
  denshark fields unknown.pcapng --device 1.5 --direction input
  denshark fields unknown.pcapng -o mine.toml"
)]
pub(in crate::cli) struct Fields {
    #[command(flatten)]
    captures: Captures,
    #[command(flatten)]
    destination: Destination<Layouts>,
    #[command(flatten)]
    filters: Filters,
}

impl Fields {
    pub fn run(self) -> Result<()> {
        let (inputs, filter) = (self.captures.resolve()?, self.filters.filter(false)?);
        let asked = self.filters.scope.selection();
        ensure!(
            asked.model.is_none_or(Model::is_raw) && filter.channels.is_empty(),
            "fields reads every byte, without a model; leave out --model and --channel, and choose with --device"
        );
        let (format, mut out) = self.destination.open(&inputs.paths, &[])?;
        let input = Input::capture(inputs.open(asked)?, Selection { model: Some(Model::raw()), ..asked })?;
        let mut survey = FieldSurvey::new(filter.clone());
        let mut pass = input.into_pass(filter, ReadOptions::default());
        reading::read(&mut pass, |chunk| {
            chunk.events.iter().for_each(|event| survey.push(event, chunk.devices))
        })?;
        pass.require_controller(say)?;

        let Some(device) = only_device(&pass, survey.attachments())? else {
            let is_filtered = pass.filter.is_narrowing() || pass.filter.direction.is_some();
            let advice = if is_filtered {
                "widen --from, --to or --direction"
            } else {
                "capture it while it is in use"
            };
            let name = pass.name.clone();
            pass.finish(say)?;
            bail!("{name} has no reports or outputs of this device, which is too little to tell; {advice}");
        };
        if survey.left_out > 0 {
            let payloads = counted(survey.left_out, "payload");
            messages::warning(format_args!("{payloads} left out, past the limit of {MAX_CHANNELS} streams"));
        }
        let streams = survey.finish(&device.hid);
        warn_of_descriptor(device, &streams);
        match format {
            Format::Json => out.json(&json::layout(device, &streams)),
            Format::Toml => {
                let Some(draft) = draft::model_file(device, &streams) else {
                    bail!(
                        "{} has no payload of {} that a model file can describe; leave out --format toml to see what it has",
                        pass.name,
                        device.address
                    );
                };
                out.line(sealed(&draft.text));
                for note in draft.notes {
                    messages::note(note);
                }
            }
            _ => text::write(&mut out, device, &streams),
        }
        out.finish()?;
        pass.finish(say)
    }
}

/// Lays out the streams as JSON and as a draft, and returns the draft.
#[cfg(fuzzing)]
pub(crate) fn json_and_draft(device: &Device, streams: &[StreamLayout]) -> Option<String> {
    json::layout(device, streams);
    draft::model_file(device, streams).map(|draft| draft.text)
}

/// The one device that all these attachments belong to, or an error if they belong to several. This is checked
/// after reading, because a pipe cannot be searched beforehand, and an address can pass to another product.
fn only_device<'a>(pass: &'a CapturePass, attachments: &BTreeSet<DeviceId>) -> Result<Option<&'a Device>> {
    let mut all_identified = pass.reader.identified_devices();
    all_identified.retain(|identified| attachments.contains(&identified.device.id));
    let devices: Vec<_> = attachments.iter().map(|id| &pass.reader.devices()[*id]).collect();
    let names: BTreeSet<_> = devices.iter().map(|device| text::device_name(device)).collect();

    let identities = || devices.iter().filter_map(|device| device.identity);
    let are_unlike = identities().zip(identities().skip(1)).any(|(one, next)| one.contradicts(next));
    if are_unlike || attachment_groups(&all_identified).len() > 1 {
        let shares_address = devices.iter().all(|device| device.address == devices[0].address);
        let flags = if shares_address { "--from or --to" } else { "--device BUS.ADDRESS" };
        bail!(
            "{} has {}, whose bytes would be mixed; add {flags} to choose one",
            pass.name,
            listed(names, "and")
        );
    }
    if names.len() > 1 {
        messages::note(format_args!(
            "{} count as one device that was plugged in again",
            listed(names, "and")
        ));
    }
    let best_described = |device: &&Device| {
        (device.hid.declare_reports(), !device.hid.all().is_empty(), device.identity.is_some())
    };
    Ok(devices.into_iter().rev().max_by_key(best_described))
}

fn warn_of_descriptor(device: &Device, streams: &[StreamLayout]) {
    let mut warnings = Vec::new();
    for stream in streams {
        for doubt in &stream.descriptor_doubts {
            warnings
                .push(format!("{}: the report descriptor for {} {doubt}", device.address, stream.carrier));
        }
    }
    warnings.dedup();
    for warning in warnings {
        messages::warning(warning);
    }
}
