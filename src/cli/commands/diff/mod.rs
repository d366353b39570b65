mod report;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueHint;

use self::report::Report;
use crate::analysis::{Comparison, Side, SideBuilder};
use crate::cli::captures::{ArchiveFlags, is_standard_stream, sources};
use crate::cli::destination::{Destination, Format, Reports};
use crate::cli::flags::{Filters, parse_span};
use crate::cli::input::CaptureOrSequence;
use crate::cli::{Verdict, messages};
use crate::identify::{Basis, Controller, plug_in_groups};
use crate::model::{Direction, Model, PairOrder};
use crate::replay::Sequence;
use crate::time::Time;
use crate::timeline::{Changes, Filter};
use crate::usb::{DeviceAddress, DeviceId};

/// Where two captures or sequences differ
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Each channel's values are compared in order. Timing, capture format and device address are
ignored. The exit status is 1 if there is a difference.

Examples:
  denshark diff original.pcapng my-emulator.pcapng --direction output
  denshark diff original.pcapng my-emulator.pcapng --tolerance 20ms")]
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
    /// Show this many differences per channel; 0 shows all
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    #[command(flatten)]
    destination: Destination<Reports>,
    #[command(flatten)]
    filters: Filters,
}

enum Input {
    Capture(Side),
    /// Not yet rows, because its model may be the other side's.
    Sequence(Sequence),
}

impl Diff {
    pub fn run(self) -> Result<Verdict> {
        ensure!(
            !is_standard_stream(&self.a) || !is_standard_stream(&self.b),
            "only one side can be standard input"
        );
        let (format, mut out) = self.destination.open(&[self.a.clone(), self.b.clone()])?;
        let filter = self.filters.filter(self.settled)?;
        let [(a_name, a), (b_name, b)] = [self.read(&self.a, &filter)?, self.read(&self.b, &filter)?];

        let is_sequence = [&a, &b].map(|input| matches!(input, Input::Sequence(_)));
        let hints = [self.models_of(&b), self.models_of(&a)];
        let mut a = self.side(a, &hints[0], &filter).context(a_name.clone())?;
        let mut b = self.side(b, &hints[1], &filter).context(b_name.clone())?;
        if is_sequence.contains(&true) {
            ensure!(
                filter.allows(Direction::Output),
                "a sequence has only outputs, so leave out --direction input"
            );
            if [a.keep_outputs(), b.keep_outputs()].contains(&true) {
                messages::note("a sequence has only outputs, so the inputs were not compared");
            }
        }

        let comparison = Comparison::new(&a, &b, self.tolerance);
        ensure!(
            comparison.rows != [0, 0] || !filter.is_narrowing(),
            "neither side has a row that the filters let through"
        );
        let limit = if self.limit == 0 { usize::MAX } else { self.limit };
        let report = Report { comparison: &comparison, names: [&a_name, &b_name], is_sequence, limit };
        if format == Format::Json {
            out.json(&report.json());
        } else {
            report.write(&mut out);
        }
        out.finish()?;
        Ok(if comparison.count() == 0 { Verdict::Done } else { Verdict::Found })
    }

    fn read(&self, path: &Path, filter: &Filter) -> Result<(String, Input)> {
        let (mut changes, mut side) = (Changes::new(filter.clone()), SideBuilder::default());
        let input = CaptureOrSequence::read(
            sources(&[path.to_owned()], &self.archive)?,
            self.filters.scope.selection(),
            filter.clone(),
            |event| {
                changes.push(event, &mut |change| side.push(change));
            },
        )?;
        match input {
            CaptureOrSequence::Sequence(name, sequence) => Ok((name, Input::Sequence(sequence))),
            CaptureOrSequence::Capture(mut pass) => {
                pass.require_controller()?;
                changes.finish(Some(pass.reader.devices()), pass.end(), &mut |change| side.push(change));
                let (name, side) = (pass.name.clone(), side.finish(&plug_in_groups(&pass.reader.listings())));
                pass.conclude()?;
                Ok((name, Input::Capture(side)))
            }
        }
    }

    fn models_of(&self, input: &Input) -> Vec<&'static Model> {
        match input {
            Input::Capture(side) => side.models().collect(),
            Input::Sequence(sequence) => {
                sequence.clone().narrow(self.filters.scope.selection()).unwrap_or_default()
            }
        }
    }

    /// A sequence's rows are those that replaying it would give.
    fn side(&self, input: Input, other_models: &[&'static Model], filter: &Filter) -> Result<Side> {
        let mut sequence = match input {
            Input::Capture(side) => return Ok(side),
            Input::Sequence(sequence) => sequence,
        };
        let candidates = sequence.narrow(self.filters.scope.selection())?;
        let model = candidates.iter().find(|model| other_models.contains(model)).unwrap_or(&candidates[0]);
        let controller = Controller {
            id: DeviceId::default(),
            address: DeviceAddress::new(0, 0),
            model,
            basis: Basis::Flag,
        };
        let script = sequence.script(model, PairOrder::default())?;
        let (mut changes, mut side) = (Changes::new(filter.clone()), SideBuilder::default());
        for output in &script.outputs {
            changes.push_update(
                controller,
                output.stamp,
                model.read_request(&output.request),
                &mut |change| side.push(change),
            );
        }
        changes.finish(None, script.end(), &mut |change| side.push(change));
        Ok(side.finish(&[vec![controller]]))
    }
}
