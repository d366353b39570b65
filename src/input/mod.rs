//! Turns the files that a user names into something to read or to play.
//!
//! Nothing here prints, since the browser may be using the screen.
//!
//! - [`paths`]: expands the names, and opens the files.
//! - [`opened`]: a [`CaptureOrSequence`], either of which can be read as events or played.
//! - [`readable`]: an [`Input`], which is either of those when it is read as events.
//! - [`interruptible`]: lets Ctrl-C end a pipe that is being saved.

mod interruptible;
mod opened;
mod paths;
mod readable;

pub(crate) use opened::CaptureOrSequence;
pub(crate) use paths::{InputPaths, means_standard_io};
pub(crate) use readable::Input;
