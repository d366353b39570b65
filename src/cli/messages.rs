//! Standard error: errors, warnings, notes and progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::export::{Painter, Tone};
use crate::text::{Remark, RemarkKind};

pub(super) fn error(message: impl Display) {
    say(Tone::Bad, "error:", message);
}

pub(super) fn warning(message: impl Display) {
    say(Tone::Warning, "warning:", message);
}

pub(super) fn note(message: impl Display) {
    say(Tone::Strong, "note:", message);
}

pub(super) fn remarks(remarks: impl IntoIterator<Item = Remark>) {
    for Remark { kind, text } in remarks {
        match kind {
            RemarkKind::Warning => warning(text),
            RemarkKind::Note => note(text),
        }
    }
}

fn say(tone: Tone, label: &str, message: impl Display) {
    // anstream strips the colour where it is not wanted. A failed write is ignored, since it cannot be
    // reported.
    let line = format!("{} {message}\n", Painter { is_coloured: true }.paint(tone, label));
    let _ = anstream::stderr().write_all(line.as_bytes());
}

/// A line that is rewritten in place, or `None` if standard error is not a terminal. It is cleared when it is
/// dropped.
pub(super) fn status_line() -> Option<ProgressBar> {
    let style = ProgressStyle::with_template("{wide_msg}").ok()?;
    io::stderr().is_terminal().then(|| ProgressBar::no_length().with_style(style))
}
