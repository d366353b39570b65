use anyhow::Result;

use crate::analysis::{Usages, UsedDevice};
use crate::cli::destination::{Destination, Reports};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::{self, say};
use crate::cli::output::Format;
use crate::cli::{json, reading, reports};
use crate::export::DevicesPreference;
use crate::identify::ReadOptions;
use crate::input::Input;
use crate::text::counted;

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
        let (mut usages, mut preference) =
            (Usages::new(filter.clone()), DevicesPreference::default());
        let mut pass = Input::open(&inputs, selection)?.into_pass(filter, ReadOptions::STATUSES);
        reading::read(&mut pass, |chunk| {
            for event in &chunk.events {
                usages.push(event);
                preference.push(event);
            }
        })?;
        let has_selected = pass
            .reader
            .identified_devices()
            .iter()
            .any(|identified| identified.is_selected);
        pass.require(
            if selection.is_everything() {
                pass.reader.summary().has_usb
            } else {
                has_selected
            },
            say,
        )?;

        let (summary, devices) = (pass.reader.summary(), usages.of_selected_devices(&pass));
        let all_identified = devices.iter().map(|device| &device.identified);
        let preference = preference
            .value(selection.catalogue(), all_identified)
            .filter(|_| summary.is_binary);
        match format {
            Format::Json => out.json(&json::Info::new(&pass.reader, &devices, preference)),
            _ => reports::info::write(&mut out, &pass, &devices, preference),
        }
        out.finish_after(&pass)?;
        for UsedDevice { identified, usage } in &devices {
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
