//! An attached device as a live capture, for `record`, `selftest` and `view --attached`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::backlog::{self, BacklogReader, BacklogWriter};
use super::{Connection, RecordError, Recorder};
use crate::identify::Selection;
use crate::input::Input;
use crate::signals::{self, DeferredEnding};
use crate::text::Remark;
use crate::time::Time;

/// How soon a reason to end is noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// What ends a recording, besides a failure and [`LiveRecording::finish`].
#[derive(Default)]
pub(crate) struct Limits {
    pub duration: Option<Time>,
    /// Whether a signal ends the recording, and not the program.
    pub ends_at_signal: bool,
    /// A test for whether the recording's reader has gone.
    pub is_unwanted: Option<fn() -> bool>,
    /// Whether an unplugged controller is waited for and then recorded again, which is otherwise a
    /// failure.
    pub outlasts_unplugs: bool,
}

/// A recorder, and the thread that ends it. That thread never writes to the terminal, so a frozen
/// terminal cannot delay the end.
#[must_use = "a failure of the recording shows only when it is finished"]
pub(crate) struct LiveRecording {
    /// Outputs that are sent through the recorder are recorded too.
    pub recorder: Arc<Recorder>,
    selection: Selection,
    stop: Arc<AtomicBool>,
    supervisor: JoinHandle<Result<u64, RecordError>>,
}

impl LiveRecording {
    /// Starts to record into the file, if there is one. The returned reader gets the same bytes as
    /// they come, and the recording does not wait for it.
    pub fn start(
        connection: Connection,
        file: Option<File>,
        limits: Limits,
    ) -> Result<(Self, BacklogReader), RecordError> {
        let device = connection
            .is_known_by_address_only()
            .then_some(connection.address);
        let selection = Selection {
            device,
            model: Some(connection.model),
            ..Selection::default()
        };
        let (bytes, backlog) = backlog::pipe();
        let out = BufWriter::new(FileAndBacklog { file, backlog });
        let recorder = Arc::new(Recorder::start(connection, out)?);
        let stop = Arc::<AtomicBool>::default();
        // Signals are deferred only until the recording is complete, so that a second Ctrl-C can
        // then end a program that is blocked in a write.
        let deferred = limits.ends_at_signal.then(DeferredEnding::start);
        let supervised = Arc::clone(&recorder);
        let stopped = Arc::clone(&stop);
        let supervisor = thread::spawn(move || {
            let _deferred = deferred;
            supervise(&supervised, &limits, &stopped)
        });
        let recording = Self {
            recorder,
            selection,
            stop,
            supervisor,
        };
        Ok((recording, bytes))
    }

    /// The recording's bytes as an input, to be read as any capture is.
    pub fn input(&self, bytes: BacklogReader) -> Input {
        Input::live("the attached controller", bytes, self.selection)
    }

    /// Ends the recording if it is still under way, and returns how many reports it has.
    pub fn finish(self) -> Result<u64, RecordError> {
        self.stop.store(true, Ordering::Relaxed);
        self.supervisor
            .join()
            .unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Like [`Self::finish`], but also says how many reads have failed, if any have.
    pub fn finish_and_warn(self, say: impl FnOnce(Remark)) -> Result<u64, RecordError> {
        let recorder = Arc::clone(&self.recorder);
        let finished = self.finish();
        if let Some(warning) = recorder.failed_reads_warning() {
            say(warning);
        }
        finished
    }
}

fn supervise(recorder: &Recorder, limits: &Limits, stop: &AtomicBool) -> Result<u64, RecordError> {
    let started = Instant::now();
    let should_end = || {
        let is_time_up = limits
            .duration
            .is_some_and(|duration| started.elapsed() >= duration.to_duration());
        let is_interrupted = limits.ends_at_signal && signals::check().is_err();
        let is_unwanted = || limits.is_unwanted.is_some_and(|is_unwanted| is_unwanted());
        stop.load(Ordering::Relaxed) || is_time_up || is_interrupted || is_unwanted()
    };
    while !should_end() {
        if recorder.has_failed() {
            if !limits.outlasts_unplugs {
                break;
            }
            let is_back = recorder.reconnect(should_end);
            if !is_back {
                break;
            }
        }
        thread::sleep(POLL_INTERVAL);
    }
    recorder.finish()
}

struct FileAndBacklog {
    file: Option<File>,
    backlog: BacklogWriter,
}

impl Write for FileAndBacklog {
    /// The backlog's reader may leave. Any other failure of the backlog counts only if there is no
    /// file.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(file) = &mut self.file {
            file.write_all(bytes)?;
        }
        match self.backlog.write_all(bytes) {
            Err(error) if self.file.is_none() && error.kind() != io::ErrorKind::BrokenPipe => {
                Err(error)
            }
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
