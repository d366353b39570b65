use anyhow::Result;

use crate::cli::destination::{Destination, Lists};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::say;
use crate::cli::reading;
use crate::export;
use crate::identify::{DeviceKind, ReadOptions};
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
        let (inputs, filter) = (self.captures.resolve()?, self.filters.filter(false)?);
        let selection = self.filters.scope.selection();
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let mut writer = export::TransferFormat::new(format.syntax(), out.painter);
        let other_devices = self.all || selection.device.is_some();
        let options = ReadOptions {
            other_devices,
            ..ReadOptions::STATUSES
        };
        let mut changes = (!filter.channels.is_empty()).then(|| {
            ChangeFinder::new(Filter {
                window: Window::default(),
                ..filter.clone()
            })
        });

        let mut scan = Input::open(&inputs, selection)?.into_scan(filter.clone(), options);
        reading::read_and_print(&mut scan, &mut out, |chunk, buffer| {
            for event in &chunk.events {
                let has_wanted_change = changes.as_mut().is_none_or(|changes| {
                    !changes
                        .find(std::slice::from_ref(event), chunk.devices)
                        .is_empty()
                });
                if has_wanted_change
                    && filter.window.contains(event.transfer.stamp.time)
                    && filter.allows(event.transfer.direction())
                {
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
