use anyhow::Result;

use crate::analysis::{Checker, Severity};
use crate::cli::destination::{Destination, Reports};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::say;
use crate::cli::output::Format;
use crate::cli::status::Status;
use crate::cli::{json, reading, reports};
use crate::identify::ReadOptions;
use crate::input::CaptureOrSequence;
use crate::model::PairOrder;
use crate::scan::warnings;

/// Where the traffic departs from the protocol
#[derive(clap::Args, Debug)]
#[command(after_help = "\
The exit status is 1 if there is an error. Warnings and notes leave it at 0.

Examples:
  denshark check my-emulator.pcapng
  denshark check my-emulator.pcapng --format json")]
pub(in crate::cli) struct Check {
    #[command(flatten)]
    captures: Captures,
    #[command(flatten)]
    destination: Destination<Reports>,
    #[command(flatten)]
    filters: Filters,
}

impl Check {
    pub fn run(self) -> Result<Status> {
        let inputs = self.captures.resolve()?;
        let filter = self.filters.filter()?;
        let selection = self.filters.scope.selection_with_table()?;
        let (format, mut out) = self.destination.open(&inputs.paths, &[selection.model])?;
        let mut checker = Checker::new(filter.clone());
        let opened = CaptureOrSequence::new(inputs.open(selection)?, selection)?;
        let input = opened.into_input_with_doubts(PairOrder::default())?;
        let mut scan = input.into_scan(filter, ReadOptions::STATUSES);
        reading::read(&mut scan, |chunk| {
            for event in &chunk.events {
                checker.push(event);
            }
        })?;
        scan.require_controller(say)?;

        let result = checker.finish(scan.reader.summary(), scan.reader.devices());
        match format {
            Format::Json => out.json(&json::Check::new(&result)),
            _ => reports::check::write(&mut out, &scan.name, &result),
        }
        out.finish_after(&scan)?;
        // The findings cover the other warnings.
        let about_file = warnings::about_file(&scan);
        for warning in about_file
            .into_iter()
            .chain(warnings::about_identities(&scan))
        {
            say(warning);
        }
        scan.require_no_error()?;
        if result.count(Severity::Error) == 0 {
            Ok(Status::Done)
        } else {
            Ok(Status::Found)
        }
    }
}
