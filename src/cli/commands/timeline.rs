use anyhow::{Result, ensure};

use crate::cli::captures::{Captures, InputPaths};
use crate::cli::destination::{Destination, Format, Timelines};
use crate::cli::flags::Filters;
use crate::cli::input::Input;
use crate::cli::messages;
use crate::cli::output::Output;
use crate::cli::pass::CapturePass;
use crate::export::{RowFormat, Svg, Syntax, Text, TimelineFormat, Vcd, WideFormat};
use crate::identify::{IdentifiedDevice, ReadOptions};
use crate::text::name_of;
use crate::timeline::{ChangeFinder, Filter};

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
                let reader = (syntax == Syntax::Csv).then(|| input.preread(input.selection)).flatten();
                let all_identified =
                    reader.as_ref().map(|reader| reader.identified_devices()).unwrap_or_default();
                let models = all_identified
                    .iter()
                    .filter_map(IdentifiedDevice::selected_controller)
                    .map(|controller| controller.model);
                Box::new(WideFormat::new(syntax, filter.clone(), models))
            }
            (_, Some(syntax)) => Box::new(RowFormat::new(syntax)),
            (Format::Vcd, _) => Box::new(Vcd::new(filter.clone(), self.split_bits)),
            (Format::Svg, _) => Box::new(Svg::new(&title(&inputs), filter.clone())),
            _ => Box::new(Text::new(out.painter)),
        };
        let pass = write(input, filter, &mut *writer, &mut out)?;
        writer.omissions().into_iter().for_each(messages::warning);
        pass.conclude()
    }
}

/// The file's name without its folder, because a chart gets shared and the folder may be private.
fn title(inputs: &InputPaths) -> String {
    let name = inputs.paths.first().and_then(|path| path.file_name()).unwrap_or_default();
    name_of(name.as_ref())
}

pub(super) fn write(
    input: Input,
    filter: Filter,
    writer: &mut dyn TimelineFormat,
    out: &mut Output,
) -> Result<CapturePass> {
    let mut changes = ChangeFinder::new(filter.clone());
    let mut pass = CapturePass::run(input, filter, ReadOptions::default(), out, |chunk, buffer| {
        writer.write(changes.find(&chunk.events, chunk.devices), buffer);
    })?;
    pass.require_controller()?;
    let (devices, end) = (pass.reader.devices(), pass.end());
    writer.write(changes.finish(devices, end), &mut out.buffer);
    out.finish_with(|stream| writer.finish(end, devices, stream))?;
    Ok(pass)
}
