//! Standard error: errors, warnings, notes and progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, ProgressBar, ProgressStyle};

use crate::export::{Painter, Tone};
use crate::text::{Remark, RemarkKind, progress_bar};

/// Progress is shown only once a read has taken this long.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

pub(super) fn error(message: impl Display) {
    print(Tone::Bad, "error:", message);
}

pub(super) fn warning(message: impl Display) {
    print(Tone::Warning, "warning:", message);
}

pub(super) fn note(message: impl Display) {
    print(Tone::Strong, "note:", message);
}

/// Prints a warning or a note that another module has worded.
pub(super) fn say(Remark { kind, text }: Remark) {
    match kind {
        RemarkKind::Warning => warning(text),
        RemarkKind::Note => note(text),
    }
}

fn print(tone: Tone, label: &str, message: impl Display) {
    // anstream strips the colour where it is not wanted. A failed write is ignored, since it cannot
    // be reported.
    let label = Painter { is_coloured: true }.paint(tone, label);
    let line = format!("{label} {message}\n");
    let _ = anstream::stderr().write_all(line.as_bytes());
}

/// A line that is rewritten in place, or `None` if standard error is not a terminal. It is cleared
/// when it is dropped.
pub(super) fn status_line() -> Option<ProgressBar> {
    if !io::stderr().is_terminal() {
        return None;
    }
    let style = ProgressStyle::with_template("{wide_msg}").ok()?;
    Some(ProgressBar::no_length().with_style(style))
}

/// A status line that shows how far a long read has got.
pub(super) struct Progress {
    started: Instant,
    line: Option<ProgressBar>,
}

impl Progress {
    pub fn start() -> Self {
        Self {
            started: Instant::now(),
            line: status_line(),
        }
    }

    /// A live source has no `total`, and shows no progress.
    pub fn show(&self, read: u64, total: Option<u64>) {
        if let (Some(line), Some(total)) = (&self.line, total)
            && self.started.elapsed() > PROGRESS_DELAY
        {
            let bar = progress_bar(read as f64 / total as f64, 30);
            line.set_message(format!(
                "reading {bar} {} of {}",
                DecimalBytes(read),
                DecimalBytes(total)
            ));
        }
    }

    /// Hides the line for the rest of the read, since rows on the same terminal already show
    /// progress.
    pub fn hide(&mut self) {
        self.line = None;
    }
}
