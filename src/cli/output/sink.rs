//! Where the bytes of an output go.

use std::fs::File;
use std::io::{self, Write};
use std::mem;
use std::path::PathBuf;

use crate::saving::{PendingFile, follow_links, is_special};

pub(in crate::cli) enum Sink {
    Open(Box<dyn Write>),
    /// A new file, a pipe or a device. It gets each row as it comes, for whoever is watching. It is
    /// opened at the first write, so that a command that fails early leaves no file.
    Unopened(PathBuf),
    /// The new contents of a file, which keeps its old ones until these are complete.
    Replacement(PendingFile),
}

impl Sink {
    pub(super) fn writer(&mut self) -> io::Result<&mut dyn Write> {
        match self {
            Self::Open(writer) => Ok(writer),
            Self::Replacement(file) => Ok(file),
            Self::Unopened(path) => {
                let file = if is_special(path) {
                    File::create(path)?
                } else {
                    // A file that has appeared in the meantime has no backup, and must stay.
                    File::create_new(follow_links(path))?
                };
                *self = Self::Open(Box::new(file));
                self.writer()
            }
        }
    }

    /// Takes the replacement out, if this is one. Whatever is written after that is discarded.
    pub(super) fn take_replacement(&mut self) -> Option<PendingFile> {
        match mem::replace(self, Self::Open(Box::new(io::sink()))) {
            Self::Replacement(file) => Some(file),
            other => {
                *self = other;
                None
            }
        }
    }
}

/// Detects a closed pipe without writing to it, for a command that may have nothing to write.
#[cfg(unix)]
pub(in crate::cli) fn has_stdout_lost_its_reader() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let stdout = io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    let no_wait = Timespec::default();
    let polled = poll(&mut watched, Some(&no_wait));
    let events = watched[0].revents();
    polled.is_ok() && events.intersects(PollFlags::ERR | PollFlags::HUP)
}

/// On other systems, only the next write can detect a closed pipe.
#[cfg(not(unix))]
pub(in crate::cli) fn has_stdout_lost_its_reader() -> bool {
    false
}
