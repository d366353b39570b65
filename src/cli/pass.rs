//! Reads a capture for a command: flushes, shows progress, and knows when to stop.

use std::time::Duration;

use anyhow::Result;

use super::input::Input;
use super::output::Output;
use super::progress::Progress;
use crate::capture::{self, ReadStatus};
use crate::identify::{EventChunk, EventReader, ReadOptions, Selection};
use crate::signals;
use crate::time::Time;
use crate::timeline::Filter;

/// How soon a signal is noticed while a pipe is silent.
const PATIENCE: Duration = Duration::from_millis(100);
/// A live capture is read this far past `--to`, to catch late statuses and times that run backwards.
const PAST_THE_END: Time = Time::from_millis(1000);

/// A capture that has been read as far as it can be.
pub(super) struct CapturePass {
    pub name: String,
    pub reader: EventReader,
    pub selection: Selection,
    pub filter: Filter,
    pub error: Option<capture::Error>,
    /// Whether the reader of standard output has gone, as `head` does. No warnings are printed then.
    pub stdout_closed: bool,
}

impl CapturePass {
    /// Gives each chunk to `visit`, and writes what that appends to `out`.
    pub fn run(
        input: Input,
        filter: Filter,
        options: ReadOptions,
        out: &mut Output,
        mut visit: impl FnMut(&EventChunk<'_>, &mut Vec<u8>),
    ) -> Result<Self> {
        let (name, selection, mut progress) =
            (input.name.clone(), input.selection, Progress::new(input.size()));
        let mut reader = input.into_reader(options);
        let is_live = reader.is_live();
        let error = loop {
            let mut advance = || {
                let chunk = reader.advance(PATIENCE);
                visit(&chunk, &mut out.buffer);
                chunk.status
            };
            // Ctrl-C is how a live capture ends, and its summary is still wanted.
            let status = if is_live { signals::deferred(|_| advance()) } else { advance() };
            if out.is_terminal && !out.buffer.is_empty() {
                progress.hide();
            }
            out.flush()?;
            progress.show(reader.stored_bytes_read());
            let is_past_the_end =
                is_live && filter.window.ends_before(reader.summary().latest - PAST_THE_END);
            if ReadStatus::is_over(&status) {
                break status.err();
            } else if is_past_the_end || out.is_closed() || signals::check().is_err() {
                visit(&reader.stop(), &mut out.buffer);
                break None;
            }
        };
        out.flush()?;
        Ok(Self { name, reader, selection, filter, error, stdout_closed: out.is_closed() })
    }

    /// Like [`Self::run`], for a command that writes nothing until it has seen everything.
    pub fn quietly(
        input: Input,
        filter: Filter,
        options: ReadOptions,
        mut visit: impl FnMut(&EventChunk<'_>),
    ) -> Result<Self> {
        Self::run(input, filter, options, &mut Output::stdout(), |chunk, _| visit(chunk))
    }

    /// The end of the timeline: `--to`, or the last packet if that is sooner.
    pub fn end(&self) -> Time {
        let latest = self.reader.summary().latest;
        self.filter.window.to.map_or(latest, |to| to.min(latest))
    }
}
