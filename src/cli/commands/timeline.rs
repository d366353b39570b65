use anyhow::{Result, anyhow, ensure};

use crate::cli::destination::{Destination, Timelines};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::{self, say};
use crate::cli::output::{Format, Output};
use crate::cli::reading;
use crate::export::{RowFormat, Svg, Syntax, Text, TimelineFormat, Vcd, WideFormat};
use crate::identify::ReadOptions;
use crate::input::{Input, InputPaths};
use crate::model::Model;
use crate::scan::Scan;
use crate::text::{Quoted, name_of};
use crate::timeline::search::Search;
use crate::timeline::{ChangeFinder, Filter, When};

/// What the driver did and what the game showed
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark timeline drive.pcapng
  denshark timeline drive.pcapng --channel brake,power --settled --from 1:30
  denshark timeline drive.pcapng --when rumble_left=on --channel speed,brake --wide
  denshark timeline drive.pcapng --wide -o drive.csv
  denshark timeline drive.pcapng -o drive.svg")]
pub(in crate::cli) struct Timeline {
    #[command(flatten)]
    captures: Captures,
    /// Leave out the transitions that handles report between notches
    #[arg(long)]
    settled: bool,
    /// Only the state whenever this becomes true: brake=emergency, 'speed>200 and door_lamp=on', 'speed falls'
    #[arg(long, value_name = "CONDITION")]
    when: Option<String>,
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
        let when = self.when.map(|search| When {
            search,
            is_one_change: self.wide,
        });
        let filter = Filter { when, ..filter };
        let selection = self.filters.scope.selection().with_unknown_as_raw();
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let format = if self.wide && !self.destination.names_format() {
            Format::Csv
        } else {
            format
        };
        ensure!(
            format == Format::Vcd || !self.split_bits,
            "--split-bits is for --format vcd"
        );
        ensure!(
            format.syntax().is_some() || !self.wide,
            "--wide is for --format csv or jsonl"
        );
        let is_chart = matches!(format, Format::Vcd | Format::Svg);
        ensure!(
            !is_chart || filter.when.is_none(),
            "--when is for --format text, csv or jsonl"
        );
        let input = Input::open(&inputs, selection)?;
        if let (Format::Csv, None, Some(end)) = (format, &filter.when, input.end_of_closing_pause())
        {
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
                let models = if syntax == Syntax::Csv {
                    input.models_ahead()
                } else {
                    Vec::new()
                };
                Box::new(WideFormat::new(syntax, filter.clone(), models.into_iter()))
            }
            (_, Some(syntax)) => Box::new(RowFormat::new(syntax)),
            (Format::Vcd, _) => Box::new(Vcd::new(filter.clone(), self.split_bits)),
            (Format::Svg, _) => Box::new(Svg::new(&title(&inputs), filter.clone())),
            _ => Box::new(Text::new(out.painter)),
        };
        let mut scan = input.into_scan(filter, ReadOptions::default());
        write(&mut scan, &mut *writer, &mut out)?;
        writer.omissions().into_iter().for_each(messages::warning);
        scan.finish(say)
    }
}

/// The file's name without its folder, because a chart gets shared and the folder may be private.
fn title(inputs: &InputPaths) -> String {
    let name = inputs
        .paths
        .first()
        .and_then(|path| path.file_name())
        .unwrap_or_default();
    name_of(name.as_ref())
}

pub(super) fn write(
    scan: &mut Scan,
    writer: &mut dyn TimelineFormat,
    out: &mut Output,
) -> Result<()> {
    let (mut finder, when) = (
        ChangeFinder::new(scan.filter.clone()),
        scan.filter.when.clone(),
    );
    // A live capture may run for long, so a search that its first controller cannot take is named at once.
    let (mut unchecked, mut has_rows) = (when.as_ref().filter(|_| scan.reader.is_live()), false);
    reading::read_and_print(scan, out, |chunk, rows| {
        let mut models = chunk
            .events
            .iter()
            .filter_map(|event| Some(event.controller?.model));
        if let Some(when) = unchecked
            && let Some(model) = models.find(|model| !model.is_tableless())
        {
            require_searchable(when, &[model]).unwrap_or_else(messages::warning);
            unchecked = None;
        }
        let changes = finder.find(&chunk.events, chunk.devices);
        has_rows |= !changes.is_empty();
        writer.write(changes, rows);
    })?;
    scan.require_controller(say)?;
    if let Some(when) = when.filter(|_| !has_rows) {
        require_searchable(
            &when,
            &Vec::from_iter(scan.controllers().iter().map(|found| found.model)),
        )?;
        messages::note(format_args!(
            "--when {} gives no rows",
            Quoted(&when.search)
        ));
    }
    let (devices, end) = (scan.reader.devices(), scan.end());
    writer.write(finder.finish(devices, end), &mut out.buffer);
    out.flush_with(|file| writer.finish(end, devices, file))?;
    out.finish_after(scan)
}

/// Fails if the search makes sense for none of the models, and says what is wrong with it for the first.
fn require_searchable(when: &When, models: &[&Model]) -> Result<()> {
    let problems: Option<Vec<_>> = models
        .iter()
        .map(|model| Search::parse(&when.search, model).err())
        .collect();
    problems
        .iter()
        .flatten()
        .next()
        .map_or(Ok(()), |problem| Err(anyhow!("--when: {problem}")))
}
