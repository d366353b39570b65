use anyhow::{Result, ensure};

use crate::cli::destination::{Destination, Timelines};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::{self, say};
use crate::cli::output::{Format, Output};
use crate::cli::reading;
use crate::cli::search_check::SearchCheck;
use crate::export::{RowFormat, StretchFormat, Svg, Syntax, Text, TimelineFormat, Vcd, WideFormat};
use crate::identify::ReadOptions;
use crate::input::{Input, InputPaths};
use crate::model::Transitions;
use crate::scan::Scan;
use crate::text::name_of;
use crate::timeline::{ChangeFinder, Filter, MatchFinder, StateForm, StretchFinder};

/// What the driver did and what the game showed
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark timeline drive.pcapng
  denshark timeline drive.pcapng --channel brake,power --settled --from 1:30
  denshark timeline drive.pcapng --when rumble_left=on --channel speed,brake --wide
  denshark timeline drive.pcapng --while 'speed>atc_limit' --channel speed,atc_limit
  denshark timeline drive.pcapng --wide -o drive.csv
  denshark timeline drive.pcapng -o drive.svg")]
pub(in crate::cli) struct Timeline {
    #[command(flatten)]
    captures: Captures,
    /// Leave out the transitions that handles report between notches
    #[arg(long)]
    settled: bool,
    /// Only the state whenever this becomes true: brake=emergency, 'speed>200 and door_lamp=on',
    /// 'speed falls'
    #[arg(long, value_name = "CONDITION")]
    when: Option<String>,
    /// A row for each stretch in which this is true, with its duration: 'speed>atc_limit'
    #[arg(long = "while", value_name = "CONDITION", conflicts_with = "when")]
    while_true: Option<String>,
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
        let inputs = self.captures.resolve()?;
        let mut filter = self.filters.filter()?;
        filter.transitions = Transitions::skipped_if(self.settled);
        let selection = self.filters.scope.selection().with_unknown_as_raw();
        let (mut format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        if self.wide && !self.destination.names_format() {
            format = Format::Csv;
        }
        self.require_flags_to_suit(format)?;

        let input = Input::open(&inputs, selection)?;
        if let Some(search) = &self.while_true {
            let writer = match format.syntax() {
                Some(syntax) => StretchFormat::table(wide_format(syntax, &filter, &input)),
                None => StretchFormat::text(out.painter),
            };
            let mut scan = input.into_scan(filter, ReadOptions::default());
            write_stretches(&mut scan, search, writer, &mut out)?;
            return scan.finish(say);
        }
        if format == Format::Csv && self.when.is_none() {
            warn_of_closing_pause(&input);
        }
        let mut writer: Box<dyn TimelineFormat> = match (format, format.syntax()) {
            (_, Some(syntax)) if self.wide => Box::new(wide_format(syntax, &filter, &input)),
            (_, Some(syntax)) => Box::new(RowFormat::new(syntax)),
            (Format::Vcd, _) => Box::new(Vcd::new(filter.clone(), self.split_bits)),
            (Format::Svg, _) => Box::new(Svg::new(&title(&inputs), filter.clone())),
            _ => Box::new(Text::new(out.painter)),
        };
        let mut scan = input.into_scan(filter, ReadOptions::default());
        match &self.when {
            Some(search) => {
                let form = if self.wide {
                    StateForm::Whole
                } else {
                    StateForm::ByPayload
                };
                write_matches(&mut scan, search, form, &mut *writer, &mut out)?;
            }
            None => write_changes(&mut scan, &mut *writer, &mut out)?,
        }
        if let Some(omissions) = writer.omissions() {
            messages::warning(omissions);
        }
        scan.finish(say)
    }

    fn require_flags_to_suit(&self, format: Format) -> Result<()> {
        if self.split_bits {
            ensure!(format == Format::Vcd, "--split-bits is for --format vcd");
        }
        if self.wide {
            ensure!(
                format.syntax().is_some(),
                "--wide is for --format csv or jsonl"
            );
        }
        let is_chart = matches!(format, Format::Vcd | Format::Svg);
        if self.when.is_some() {
            ensure!(!is_chart, "--when is for --format text, csv or jsonl");
        }
        if self.while_true.is_some() {
            ensure!(!is_chart, "--while is for --format text, csv or jsonl");
        }
        Ok(())
    }
}

fn warn_of_closing_pause(input: &Input) {
    if let Some(end) = input.end_of_closing_pause() {
        messages::warning(format!(
            "{} lasts until {}, but a timeline ends at its last change; before you replay the \
             export, add a last row that has only that time",
            input.name,
            end.brief()
        ));
    }
}

fn wide_format(syntax: Syntax, filter: &Filter, input: &Input) -> WideFormat {
    // A CSV header names every model's channels, so the input is read once beforehand to find them.
    let models = if syntax == Syntax::Csv {
        input.models_ahead()
    } else {
        Vec::new()
    };
    WideFormat::new(syntax, filter.clone(), models.into_iter())
}

/// The file's name without its folder, because a chart gets shared and the folder may be private.
fn title(inputs: &InputPaths) -> String {
    let name = inputs.paths.first().and_then(|path| path.file_name());
    name_of(name.unwrap_or_default().as_ref())
}

pub(super) fn write_changes(
    scan: &mut Scan,
    writer: &mut dyn TimelineFormat,
    out: &mut Output,
) -> Result<()> {
    let mut finder = ChangeFinder::new(scan.filter.clone());
    reading::read_and_print(scan, out, |chunk, rows| {
        writer.write(finder.find(chunk), rows);
    })?;
    scan.require_controller(say)?;
    let last_changes = finder.finish(scan.end());
    writer.write(last_changes, &mut out.buffer);
    finish(scan, writer, out)
}

fn write_matches(
    scan: &mut Scan,
    search: &str,
    form: StateForm,
    writer: &mut dyn TimelineFormat,
    out: &mut Output,
) -> Result<()> {
    let mut finder = MatchFinder::new(search, scan.filter.clone(), form);
    let mut check = SearchCheck::new("--when", search, scan);
    let mut has_rows = false;
    reading::read_and_print(scan, out, |chunk, rows| {
        check.warn_early(&chunk.events);
        let states = finder.find(&chunk.events);
        has_rows |= !states.is_empty();
        writer.write(states, rows);
    })?;
    scan.require_controller(say)?;
    if !has_rows {
        check.explain_lack_of_rows(scan)?;
    }
    finish(scan, writer, out)
}

fn write_stretches(
    scan: &mut Scan,
    search: &str,
    mut writer: StretchFormat,
    out: &mut Output,
) -> Result<()> {
    let mut finder = StretchFinder::new(search, scan.filter.clone());
    let mut check = SearchCheck::new("--while", search, scan);
    let mut has_rows = false;
    reading::read_and_print(scan, out, |chunk, rows| {
        check.warn_early(&chunk.events);
        let stretches = finder.find(chunk);
        has_rows |= !stretches.is_empty();
        writer.write(stretches, rows);
    })?;
    scan.require_controller(say)?;
    let last_stretches = finder.finish(scan.end());
    if has_rows || !last_stretches.is_empty() {
        check.note_lack_of_length(scan);
    } else {
        check.explain_lack_of_rows(scan)?;
    }
    writer.write(last_stretches, &mut out.buffer);
    writer.finish(&scan.controllers(), &mut out.buffer);
    out.finish_after(scan)?;
    if let Some(omissions) = writer.omissions() {
        messages::warning(omissions);
    }
    Ok(())
}

fn finish(scan: &Scan, writer: &mut dyn TimelineFormat, out: &mut Output) -> Result<()> {
    out.flush_with(|file| writer.finish(scan.end(), scan.reader.devices(), file))?;
    out.finish_after(scan)
}
