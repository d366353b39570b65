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
        let mut scan = Input::open(&inputs, selection)?.into_scan(filter, ReadOptions::STATUSES);
        reading::read(&mut scan, |chunk| {
            for event in &chunk.events {
                usages.push(event);
                preference.push(event);
            }
        })?;
        let has_selected = scan
            .reader
            .device_summaries()
            .iter()
            .any(|summary| summary.is_selected);
        scan.require(
            if selection.is_everything() {
                scan.reader.summary().has_usb
            } else {
                has_selected
            },
            say,
        )?;

        let (summary, devices) = (scan.reader.summary(), usages.of_selected_devices(&scan));
        let summaries = devices.iter().map(|device| &device.summary);
        let preference = preference
            .value(selection.catalogue(), summaries)
            .filter(|_| summary.is_binary);
        match format {
            Format::Json => out.json(&json::Info::new(&scan.reader, &devices, preference)),
            _ => reports::info::write(&mut out, &scan, &devices, preference),
        }
        out.finish_after(&scan)?;
        for UsedDevice { summary, usage } in &devices {
            if let Some(left_out @ 1..) = usage.as_ref().map(|usage| usage.requests.left_out) {
                let (address, requests) = (summary.device.address, counted(left_out, "request"));
                messages::warning(format_args!(
                    "{address}: {requests} not listed, since there are too many different ones; `denshark transfers` has all"
                ));
            }
        }
        scan.finish(say)
    }
}
