//! Reads an input for a command: writes out its rows, shows progress, and knows when to stop.

use std::time::Duration;

use anyhow::Result;

use super::messages::Progress;
use super::output::Output;
use crate::identify::EventChunk;
use crate::scan::Scan;
use crate::signals::{self, DeferredEnding};
use crate::time::Time;

/// How soon a signal is noticed while a pipe is silent.
const PATIENCE: Duration = Duration::from_millis(100);
/// A live capture is read this far past `--to`, to catch late statuses and times that run
/// backwards.
const PAST_THE_END: Time = Time::from_millis(1000);

/// Visits every chunk. What the visitor appends is written to `out` at once.
pub(super) fn read_and_print(
    scan: &mut Scan,
    out: &mut Output,
    mut visit: impl FnMut(&EventChunk<'_>, &mut Vec<u8>),
) -> Result<()> {
    let is_live = scan.reader.is_live();
    let mut progress = Progress::start();
    loop {
        // Ctrl-C is how a live capture ends, and its summary is still wanted.
        let deferred = is_live.then(DeferredEnding::start);
        let has_more = scan.advance(PATIENCE, |chunk| visit(chunk, &mut out.buffer));
        drop(deferred);
        if out.is_terminal && !out.buffer.is_empty() {
            progress.hide();
        }
        out.flush()?;
        progress.show(scan.reader.stored_bytes_read(), scan.size);
        let latest = scan.reader.summary().latest;
        let is_past_the_end = is_live && scan.filter.window.ends_before(latest - PAST_THE_END);
        if !has_more {
            break;
        } else if is_past_the_end || out.is_closed() || signals::check().is_err() {
            visit(&scan.reader.stop(), &mut out.buffer);
            break;
        }
    }
    out.flush()?;
    scan.is_abandoned = out.is_closed();
    Ok(())
}

/// Like [`read_and_print`], for a command that writes nothing until it has seen everything.
pub(super) fn read(scan: &mut Scan, mut visit: impl FnMut(&EventChunk<'_>)) -> Result<()> {
    read_and_print(scan, &mut Output::stdout(), |chunk, _| visit(chunk))
}
