use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueHint;

use crate::capture::InputFile;
use crate::cli::flags::{Captures, Scope};
use crate::cli::messages::{self, Progress, say};
use crate::cli::overwrite::{Inputs, check_new_capture, write_whole_capture};
use crate::cli::reading;
use crate::extract::Survey;
use crate::identify::{Basis, Controller, ReadOptions};
use crate::input::{Input, means_standard_io};
use crate::signals;
use crate::text::{counted, name_of};
use crate::timeline::Filter;

/// The controller's packets alone, annotated for Wireshark, for sharing
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Devices at other addresses are left out. So is what does not look like the controller's at its own
address, such as a keyboard that had the address before or after it; a warning counts that. This
goes by looks, so list the result with `transfers` before you share a sensitive capture.

With --from, the descriptors and the payloads that give the state at that moment are kept too.

Examples:
  denshark extract everything.pcapng -o controller.pcapng
  denshark extract everything.pcapng -o braking.pcapng --from 1:30 --to 2:00")]
pub(in crate::cli) struct Extract {
    #[command(flatten)]
    captures: Captures,
    /// The pcapng file to write, or - for standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
    /// Keep payloads at the controller's address that may be another device's, such as keystrokes
    #[arg(long)]
    keep_unmatched: bool,
    #[command(flatten)]
    scope: Scope,
}

impl Extract {
    pub fn run(self) -> Result<()> {
        let inputs = self.captures.resolve()?;
        let window = self.scope.window()?;
        let selection = self.scope.selection().with_unknown_as_raw();
        let models = [selection.model];
        check_new_capture(
            &self.output,
            Inputs::new(&inputs.paths, &models),
            self.force,
        )?;

        let to_survey = inputs.open_for_copying(selection)?;
        let to_copy = to_survey.iter().filter_map(InputFile::again).collect();
        let interruption = signals::take();

        let input = Input::capture(to_survey, selection)?.with_logs_as_packets();
        let filter = Filter {
            window,
            ..Filter::default()
        };
        // With statuses, a transfer at the edge of the window is kept together with its completion.
        let options = ReadOptions {
            waits_for_status: !window.is_everything(),
            ..ReadOptions::default()
        };
        let mut scan = input.into_scan(filter, options);
        let mut survey = Survey::new(window, self.keep_unmatched);
        reading::read(&mut scan, |chunk| {
            for event in &chunk.events {
                survey.push(event, chunk.devices);
            }
        })?;
        scan.require_controller(say)?;
        let kept = survey.decide(&scan, say)?;

        let progress = Progress::start();
        let size = scan.size;
        let copy = |out: &mut dyn io::Write| {
            kept.copy(to_copy, out, move |read| progress.show(read, size))
        };
        let name = if means_standard_io(&self.output) {
            "standard output".to_owned()
        } else {
            name_of(&self.output)
        };
        match write_whole_capture(&self.output, self.force, copy) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                return Err(signals::Interrupted.into());
            }
            written => {
                let written = written.with_context(|| format!("cannot write {name}"))?;
                let packets = counted(scan.reader.summary().packets, "packet");
                messages::note(format_args!("wrote {written} of {packets} to {name}"));
            }
        }
        for controller in scan.controllers() {
            let Controller {
                address,
                model,
                basis,
                ..
            } = controller;
            if basis != Basis::Descriptor && !model.is_tableless() {
                messages::note(format_args!(
                    "if {address} is not recognised in the extract, \
                 add --device {address} --model {model}"
                ));
            }
        }
        scan.finish(say)?;
        Ok(interruption?)
    }
}
