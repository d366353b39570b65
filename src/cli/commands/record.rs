use std::io::{self, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueHint;

use super::timeline;
use crate::cli::device_flags::Target;
use crate::cli::flags::{parse_model, parse_span};
use crate::cli::messages;
use crate::cli::output::{Output, has_stdout_lost_its_reader};
use crate::cli::overwrite::{Inputs, check_new_capture, create_capture};
use crate::export::Text;
use crate::hardware::{Connection, Limits, LiveRecording, Purpose, RecordError};
use crate::identify::ReadOptions;
use crate::input::means_standard_io;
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
    /// Only a controller of this model (a name or FILE.toml), or hid or raw for any device
    #[arg(long, value_parser = parse_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    target: Target,
}

impl Record {
    pub fn run(self) -> Result<()> {
        check_new_capture(&self.file, Inputs::new(&[], &[self.model]), self.force)?;
        let connection = self.target.connect(Purpose::Read(self.model))?;
        let limits = Limits {
            duration: self.duration,
            ends_at_signal: true,
            ..Limits::default()
        };
        if means_standard_io(&self.file) {
            self.record_to_stdout(connection, limits)?;
        } else {
            self.record_to_file(connection, limits)?;
        }
        Ok(signals::check()?)
    }

    /// Prints no notes, because the terminal may be showing `view`.
    fn record_to_stdout(&self, connection: Connection, limits: Limits) -> Result<()> {
        let limits = Limits {
            is_unwanted: Some(has_stdout_lost_its_reader),
            ..limits
        };
        let (recording, bytes) = LiveRecording::start(connection, None, limits)?;
        let copied = copy_to_stdout(bytes).map_err(RecordError::Write);
        let finished = recording.finish_and_warn(messages::say);
        match copied.and(finished) {
            Ok(_) => Ok(()),
            Err(error) => self.explain(error),
        }
    }

    /// Also prints the timeline of the bytes that go to the file.
    fn record_to_file(&self, connection: Connection, limits: Limits) -> Result<()> {
        let address = connection.address;
        let what = if connection.model.is_tableless() {
            format!("device {}", connection.id)
        } else {
            connection.model.to_string()
        };
        let file = create_capture(&self.file, self.force)?;
        let (recording, bytes) = LiveRecording::start(connection, Some(file), limits)?;
        messages::note(format_args!(
            "recording the {what} at {address}; Ctrl-C stops"
        ));
        if recording.recorder.lacks_report_descriptor() {
            messages::warning(format_args!(
                "{address} did not give its report descriptor, so --model hid cannot read this \
                 recording; `denshark fields` works out the layout from the reports"
            ));
        }
        let mut scan = recording
            .input(bytes)
            .into_scan(Filter::default(), ReadOptions::default());
        let mut out = Output::stdout();
        let printed = timeline::write_changes(&mut scan, &mut Text::new(out.painter), &mut out);
        let reports = match recording.finish_and_warn(messages::say) {
            Ok(reports) => counted(reports, "report"),
            Err(error) => return self.explain(error),
        };
        printed?;
        messages::note(format_args!("saved {reports} to {}", name_of(&self.file)));
        Ok(())
    }

    /// A pipe whose reader has gone ends a recording quietly.
    fn explain(&self, error: RecordError) -> Result<()> {
        match error {
            RecordError::Write(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            RecordError::Write(error) => {
                Err(error).context(format!("cannot write {}", name_of(&self.file)))
            }
            RecordError::Device(error) => {
                Err(error).context("the recording has ended, with every report so far saved")
            }
        }
    }
}

/// Standard output would hold bytes back until a line ends, so every piece is flushed.
fn copy_to_stdout(mut recorded: impl Read) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    let mut space = vec![0; 64 << 10];
    loop {
        let count = recorded.read(&mut space)?;
        if count == 0 {
            return Ok(());
        }
        stdout.write_all(&space[..count])?;
        stdout.flush()?;
    }
}
