mod inputs;
mod outputs;
mod owner;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::ValueHint;

use self::owner::{Owner, tell};
use crate::analysis::Checklist;
use crate::capture::ReadStatus;
use crate::cli::captures::is_standard_stream;
use crate::cli::device_flags::{OrderFlag, Target};
use crate::cli::flags::parse_table_model;
use crate::cli::input::Input;
use crate::cli::output::Output;
use crate::cli::overwrite::{refuse_if_input, refuse_if_occupied};
use crate::cli::{messages, recording, table};
use crate::hardware::Purpose;
use crate::identify::{Event, EventReader, ReadOptions};
use crate::model::Model;
use crate::signals;
use crate::text::name_of;

/// A guided test of an attached controller, in about two minutes
#[derive(clap::Args, Debug)]
#[command(after_help = "\
You move every handle and press every button, and then say whether each lamp, readout and motor
worked. Enter skips any step. It ends with a summary to paste into a bug report.

Examples:
  denshark selftest
  denshark selftest -o my-unit.pcapng")]
pub(in crate::cli) struct Selftest {
    /// Save the traffic in both directions to this pcapng file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
    /// Only a controller of this model (a name or FILE.toml)
    #[arg(long, value_parser = parse_table_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    order: OrderFlag,
}

/// A label and a result for each line.
type Summary = Vec<Vec<String>>;

impl Selftest {
    pub fn run(self) -> Result<()> {
        if let Some(path) = &self.output {
            ensure!(!is_standard_stream(path), "standard output is for the summary; name a file for -o");
            refuse_if_input(path, &[], &[self.model])?;
            refuse_if_occupied(path, self.force)?;
        }
        let chosen_order = self.order.chosen()?;
        let connection = self.target.connect(Purpose::Read(self.model))?;
        let (model, id, address) = (connection.model, connection.id, connection.address);
        ensure!(
            !model.is_raw(),
            "the device {id} at {address} has no table to test it by; `denshark record` and `denshark fields` work one out"
        );
        let file = self.output.as_deref().map(|path| recording::create(path, self.force)).transpose()?;
        let (recorder, input) = recording::start(connection, file)?;
        let checklist = Arc::new(Mutex::new(Checklist::new(model)));
        let watcher = watch(input, Arc::clone(&checklist));
        let latest = || checklist.lock().unwrap_or_else(PoisonError::into_inner).clone();

        // However it ends, the controller is reset and what was found so far is summed up.
        let (of_outputs, tried) = signals::deferred(|_| {
            let mut owner = Owner::new(&recorder);
            tell(format_args!(
                "Testing the {} at {address}. Enter skips a step, and q ends the test.",
                model.title
            ));
            inputs::test(&mut owner, latest);
            outputs::test(&mut owner, &recorder, chosen_order)
        });
        let recorded = recorder.finish();
        watcher.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));

        let mut out = Output::stdout();
        out.line(format_args!(
            "\ndenshark {} selftest on {}",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS
        ));
        let controller = vec!["controller".to_owned(), format!("{} ({model}, {id})", model.title)];
        table::write(&mut out, 2, &[], &[vec![controller], inputs::summary(&latest()), of_outputs].concat());
        out.finish()?;
        recorded.map_err(recording::explain)?;
        self.output
            .iter()
            .for_each(|path| messages::note(format_args!("saved the traffic to {}", name_of(path))));
        tried?;
        Ok(signals::check()?)
    }
}

/// Keeps the checklist up to date until the recording ends.
fn watch(input: Input, checklist: Arc<Mutex<Checklist>>) -> thread::JoinHandle<()> {
    let mut reader = EventReader::new(input.sources, input.selection, ReadOptions::default());
    thread::spawn(move || {
        let mut visit =
            |event: &Event<'_>| checklist.lock().unwrap_or_else(PoisonError::into_inner).push(event);
        while !ReadStatus::is_over(&reader.advance(Duration::MAX, &mut visit)) {}
    })
}
