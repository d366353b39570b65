mod report;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::ValueHint;

use self::report::Report;
use crate::analysis::{Comparison, DiffOptions, Side, SideBuilder, Usages};
use crate::cli::destination::{Destination, Format, Reports};
use crate::cli::flags::{ArchiveFlags, Filters, parse_model, parse_span};
use crate::cli::messages::{self, say};
use crate::cli::{Verdict, reading};
use crate::identify::{ReadOptions, Selection};
use crate::input::{CaptureOrSequence, Input, InputPaths, is_standard_stream};
use crate::model::{Model, PairOrder};
use crate::time::Time;
use crate::timeline::{ChangeFinder, Filter};
use crate::usb::{DeviceAddress, Direction, parse_address};

const PER_SIDE: &str = "One side only";

/// Where two captures or sequences differ
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Each channel's values are compared in order. Timing, capture format and device address are
ignored. The exit status is 1 if there is a difference. Clear differences in the hosts' habits, such
as how often they write, are shown at the end and not counted.

It is for two runs with the same input. For two human drives, use `check` and `fields`.

Examples:
  denshark diff original.pcapng my-emulator.pcapng --direction output
  denshark diff original.pcapng my-emulator.pcapng --tolerance 20ms
  denshark diff original.pcapng adapter.pcapng --device-b 1.7 --model-b shinkansen --strict")]
pub(in crate::cli) struct Diff {
    /// The capture or sequence to compare against
    #[arg(value_hint = ValueHint::FilePath)]
    a: PathBuf,
    /// The one that should be like it
    #[arg(value_hint = ValueHint::FilePath)]
    b: PathBuf,
    #[command(flatten)]
    archive: ArchiveFlags,
    /// Compare timing as well, counted from each side's first row, and allow this much
    #[arg(long, value_name = "TIME", value_parser = parse_span)]
    tolerance: Option<Time>,
    /// Leave out the transitions that handles report between notches
    #[arg(long)]
    settled: bool,
    /// Count unused bits, unknown requests and a Type 2's byte order as differences too
    #[arg(long)]
    strict: bool,
    /// Show this many differences per channel; 0 shows all
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    #[command(flatten)]
    destination: Destination<Reports>,
    #[command(flatten)]
    filters: Filters,
    /// Like --device, for A
    #[arg(long, value_name = "BUS.ADDRESS", value_parser = parse_address, help_heading = PER_SIDE)]
    device_a: Option<DeviceAddress>,
    /// Like --device, for B
    #[arg(long, value_name = "BUS.ADDRESS", value_parser = parse_address, help_heading = PER_SIDE)]
    device_b: Option<DeviceAddress>,
    /// Like --model, for A
    #[arg(long, value_name = "MODEL", value_parser = parse_model, help_heading = PER_SIDE)]
    model_a: Option<&'static Model>,
    /// Like --model, for B
    #[arg(long, value_name = "MODEL", value_parser = parse_model, help_heading = PER_SIDE)]
    model_b: Option<&'static Model>,
    /// Like --entry, for A
    #[arg(long, value_name = "NAME", help_heading = PER_SIDE)]
    entry_a: Option<String>,
    /// Like --entry, for B
    #[arg(long, value_name = "NAME", help_heading = PER_SIDE)]
    entry_b: Option<String>,
}

impl Diff {
    pub fn run(self) -> Result<Verdict> {
        ensure!(
            !is_standard_stream(&self.a) || !is_standard_stream(&self.b),
            "only one side can be standard input"
        );
        let shared = self.filters.scope.selection().with_unknown_as_raw();
        let selections =
            [(self.device_a, self.model_a), (self.device_b, self.model_b)].map(|(device, model)| Selection {
                device: device.or(shared.device),
                model: model.or(shared.model),
                ..shared
            });
        let models = selections.map(|selection| selection.model);
        let [a, b] = [
            self.resolve(&self.a, self.entry_a.as_deref())?,
            self.resolve(&self.b, self.entry_b.as_deref())?,
        ];
        let (format, mut out) = self.destination.open(&[&a.paths[..], &b.paths].concat(), &models)?;
        let filter = self.filters.filter_for(self.settled, &models)?;

        let open =
            |paths: InputPaths, selection| CaptureOrSequence::new(paths.open_stored(selection)?, selection);
        let inputs = [open(a, selections[0])?, open(b, selections[1])?];
        let is_sequence = inputs.each_ref().map(|input| matches!(input, CaptureOrSequence::Sequence(..)));
        ensure!(
            !is_sequence.contains(&true) || filter.allows(Direction::Output),
            "a sequence has only outputs, so leave out --direction input"
        );
        // A sequence may fit several models, and then takes the other side's model. So the other side is read
        // first.
        let [a, b] = inputs;
        let [(a_name, mut a), (b_name, mut b)] = if is_sequence[0] {
            let [b, a] = read_in_turn([(b, "b"), (a, "a")], &filter)?;
            [a, b]
        } else {
            read_in_turn([(a, "a"), (b, "b")], &filter)?
        };
        if is_sequence.contains(&true) && [a.keep_outputs(), b.keep_outputs()].contains(&true) {
            messages::note("a sequence has only outputs, so the inputs were not compared");
        }

        let mixes_models = self.model_a.is_some() || self.model_b.is_some();
        let comparison = Comparison::new(
            [&a, &b],
            DiffOptions { tolerance: self.tolerance, is_strict: self.strict, mixes_models },
        );
        ensure!(
            comparison.rows != [0, 0] || !filter.is_narrowing(),
            "neither side has a row that the filters let through"
        );
        let limit = if self.limit == 0 { usize::MAX } else { self.limit };
        let report = Report {
            comparison: &comparison,
            sides: [&a, &b],
            names: [&a_name, &b_name],
            is_sequence,
            limit,
        };
        if format == Format::Json {
            out.json(&report.json());
        } else {
            report.write(&mut out);
        }
        out.finish()?;
        Ok(if comparison.count() == 0 { Verdict::Done } else { Verdict::Found })
    }

    fn resolve(&self, path: &Path, entry: Option<&str>) -> Result<InputPaths> {
        InputPaths::resolve(&[path.to_owned()], entry.or(self.archive.entry.as_deref()))
    }
}

fn read_in_turn(
    [(first, first_letter), (second, second_letter)]: [(CaptureOrSequence, &str); 2],
    filter: &Filter,
) -> Result<[(String, Side); 2]> {
    let first = read(first.into_input(second.models(), PairOrder::default())?, first_letter, filter)?;
    let second = read(
        second.into_input(&first.1.models().collect::<Vec<_>>(), PairOrder::default())?,
        second_letter,
        filter,
    )?;
    Ok([first, second])
}

fn read(input: Input, letter: &str, filter: &Filter) -> Result<(String, Side)> {
    let (mut changes, mut side) = (ChangeFinder::new(filter.clone()), SideBuilder::new(filter.clone()));
    let mut usages = Usages::new(filter.clone());
    let mut pass = input.into_pass(filter.clone(), ReadOptions::STATUSES);
    reading::read(&mut pass, |chunk| {
        changes.find(&chunk.events, chunk.devices).iter().for_each(|change| side.push_change(change));
        for event in &chunk.events {
            usages.push(event);
            side.push_event(event);
        }
    })?;
    let has_usb = pass.reader.summary().has_usb;
    pass.require_controller(say).inspect_err(|_| {
        if has_usb {
            messages::note(format_args!("--device and --model apply to both sides; for this one alone, write --device-{letter} and --model-{letter}"));
        }
    })?;
    changes.finish(pass.reader.devices(), pass.end()).iter().for_each(|change| side.push_change(change));
    let usages = usages.finish(pass.reader.devices(), pass.end());
    let read = (pass.name.clone(), side.finish(&pass.attachment_groups(), usages));
    pass.finish(say).map(|()| read)
}
