//! What is wrong with a sequence.

use std::fmt;

/// Listing more mistakes than this would scroll the first ones off the screen.
const MAX_LISTED: usize = 20;

/// Each message is worded to follow the file's name and a colon.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SequenceError {
    #[error(transparent)]
    Unreadable(crate::capture::Error),
    #[error(
        "line {0} looks like a sequence's header, but has no column named {1}; rename or add it"
    )]
    NoColumn(u64, &'static str),
    #[error("line {line} has a time column, but no column is an output; {advice}")]
    NoChannels { line: u64, advice: String },
    #[error("{0}")]
    Lines(Mistakes),
    #[error("{0}")]
    Whole(String),
}

/// The mistakes in single lines. They are gathered, so that one run shows them all.
#[derive(Debug, Default)]
pub(crate) struct Mistakes {
    /// The earliest mistakes, in order, each with its line. Line 0 is the command line.
    listed: Vec<(u64, String)>,
    count: u64,
}

impl Mistakes {
    pub(super) fn add(&mut self, line: u64, cause: impl fmt::Display) {
        self.add_with(line, || cause.to_string());
    }

    /// Works out the cause only if the mistake is among those listed.
    pub(super) fn add_with(&mut self, line: u64, cause: impl FnOnce() -> String) {
        self.count += 1;
        let place = self.listed.partition_point(|(earlier, _)| *earlier <= line);
        if place < MAX_LISTED {
            self.listed.insert(place, (line, cause()));
            self.listed.truncate(MAX_LISTED);
        }
    }

    pub(super) fn append(&mut self, others: Self) {
        self.count += others.count - others.listed.len() as u64;
        for (line, cause) in others.listed {
            self.add(line, cause);
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn check(self) -> Result<(), SequenceError> {
        if self.count == 0 {
            Ok(())
        } else {
            Err(SequenceError::Lines(self))
        }
    }
}

impl fmt::Display for Mistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.count > 1 { "\n  " } else { "" };
        if self.count > 1 {
            write!(f, "{} mistakes", self.count)?;
        }
        for (line, cause) in &self.listed {
            match line {
                0 => write!(f, "{separator}{cause}")?,
                _ => write!(f, "{separator}line {line}: {cause}")?,
            }
        }
        match self.count - self.listed.len() as u64 {
            0 => Ok(()),
            more => write!(f, "{separator}and {more} more"),
        }
    }
}
