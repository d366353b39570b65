use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueHint;

use crate::analysis::{Comparison, DiffOptions, Partners, Side, SideBuilder};
use crate::cli::destination::{Destination, Reports};
use crate::cli::flags::{ArchiveFlags, Filters, parse_model, parse_span};
use crate::cli::messages::{self, say};
use crate::cli::output::Format;
use crate::cli::reports::diff::Listing;
use crate::cli::status::Status;
use crate::cli::{json, reading, reports};
use crate::identify::{ReadOptions, Selection};
use crate::input::{CaptureOrSequence, InputPaths, means_standard_io};
use crate::model::{Model, PairOrder, Transitions};
use crate::time::Time;
use crate::timeline::Filter;
use crate::usb::{DeviceAddress, parse_address};

const PER_SIDE: &str = "One side only";

/// Where two captures or sequences differ
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Each channel's values are compared in order, whatever the capture format and device address. The
exit status is 1 if they differ. The mistakes are named first: a clock that lags or runs slowly, and
channels that are late, off by a number, inverted or swapped. Timing counts only with --tolerance,
and the hosts' habits, such as how often they write, never do.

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
    /// Show this many differences per channel; 0 shows all [default: 10, and none where a sentence
    /// explains them]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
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
    pub fn run(self) -> Result<Status> {
        let are_both_piped = means_standard_io(&self.a) && means_standard_io(&self.b);
        ensure!(!are_both_piped, "only one side can be standard input");
        let shared = self.filters.scope.selection().with_unknown_as_raw();
        let select = |device: Option<_>, model: Option<_>| Selection {
            device: device.or(shared.device),
            model: model.or(shared.model),
            ..shared
        };
        let in_a = select(self.device_a, self.model_a);
        let in_b = select(self.device_b, self.model_b);
        let entry = self.archive.entry.as_deref();
        let a = InputPaths::resolve(&[self.a], self.entry_a.as_deref().or(entry))?;
        let b = InputPaths::resolve(&[self.b], self.entry_b.as_deref().or(entry))?;
        let models = [in_a.model, in_b.model];
        let (format, mut out) = self
            .destination
            .open(&[&a.paths[..], &b.paths].concat(), &models)?;
        let mut filter = self.filters.filter_for(&models)?;
        filter.transitions = Transitions::skipped_if(self.settled);
        let sides = read_both(
            CaptureOrSequence::stored(&a, in_a)?,
            CaptureOrSequence::stored(&b, in_b)?,
            &filter,
        )?;

        let partners = match (self.model_a, self.model_b) {
            (None, None) => Partners::SameModel,
            _ => Partners::AnyModel,
        };
        let options = DiffOptions {
            tolerance: self.tolerance,
            is_strict: self.strict,
            partners,
            names_channels: !filter.channels.is_empty(),
        };
        let comparison = Comparison::new(sides, options, say);
        let has_rows = comparison.sides.iter().any(|side| side.rows() > 0);
        ensure!(
            has_rows || !filter.is_narrowing(),
            "neither side has a row that the filters let through"
        );
        let listing = Listing::with_limit(self.limit);
        if let Format::Json = format {
            out.json(&json::Diff::new(&comparison, listing.limit()));
            if let Some(lag) = comparison.hidden_lag() {
                messages::note(reports::diff::hidden_lag(lag));
            }
        } else {
            reports::diff::write(&mut out, &comparison, listing);
        }
        out.finish()?;
        Ok(if comparison.count() == 0 {
            Status::Done
        } else {
            Status::Found
        })
    }
}

/// A sequence may fit several models, and then takes the other side's model. So the other side is
/// read first.
fn read_both(a: CaptureOrSequence, b: CaptureOrSequence, filter: &Filter) -> Result<[Side; 2]> {
    let directions = [&a, &b].map(CaptureOrSequence::only_direction);
    if let [Some(in_a), Some(in_b)] = directions {
        ensure!(
            in_a == in_b,
            "one sequence has only inputs and the other only outputs, so nothing can be compared"
        );
    }
    for direction in directions.into_iter().flatten() {
        ensure!(
            filter.allows(direction),
            "a sequence has only {}s, so leave out --direction {}",
            direction.name(),
            direction.opposite().name()
        );
    }
    if a.only_direction().is_some() {
        let b = read(b, "b", a.models(), filter)?;
        Ok([read(a, "a", &b.models(), filter)?, b])
    } else {
        let a = read(a, "a", b.models(), filter)?;
        let b = read(b, "b", &a.models(), filter)?;
        Ok([a, b])
    }
}

fn read(
    input: CaptureOrSequence,
    letter: &str,
    others: &[&'static Model],
    filter: &Filter,
) -> Result<Side> {
    let input = input.into_input(others, PairOrder::default())?;
    let mut scan = input.into_scan(filter.clone(), ReadOptions::STATUSES);
    let mut side = SideBuilder::new(filter.clone());
    reading::read(&mut scan, |chunk| side.push(chunk))?;
    let found = scan.require_controller(say);
    if found.is_err() && scan.reader.summary().has_usb {
        messages::note(format_args!(
            "--device and --model apply to both sides; for this one alone, \
             write --device-{letter} and --model-{letter}"
        ));
    }
    found?;
    scan.finish(say)?;
    Ok(side.finish(&scan))
}
