//! Turns the files that a user names into something to read or to play.
//!
//! [`InputPaths`] expands the names and opens the files. They hold a [`CaptureOrSequence`], and either kind
//! can become an [`Input`], which is read as events, or a [`Show`](crate::replay::Show), which is played.
//! [`interruptible`] lets Ctrl-C end a pipe that is being saved. Nothing here prints, since the browser may
//! be using the screen.

mod interruptible;
mod opened;
mod paths;

pub(crate) use opened::{CaptureOrSequence, Input};
pub(crate) use paths::{InputPaths, means_standard_io};
