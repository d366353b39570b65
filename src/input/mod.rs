//! Turns the files that a user names into something to read or to play.
//!
//! Nothing here prints, since the browser may be using the screen.
//!
//! - [`paths`]: expands the names, and opens the files.
//! - [`opened`]: a [`CaptureOrSequence`], either of which can be read as events or played.
//! - [`interruptible`]: lets Ctrl-C end a pipe that is being saved.

mod interruptible;
mod opened;
mod paths;

pub(crate) use opened::{CaptureOrSequence, Input};
pub(crate) use paths::{InputPaths, means_standard_io};
