use anyhow::{Result, ensure};

use crate::capture::Source;
use crate::cli::captures::Captures;
use crate::cli::destination::{Destination, Format, Timelines};
use crate::cli::flags::Filters;
use crate::cli::output::Output;
use crate::cli::pass::CapturePass;
use crate::export::{RowFormat, Svg, Text, TimelineFormat, Vcd};
use crate::identify::{ReadOptions, Selection};
use crate::text::name_of;
use crate::timeline::{Changes, Filter};

/// What the driver did and what the game showed
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark timeline drive.pcapng
  denshark timeline drive.pcapng --channel brake,power --settled --from 1:30
  denshark timeline drive.pcapng -o drive.svg")]
pub(in crate::cli) struct Timeline {
    #[command(flatten)]
    captures: Captures,
    /// Leave out the transitions that handles report between notches
    #[arg(long)]
    settled: bool,
    /// In VCD, write a wire per bit instead of vectors, which PulseView 0.4 cannot read
    #[arg(long)]
    split_bits: bool,
    #[command(flatten)]
    destination: Destination<Timelines>,
    #[command(flatten)]
    filters: Filters,
}

impl Timeline {
    pub fn run(self) -> Result<()> {
        let (sources, filter) = (self.captures.sources()?, self.filters.filter(self.settled)?);
        let (format, mut out) = self.destination.open(&self.captures.paths)?;
        ensure!(format == Format::Vcd || !self.split_bits, "--split-bits is for --format vcd");
        let mut writer: Box<dyn TimelineFormat> = match (format, format.syntax()) {
            (_, Some(syntax)) => Box::new(RowFormat::new(syntax)),
            (Format::Vcd, _) => Box::new(Vcd::new(filter.clone(), self.split_bits)),
            (Format::Svg, _) => Box::new(Svg::new(&self.title(), filter.clone())),
            _ => Box::new(Text::new(out.painter)),
        };
        write(sources, self.filters.scope.selection(), filter, &mut *writer, &mut out)?.conclude()
    }

    /// The file's name alone: a chart gets shared, and its folder is nobody's business.
    fn title(&self) -> String {
        let name = self.captures.paths.first().and_then(|path| path.file_name()).unwrap_or_default();
        name_of(name.as_ref())
    }
}

pub(super) fn write(
    sources: Vec<Source>,
    selection: Selection,
    filter: Filter,
    writer: &mut dyn TimelineFormat,
    out: &mut Output,
) -> Result<CapturePass> {
    let mut changes = Changes::new(filter.clone());
    let mut pass =
        CapturePass::run(sources, selection, filter, ReadOptions::default(), out, |event, buffer| {
            changes.push(event, &mut |change| writer.change(change, buffer));
        })?;
    pass.require_controller()?;
    let (devices, end) = (pass.reader.devices(), pass.end());
    changes.finish(Some(devices), end, &mut |change| writer.change(change, &mut out.buffer));
    out.finish_with(|stream| writer.finish(end, devices, stream))?;
    Ok(pass)
}
