use anyhow::Result;

use crate::cli::destination::{Destination, Lists};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::say;
use crate::cli::reading;
use crate::export;
use crate::identify::{DeviceKind, Event, ReadOptions};
use crate::input::Input;
use crate::time::Window;
use crate::timeline::{ChangeFinder, Filter};

/// The interrupt and control transfers underneath
#[derive(clap::Args, Debug)]
#[command(after_help = "\
With --channel, only the transfers that changed one of those channels are listed.

Examples:
  denshark transfers drive.pcapng --direction output
  denshark transfers drive.pcapng --all --format csv")]
pub(in crate::cli) struct Transfers {
    #[command(flatten)]
    captures: Captures,
    /// List every device's transfers, not only the controllers'
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    destination: Destination<Lists>,
    #[command(flatten)]
    filters: Filters,
}

impl Transfers {
    pub fn run(self) -> Result<()> {
        let inputs = self.captures.resolve()?;
        let filter = self.filters.filter()?;
        let selection = self.filters.scope.selection();
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let mut writer = export::TransferFormat::new(format.syntax(), out.painter);
        let other_devices = self.all || selection.device.is_some();
        let options = ReadOptions {
            other_devices,
            ..ReadOptions::STATUSES
        };
        let mut wanted = TransferFilter::new(filter.clone());

        let mut scan = Input::open(&inputs, selection)?.into_scan(filter, options);
        reading::read_and_print(&mut scan, &mut out, |chunk, buffer| {
            for event in &chunk.events {
                let is_wanted = wanted.push(event);
                if is_wanted {
                    writer.transfer(event, buffer);
                }
            }
        })?;
        let found = if self.all && selection.is_everything() {
            scan.reader.summary().has_usb
        } else {
            scan.reader.device_summaries().iter().any(|summary| {
                summary.is_selected && (other_devices || summary.kind != DeviceKind::Other)
            })
        };
        scan.require(found, say)?;
        writer.header(&mut out.buffer);
        out.finish_after(&scan)?;
        scan.finish(say)
    }
}

/// Applies the filter flags to transfers.
struct TransferFilter {
    filter: Filter,
    /// With `--channel`, this finds the transfers that changed one of those channels.
    changes: Option<ChangeFinder>,
}

impl TransferFilter {
    fn new(filter: Filter) -> Self {
        let at_any_time = Filter {
            window: Window::default(),
            ..filter.clone()
        };
        let names_channels = !filter.channels.is_empty();
        let changes = names_channels.then(|| ChangeFinder::new(at_any_time));
        Self { filter, changes }
    }

    /// Takes in an event, and returns whether it is to be listed. Every event must come here,
    /// because each is compared with the state before it.
    fn push(&mut self, event: &Event<'_>) -> bool {
        if let Some(finder) = &mut self.changes {
            let changes = finder.find_in_event(event);
            if changes.is_empty() {
                return false;
            }
        }
        let transfer = &event.transfer;
        self.filter.window.contains(transfer.stamp.time) && self.filter.allows(transfer.direction())
    }
}
