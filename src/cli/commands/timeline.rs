use anyhow::{Result, ensure};

use crate::cli::destination::{Destination, Timelines};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::{self, say};
use crate::cli::output::{Format, Output};
use crate::cli::reading;
use crate::diagnosis::CapturePass;
use crate::export::{RowFormat, Svg, Syntax, Text, TimelineFormat, Vcd, WideFormat};
use crate::identify::ReadOptions;
use crate::input::{Input, InputPaths};
use crate::text::name_of;
use crate::timeline::ChangeFinder;

/// What the driver did and what the game showed
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark timeline drive.pcapng
  denshark timeline drive.pcapng --channel brake,power --settled --from 1:30
  denshark timeline drive.pcapng --wide -o drive.csv
  denshark timeline drive.pcapng -o drive.svg")]
pub(in crate::cli) struct Timeline {
    #[command(flatten)]
    captures: Captures,
    /// Leave out the transitions that handles report between notches
    #[arg(long)]
    settled: bool,
    /// In CSV and JSON Lines, a row per payload and a column per channel
    #[arg(long)]
    wide: bool,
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
        let (inputs, filter) = (self.captures.resolve()?, self.filters.filter(self.settled)?);
        let selection = self.filters.scope.selection().with_unknown_as_raw();
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let format = if self.wide && !self.destination.names_format() { Format::Csv } else { format };
        ensure!(format == Format::Vcd || !self.split_bits, "--split-bits is for --format vcd");
        ensure!(format.syntax().is_some() || !self.wide, "--wide is for --format csv or jsonl");
        let input = Input::open(&inputs, selection)?;
        if let (Format::Csv, Some(end)) = (format, input.end_of_closing_pause()) {
            messages::warning(format!(
                "{} lasts until {}, but a timeline ends at its last change; before you replay the export, \
                 add a last row that has only that time",
                input.name,
                end.brief()
            ));
        }
        let mut writer: Box<dyn TimelineFormat> = match (format, format.syntax()) {
            (_, Some(syntax)) if self.wide => {
                // The header names every model's channels, so the input is read once beforehand to find the
                // models.
                let models = if syntax == Syntax::Csv { input.models_ahead() } else { Vec::new() };
                Box::new(WideFormat::new(syntax, filter.clone(), models.into_iter()))
            }
            (_, Some(syntax)) => Box::new(RowFormat::new(syntax)),
            (Format::Vcd, _) => Box::new(Vcd::new(filter.clone(), self.split_bits)),
            (Format::Svg, _) => Box::new(Svg::new(&title(&inputs), filter.clone())),
            _ => Box::new(Text::new(out.painter)),
        };
        let mut pass = input.into_pass(filter, ReadOptions::default());
        write(&mut pass, &mut *writer, &mut out)?;
        writer.omissions().into_iter().for_each(messages::warning);
        pass.finish(say)
    }
}

/// The file's name without its folder, because a chart gets shared and the folder may be private.
fn title(inputs: &InputPaths) -> String {
    let name = inputs.paths.first().and_then(|path| path.file_name()).unwrap_or_default();
    name_of(name.as_ref())
}

pub(super) fn write(pass: &mut CapturePass, writer: &mut dyn TimelineFormat, out: &mut Output) -> Result<()> {
    let mut changes = ChangeFinder::new(pass.filter.clone());
    reading::stream(pass, out, |chunk, rows| writer.write(changes.find(&chunk.events, chunk.devices), rows))?;
    pass.require_controller(say)?;
    let (devices, end) = (pass.reader.devices(), pass.end());
    writer.write(changes.finish(devices, end), &mut out.buffer);
    out.flush_with(|stream| writer.finish(end, devices, stream))?;
    out.finish_after(pass)
}
