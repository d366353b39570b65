use std::io::{self, IsTerminal};

use anyhow::{Context, Result, ensure};

use crate::capture::Source;
use crate::cli::captures::Captures;
use crate::cli::flags::Filters;
use crate::cli::pass::CapturePass;
use crate::cli::signals;
use crate::identify::{EventReader, ReadOptions};
use crate::tui;
use crate::usb::{DeviceAddress, parse_address};

/// Browse the timeline, with the cab beside it
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Press ? inside for the keys. --from and --to set the first window, and --channel and --direction
the lanes that are shown at first.

Examples:
  denshark view drive.pcapng
  dumpcap -i usbmon1 -w - | denshark view -")]
pub(in crate::cli) struct View {
    #[command(flatten)]
    captures: Captures,
    /// The attached controller that a marked range is replayed on, as `devices` lists it
    #[arg(long, value_name = "BUS.ADDRESS", value_parser = parse_address)]
    target: Option<DeviceAddress>,
    #[command(flatten)]
    filters: Filters,
}

impl View {
    pub fn run(self) -> Result<()> {
        let (sources, filter) = (self.captures.sources()?, self.filters.filter(false)?);
        ensure!(
            io::stdout().is_terminal(),
            "view needs a terminal; for a file or a pipe, use `denshark timeline`"
        );
        let (name, selection) = (CapturePass::name_of(&sources), self.filters.scope.selection());
        let options = tui::Options {
            name: name.clone(),
            size: Source::total_size(&sources),
            filter: filter.clone(),
            target: self.target,
            is_coloured: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            ending_signals: &signals::ENDING,
        };
        let reader = EventReader::new(sources, selection, ReadOptions::STATUSES);
        let finished =
            signals::deferred(|stop| tui::browse(reader, options, stop)).context("the terminal failed")?;
        signals::check()?;
        let Some((reader, error)) = finished else { return Ok(()) };
        let mut pass = CapturePass::finished(name, *reader, selection, filter, error);
        pass.require_controller()?;
        pass.conclude()
    }
}
