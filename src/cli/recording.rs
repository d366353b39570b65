//! An attached device as a live capture, for the commands that record one.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use super::backlog::{self, BacklogWriter};
use crate::capture::{FileKind, InputFile, Source};
use crate::hardware::{Connection, RecordError, Recorder};
use crate::identify::Selection;
use crate::input::Input;
use crate::text::name_of;

/// How soon a signal or a failure is noticed.
pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(20);

pub(super) fn create(path: &Path, force: bool) -> Result<File> {
    let may_exist = force || (path.exists() && !path.is_file());
    let file = if may_exist { File::create(path) } else { File::create_new(path) };
    file.with_context(|| format!("cannot write {}", name_of(path)))
}

/// Starts to record into the file, if there is one. The returned input reads the same bytes as
/// they come, and the recording does not wait for it.
pub(super) fn start(connection: Connection, file: Option<File>) -> Result<(Recorder, Input)> {
    let (echo, copy) = backlog::pipe();
    let selection = Selection {
        device: connection.is_known_by_address_only().then_some(connection.address),
        model: Some(connection.model),
        ..Selection::default()
    };
    let recording = InputFile::new(Source::reader("the attached controller", echo), FileKind::PcapNg);
    let input = Input::capture(vec![recording], selection)?;
    Ok((Recorder::start(connection, BufWriter::new(FileAndBacklog { file, copy })).map_err(explain)?, input))
}

/// Records until a failure or `should_stop`, and returns how many reports were saved.
///
/// Run it on a thread that never writes to the terminal, so that a frozen terminal cannot delay the end.
pub(super) fn supervise(recorder: &Recorder, should_stop: impl Fn() -> bool) -> Result<u64, RecordError> {
    wait_for_failure(recorder, should_stop);
    recorder.finish()
}

/// Like [`supervise`], but an unplugged controller is waited for and then recorded again.
pub(super) fn supervise_across_unplugs(
    recorder: &Recorder,
    should_stop: impl Fn() -> bool,
) -> Result<u64, RecordError> {
    loop {
        wait_for_failure(recorder, &should_stop);
        if should_stop() || !recorder.reconnect(&should_stop) {
            return recorder.finish();
        }
    }
}

fn wait_for_failure(recorder: &Recorder, should_stop: impl Fn() -> bool) {
    while !should_stop() && !recorder.has_failed() {
        thread::sleep(POLL_INTERVAL);
    }
}

pub(super) fn explain(error: RecordError) -> anyhow::Error {
    match error {
        RecordError::Write(error) => anyhow::Error::new(error).context("cannot write the recording"),
        RecordError::Device(error) => error.into(),
    }
}

/// Writes to the file and to the backlog. Writing to the file continues even if the backlog has lost its
/// reader.
struct FileAndBacklog {
    file: Option<File>,
    copy: BacklogWriter,
}

impl Write for FileAndBacklog {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(file) = &mut self.file {
            file.write_all(bytes)?;
        }
        let _ = self.copy.write_all(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
