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
        let inputs = self.captures.resolve()?;
        let filter = self.filters.filter()?;
        let selection = self.filters.scope.selection();
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let mut usages = Usages::new(filter.clone());
        let mut preference = DevicesPreference::default();
        let mut scan = Input::open(&inputs, selection)?.into_scan(filter, ReadOptions::STATUSES);
        reading::read(&mut scan, |chunk| {
            for event in &chunk.events {
                usages.push(event);
                preference.push(event);
            }
        })?;
        let found = if selection.is_everything() {
            scan.reader.summary().has_usb
        } else {
            let summaries = scan.reader.device_summaries();
            summaries.iter().any(|summary| summary.is_selected)
        };
        scan.require(found, say)?;

        let devices = usages.of_selected_devices(&scan);
        // Wireshark cannot open a text log, so its plug-in needs no preference for one.
        let preference = if scan.reader.summary().is_binary {
            let summaries = devices.iter().map(|device| &device.summary);
            preference.value(selection.catalogue(), summaries)
        } else {
            None
        };
        match format {
            Format::Json => out.json(&json::Info::new(&scan.reader, &devices, preference)),
            _ => reports::info::write(&mut out, &scan, &devices, preference),
        }
        out.finish_after(&scan)?;
        for device in &devices {
            warn_of_unlisted_requests(device);
        }
        scan.finish(say)
    }
}

fn warn_of_unlisted_requests(device: &UsedDevice<'_>) {
    if let Some(usage) = &device.usage
        && usage.requests.left_out > 0
    {
        let address = device.summary.device.address;
        let requests = counted(usage.requests.left_out, "request");
        messages::warning(format_args!(
            "{address}: {requests} not listed, since there are too many different ones; `denshark \
             transfers` has all"
        ));
    }
}
