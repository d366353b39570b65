//! Shows how far a long read has got.

use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, ProgressBar};

use super::messages;
use crate::text::progress_bar;

/// Progress is shown only once a read has taken this long.
const DELAY: Duration = Duration::from_millis(300);

pub(super) struct Progress {
    started: Instant,
    /// `None` for a live source.
    total: Option<u64>,
    line: Option<ProgressBar>,
}

impl Progress {
    pub fn new(total: Option<u64>) -> Self {
        Self { started: Instant::now(), total, line: messages::status_line() }
    }

    pub fn show(&self, read: u64) {
        if let (Some(line), Some(total)) = (&self.line, self.total)
            && self.started.elapsed() > DELAY
        {
            let bar = progress_bar(read as f64 / total as f64, 30);
            line.set_message(format!("reading {bar} {} of {}", DecimalBytes(read), DecimalBytes(total)));
        }
    }

    /// Hides the line for the rest of the read, since rows on the same terminal already show progress.
    pub fn hide(&mut self) {
        self.line = None;
    }
}
