use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Context, Result};
use clap::ValueHint;

use super::timeline;
use crate::capture::Source;
use crate::cli::captures::is_standard_stream;
use crate::cli::flags::parse_span;
use crate::cli::output::{Output, has_stdout_lost_its_reader, refuse_if_occupied};
use crate::cli::playback::Target;
use crate::cli::{messages, signals};
use crate::export::Text;
use crate::hardware::{Connection, RecordError, record};
use crate::identify::Selection;
use crate::model::{Model, parse_model};
use crate::text::{counted, name_of};
use crate::time::Time;
use crate::timeline::Filter;

/// Capture an attached controller's reports, until Ctrl-C
#[derive(clap::Args, Debug)]
#[command(after_help = "\
The file is a usbmon pcapng that Wireshark opens. Every report is written as it arrives.

Examples:
  denshark record handles.pcapng
  denshark record - | denshark view -")]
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
    /// Only a controller of this model
    #[arg(long, value_parser = parse_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    target: Target,
}

impl Record {
    pub fn run(self) -> Result<()> {
        refuse_if_occupied(&self.file, self.force)?;
        let models = self.model.map_or(Model::all().to_vec(), |model| vec![model]);
        let connection = self.target.connect(vec![models], "leave out --model to record that one")?;
        let recorded = if is_standard_stream(&self.file) {
            // Nothing is said meanwhile: the terminal may be showing `view`.
            signals::deferred(|stop| {
                let should_stop = || stop.load(Ordering::Relaxed) || has_stdout_lost_its_reader();
                record(&connection, BufWriter::new(io::stdout()), self.duration, should_stop)
            })
        } else {
            self.record_aloud(&connection)?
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

    /// Prints the timeline of the very bytes that go to the file.
    fn record_aloud(&self, connection: &Connection) -> Result<Result<u64, RecordError>> {
        let may_exist = self.force || (self.file.exists() && !self.file.is_file());
        let file = if may_exist { File::create(&self.file) } else { File::create_new(&self.file) };
        let file = file.with_context(|| format!("cannot write {}", name_of(&self.file)))?;
        let (echo, copy) = io::pipe()?;
        messages::note(format_args!(
            "recording the {} at {}; Ctrl-C stops",
            connection.model, connection.address
        ));

        let is_unheard = AtomicBool::new(false);
        signals::deferred(|stop| {
            thread::scope(|scope| {
                let should_stop = || stop.load(Ordering::Relaxed) || is_unheard.load(Ordering::Relaxed);
                let recorder = scope.spawn(move || {
                    record(connection, BufWriter::new(Tee { file, copy }), self.duration, should_stop)
                });
                let mut out = Output::stdout();
                let sources = vec![Source::reader("the recording", echo)];
                let printed = timeline::write(
                    sources,
                    Selection::default(),
                    Filter::default(),
                    &mut Text::new(out.painter),
                    &mut out,
                );
                is_unheard.store(true, Ordering::Relaxed);
                let recorded = recorder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                if recorded.is_ok() {
                    printed?;
                }
                Ok(recorded)
            })
        })
    }
}

/// Writes to the file, and to a pipe for as long as that is read.
struct Tee {
    file: File,
    copy: io::PipeWriter,
}

impl Write for Tee {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes)?;
        let _ = self.copy.write_all(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
