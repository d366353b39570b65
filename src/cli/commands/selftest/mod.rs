mod inputs;
mod outputs;
mod owner;
mod summary;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use anyhow::{Result, ensure};
use clap::ValueHint;

use self::owner::{Owner, tell};
use self::summary::{EarlyEnd, SelftestSummary};
use crate::analysis::Checklist;
use crate::cli::device_flags::{OrderFlag, Target, disclosure};
use crate::cli::flags::parse_table_model;
use crate::cli::output::Output;
use crate::cli::overwrite::check_new_capture;
use crate::cli::{messages, recording, table};
use crate::hardware::{self, Purpose, RecordError};
use crate::identify::ReadOptions;
use crate::input::Input;
use crate::input::is_standard_stream;
use crate::model::Model;
use crate::replay::SendError;
use crate::signals;
use crate::text::name_of;
use crate::timeline::Filter;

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

impl Selftest {
    pub fn run(self) -> Result<()> {
        if let Some(path) = &self.output {
            ensure!(!is_standard_stream(path), "standard output is for the summary; name a file for -o");
            check_new_capture(path, &[], &[self.model], self.force)?;
        }
        let stated_order = self.order.stated()?;
        let connection = self.target.connect(Purpose::Read(self.model))?;
        let (model, id, address) = (connection.model, connection.id, connection.address);
        ensure!(
            !model.is_raw(),
            "the device {id} at {address} has no table to test it by; `denshark record` and `denshark fields` work one out"
        );
        let file = self.output.as_deref().map(|path| recording::create(path, self.force)).transpose()?;
        let disclosure = disclosure(&connection);
        let (recorder, input) = recording::start(connection, file)?;
        let checklist = Arc::new(Mutex::new(Checklist::new(model)));
        let watcher = watch(input, Arc::clone(&checklist));
        let latest = || checklist.lock().unwrap_or_else(PoisonError::into_inner).clone();

        // However the test ends, the controller is reset and the results so far are summarised.
        let mut owner = Owner::new(&recorder);
        let outputs = signals::deferred(|| {
            tell(format_args!(
                "Testing the {} at {address}. Enter skips a step, and q ends the test.",
                model.title
            ));
            inputs::test(&mut owner, latest);
            if model.takes_outputs() && !owner.is_test_over() {
                tell(
                    "\nNow watch the controller. Answer y or n, r to see it again, or type what happened instead.",
                );
                if let Some(disclosure) = disclosure {
                    messages::note(disclosure);
                }
            }
            outputs::test(&mut owner, &recorder, stated_order)
        });
        let recorded = recorder.finish();
        let is_saved = !matches!(recorded, Err(RecordError::Write(_)));
        let mut recorded = recorded.map(drop).map_err(recording::explain);
        watcher.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        if owner.is_unplugged {
            recorded = recorded.and(Err(hardware::DeviceError::Unplugged(address).into()));
        }

        let early_end = match &recorded {
            Err(fault) => Some(EarlyEnd::FileProblem(format!("{fault:#}"))),
            Ok(()) if signals::check().is_err() => Some(EarlyEnd::Interrupted),
            Ok(()) => (owner.has_quit && model.takes_outputs()).then_some(EarlyEnd::Quit),
        };
        let controller = format!("{} ({model}, {id})", model.title);
        let summary = SelftestSummary { controller, checklist: latest(), outputs, early_end };
        print(&summary)?;
        if let Some(path) = self.output.as_ref().filter(|_| is_saved) {
            messages::note(format_args!("saved the traffic to {}", name_of(path)));
        }
        recorded?;
        match summary.outputs.first_error() {
            Some(error) => Err(refusal(error).into()),
            None => Ok(signals::check()?),
        }
    }
}

fn print(summary: &SelftestSummary) -> Result<()> {
    let mut out = Output::stdout();
    out.line(format_args!("\ndenshark {} selftest on {}", env!("CARGO_PKG_VERSION"), std::env::consts::OS));
    table::write(&mut out, 2, &[], &summary.rows());
    out.finish()
}

/// A refused output does not end the test, but the exit status still reports hardware trouble.
fn refusal(error: &SendError) -> hardware::DeviceError {
    let advice = if *error == SendError::Stall { SendError::ADAPTER_HINT } else { error.advice() };
    hardware::DeviceError::Stopped(format!("{error}; {advice}"))
}

/// Keeps the checklist up to date until the recording ends.
fn watch(input: Input, checklist: Arc<Mutex<Checklist>>) -> thread::JoinHandle<()> {
    let mut pass = input.into_pass(Filter::default(), ReadOptions::default());
    thread::spawn(move || {
        pass.read_all(|event| checklist.lock().unwrap_or_else(PoisonError::into_inner).push(event), |_| {})
    })
}
