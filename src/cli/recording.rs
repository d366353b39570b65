//! An attached device as a live capture, for the commands that record one.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use super::input::Input;
use crate::capture::Source;
use crate::hardware::{Connection, RecordError, Recorder};
use crate::identify::Selection;
use crate::model::Origin;
use crate::text::name_of;

/// How soon a signal or a failure is noticed.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(20);

pub(super) fn create(path: &Path, force: bool) -> Result<File> {
    let may_exist = force || (path.exists() && !path.is_file());
    let file = if may_exist { File::create(path) } else { File::create_new(path) };
    file.with_context(|| format!("cannot write {}", name_of(path)))
}

/// Starts to record into the file, if there is one. The input is those very bytes, as they come.
pub(super) fn start(connection: Connection, file: Option<File>) -> Result<(Recorder, Input)> {
    let (echo, copy) = io::pipe()?;
    let selection = match connection.model.origin {
        Origin::BuiltIn => Selection::default(),
        Origin::File(_) => Selection { model: Some(connection.model), ..Selection::default() },
        Origin::Raw => Selection {
            device: Some(connection.address),
            model: Some(connection.model),
            ..Selection::default()
        },
    };
    let input = Input::capture(vec![Source::reader("the attached controller", echo)], selection)?;
    Ok((Recorder::start(connection, BufWriter::new(Tee { file, copy })).map_err(explain)?, input))
}

/// Waits until the recording fails or `should_stop`, and returns how many reports it has.
pub(super) fn supervise(recorder: &Recorder, should_stop: impl Fn() -> bool) -> Result<u64, RecordError> {
    while !should_stop() && !recorder.has_failed() {
        thread::sleep(POLL_INTERVAL);
    }
    recorder.finish()
}

pub(super) fn explain(error: RecordError) -> anyhow::Error {
    match error {
        RecordError::Write(error) => anyhow::Error::new(error).context("cannot write the recording"),
        RecordError::Device(error) => error.into(),
    }
}

/// Writes to the file, and to a pipe for as long as that is read.
struct Tee {
    file: Option<File>,
    copy: io::PipeWriter,
}

impl Write for Tee {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.iter_mut().try_for_each(|file| file.write_all(bytes))?;
        let _ = self.copy.write_all(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
