use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, TryRecvError};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::ValueHint;

use super::timeline;
use crate::cli::device_flags::Target;
use crate::cli::flags::{parse_model, parse_span};
use crate::cli::output::{Output, has_stdout_lost_its_reader};
use crate::cli::overwrite::check_new_capture;
use crate::cli::{backlog, messages, recording};
use crate::export::Text;
use crate::hardware::{Connection, Purpose, RecordError, Recorder};
use crate::identify::ReadOptions;
use crate::input::is_standard_stream;
use crate::model::Model;
use crate::signals::{self, DeferredEnding};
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
    /// Only a controller of this model (a name or FILE.toml), or hid or raw for any device
    #[arg(long, value_parser = parse_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    target: Target,
}

impl Record {
    pub fn run(self) -> Result<()> {
        check_new_capture(&self.file, &[], &[self.model], self.force)?;
        let connection = self.target.connect(Purpose::Read(self.model))?;
        let recorded = if is_standard_stream(&self.file) {
            self.record_to_stdout(connection)?
        } else {
            self.record_to_file(connection)?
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

    /// Prints no messages, because the terminal may be showing `view`.
    fn record_to_stdout(&self, connection: Connection) -> Result<Result<u64, RecordError>> {
        let (recorded, recording) = backlog::pipe();
        let recorder = Recorder::start(connection, BufWriter::new(recording)).map_err(recording::explain)?;
        let (reports, copied) =
            self.record_while(&recorder, has_stdout_lost_its_reader, || copy_to_stdout(recorded));
        Ok(copied.map_err(RecordError::Write).and(reports))
    }

    /// Also prints the timeline of the bytes that go to the file.
    fn record_to_file(&self, connection: Connection) -> Result<Result<u64, RecordError>> {
        let what = if connection.model.is_raw() {
            format!("device {}", connection.id)
        } else {
            connection.model.to_string()
        };
        let announcement = format!("recording the {what} at {}; Ctrl-C stops", connection.address);
        let (recorder, input) =
            recording::start(connection, Some(recording::create(&self.file, self.force)?))?;
        let print = || {
            messages::note(announcement);
            let mut out = Output::stdout();
            let mut pass = input.into_pass(Filter::default(), ReadOptions::default());
            timeline::write(&mut pass, &mut Text::new(out.painter), &mut out)
        };
        let (reports, printed) = self.record_while(&recorder, || false, print);
        if reports.is_ok() {
            printed?;
        }
        Ok(reports)
    }

    /// Records until `--for`, a signal, a failure, `should_stop` or the end of `write_out`. The
    /// recording goes on, and ends on time, even while `write_out` is blocked.
    fn record_while<T>(
        &self,
        recorder: &Recorder,
        should_stop: fn() -> bool,
        write_out: impl FnOnce() -> T,
    ) -> (Result<u64, RecordError>, T) {
        let started = Instant::now();
        let is_due = || self.duration.is_some_and(|duration| started.elapsed() >= duration.to_duration());
        // The sender is dropped when `write_out` has returned or panicked.
        let (writing, written) = mpsc::channel::<()>();
        // Signals are deferred only until the recording is complete, so that a second Ctrl-C can then end a
        // program that is still blocked.
        let deferred = DeferredEnding::start();
        thread::scope(|scope| {
            let supervisor = scope.spawn(move || {
                let _deferred = deferred;
                let has_written = || written.try_recv() == Err(TryRecvError::Disconnected);
                recording::supervise(recorder, || {
                    signals::check().is_err() || is_due() || should_stop() || has_written()
                })
            });
            let result = {
                let _writing = writing;
                write_out()
            };
            (supervisor.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), result)
        })
    }
}

/// Standard output would hold bytes back until a line ends, so every piece is flushed.
fn copy_to_stdout(mut recorded: impl Read) -> io::Result<()> {
    let (mut stdout, mut space) = (io::stdout().lock(), vec![0; 64 << 10]);
    while let count @ 1.. = recorded.read(&mut space)? {
        stdout.write_all(&space[..count])?;
        stdout.flush()?;
    }
    Ok(())
}
