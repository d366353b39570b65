//! Reads a capture for a command: flushes, shows progress, and knows when to stop.

use std::time::Duration;

use anyhow::Result;

use super::output::Output;
use super::progress::Progress;
use super::{advice, signals};
use crate::capture::{self, ReadStatus, Source};
use crate::identify::{Event, EventReader, Listing, ReadOptions, Selection};
use crate::time::Time;
use crate::timeline::Filter;

/// How soon a signal is noticed while a pipe is silent.
const PATIENCE: Duration = Duration::from_millis(100);
/// A live capture is read this far past `--to`, for outcomes and for times that run backwards.
const PAST_THE_END: Time = Time::from_millis(1000);

/// A capture that has been read as far as it can be.
pub(super) struct CapturePass {
    pub name: String,
    pub reader: EventReader,
    pub selection: Selection,
    pub filter: Filter,
    pub error: Option<capture::Error>,
    /// Nobody reads the output any more, so nothing more is said.
    is_unheard: bool,
}

impl CapturePass {
    pub fn name_of(sources: &[Source]) -> String {
        match sources {
            [only] => only.name().to_owned(),
            [first, rest @ ..] => format!("{} (and {} more)", first.name(), rest.len()),
            [] => String::new(),
        }
    }

    pub fn finished(
        name: String,
        reader: EventReader,
        selection: Selection,
        filter: Filter,
        error: Option<capture::Error>,
    ) -> Self {
        Self { name, reader, selection, filter, error, is_unheard: false }
    }

    /// Visits every event. What the visitor appends is written to `out` after each chunk.
    pub fn run(
        sources: Vec<Source>,
        selection: Selection,
        filter: Filter,
        options: ReadOptions,
        out: &mut Output,
        mut visit: impl FnMut(&Event<'_>, &mut Vec<u8>),
    ) -> Result<Self> {
        let mut progress = Progress::new(&sources);
        let name = Self::name_of(&sources);
        let mut reader = EventReader::new(sources, selection, options);
        let is_live = reader.is_live();
        let error = loop {
            let mut advance = || reader.advance(PATIENCE, &mut |event| visit(event, &mut out.buffer));
            // Ctrl-C is how a live capture ends, and its summary is still wanted.
            let status = if is_live { signals::deferred(|_| advance()) } else { advance() };
            if out.is_terminal() && !out.buffer.is_empty() {
                progress.hide();
            }
            out.flush()?;
            progress.show(reader.stored_bytes_read());
            let is_past_the_end =
                is_live && filter.window.ends_before(reader.summary().latest - PAST_THE_END);
            if ReadStatus::is_over(&status) {
                break status.err();
            } else if is_past_the_end || out.is_closed() || signals::check().is_err() {
                reader.stop(&mut |event| visit(event, &mut out.buffer));
                break None;
            }
        };
        out.flush()?;
        Ok(Self { name, reader, selection, filter, error, is_unheard: out.is_closed() })
    }

    /// For a command that writes nothing until it has seen everything.
    pub fn quietly(
        sources: Vec<Source>,
        selection: Selection,
        filter: Filter,
        options: ReadOptions,
        mut visit: impl FnMut(&Event<'_>),
    ) -> Result<Self> {
        Self::run(sources, selection, filter, options, &mut Output::stdout(), |event, _| visit(event))
    }

    /// The end of the timeline: `--to`, or the last packet if that is sooner.
    pub fn end(&self) -> Time {
        let latest = self.reader.summary().latest;
        self.filter.window.to.map_or(latest, |to| to.min(latest))
    }

    /// Fails if the capture has no device that passes the test, and says why.
    pub fn require(&mut self, is_usable: impl Fn(&Listing<'_>) -> bool) -> Result<()> {
        self.fail_unless(self.reader.listings().iter().any(is_usable))
    }

    pub fn require_usb(&mut self) -> Result<()> {
        self.fail_unless(self.reader.summary().has_usb)
    }

    fn fail_unless(&mut self, is_usable: bool) -> Result<()> {
        if is_usable || self.is_unheard {
            return Ok(());
        }
        signals::check()?;
        if let Some(error) = self.error.take() {
            return Err(error.into());
        }
        advice::warn_about_file(self);
        advice::warn_about_packets(self);
        Err(advice::nothing_found(self))
    }

    pub fn require_controller(&mut self) -> Result<()> {
        self.require(|listing| listing.selected_controller().is_some())
    }

    /// Gives the warnings, and fails if the reading did. Call it once the output is complete.
    pub fn conclude(self) -> Result<()> {
        if !self.is_unheard {
            advice::warn_about_file(&self);
            advice::warn_about_packets(&self);
            advice::warn_about_identities(&self);
            advice::warn_about_payloads(&self);
        }
        self.conclude_silently()
    }

    /// For a command whose own report says what the warnings would.
    pub fn conclude_silently(self) -> Result<()> {
        signals::check()?;
        self.error.filter(|_| !self.is_unheard).map_or(Ok(()), |error| Err(error.into()))
    }
}
