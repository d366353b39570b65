use std::io::{self, BufWriter};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::ValueHint;

use super::timeline;
use crate::cli::captures::is_standard_stream;
use crate::cli::device_flags::Target;
use crate::cli::flags::{parse_model, parse_span};
use crate::cli::output::{Output, has_stdout_lost_its_reader};
use crate::cli::overwrite::{refuse_if_input, refuse_if_occupied};
use crate::cli::{messages, recording};
use crate::export::Text;
use crate::hardware::{Connection, Purpose, RecordError, Recorder};
use crate::model::Model;
use crate::signals;
use crate::text::{counted, name_of};
use crate::time::Time;
use crate::timeline::Filter;

/// Capture an attached controller's reports, until Ctrl-C
#[derive(clap::Args, Debug)]
#[command(after_help = "\
The file is a usbmon pcapng that Wireshark opens. Every report is written as it arrives.
--target also takes a device that is no known controller, but never a keyboard, mouse or hub.

Examples:
  denshark record handles.pcapng
  denshark record unknown.pcapng --target 1.7")]
pub(in crate::cli) struct Record {
    /// The pcapng file to write, or - for standard output
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
    /// Stop after this long
    #[arg(long = "for", value_name = "TIME", value_parser = parse_span)]
    duration: Option<Time>,
    /// Only a controller of this model (a name or FILE.toml), or raw to print its bytes
    #[arg(long, value_parser = parse_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    target: Target,
}

impl Record {
    pub fn run(self) -> Result<()> {
        refuse_if_occupied(&self.file, self.force)?;
        if !is_standard_stream(&self.file) {
            refuse_if_input(&self.file, &[], &[self.model])?;
        }
        let connection = self.target.connect(Purpose::Read(self.model))?;
        let recorded = if is_standard_stream(&self.file) {
            // Nothing is said meanwhile: the terminal may be showing `view`.
            let recorder =
                Recorder::start(connection, BufWriter::new(io::stdout())).map_err(recording::explain)?;
            signals::deferred(|_| self.supervise(&recorder, has_stdout_lost_its_reader))
        } else {
            self.record_aloud(connection)?
        };
        match recorded {
            Err(RecordError::Write(error)) if error.kind() == io::ErrorKind::BrokenPipe => {}
            Err(RecordError::Write(error)) => {
                return Err(error).context(format!("cannot write {}", name_of(&self.file)));
            }
            Err(RecordError::Device(error)) => {
                return Err(error).context("the recording has ended, with every report so far saved");
            }
            Ok(reports) if !is_standard_stream(&self.file) => {
                messages::note(format_args!(
                    "saved {} to {}",
                    counted(reports, "report"),
                    name_of(&self.file)
                ));
            }
            Ok(_) => {}
        }
        Ok(signals::check()?)
    }

    fn supervise(&self, recorder: &Recorder, is_unheard: impl Fn() -> bool) -> Result<u64, RecordError> {
        let started = Instant::now();
        let is_due = || self.duration.is_some_and(|duration| started.elapsed() >= duration.to_duration());
        recording::supervise(recorder, || signals::check().is_err() || is_due() || is_unheard())
    }

    /// Prints the timeline of the very bytes that go to the file.
    fn record_aloud(&self, connection: Connection) -> Result<Result<u64, RecordError>> {
        let what = if connection.model.is_raw() {
            format!("device {}", connection.id)
        } else {
            connection.model.to_string()
        };
        let announcement = format!("recording the {what} at {}; Ctrl-C stops", connection.address);
        let (recorder, input) =
            recording::start(connection, Some(recording::create(&self.file, self.force)?))?;
        let is_unheard = AtomicBool::new(false);
        signals::deferred(|_| {
            messages::note(announcement);
            thread::scope(|scope| {
                let supervisor =
                    scope.spawn(|| self.supervise(&recorder, || is_unheard.load(Ordering::Relaxed)));
                let mut out = Output::stdout();
                let printed =
                    timeline::write(input, Filter::default(), &mut Text::new(out.painter), &mut out)
                        .map(drop);
                is_unheard.store(true, Ordering::Relaxed);
                let recorded = supervisor.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                if recorded.is_ok() {
                    printed?;
                }
                Ok(recorded)
            })
        })
    }
}
