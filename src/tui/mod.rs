//! The timeline browser.
//!
//! State and drawing are kept apart, and neither touches the terminal, a file or a device.
//!
//! - [`app`]: the state, and what keys and the mouse do to it.
//! - [`draw`]: turns that state into a screen.
//! - [`layout`]: where each part of the screen goes.
//! - [`viewport`]: the stretch of time that is in view.
//! - [`way`]: the direction of a step, back or forward.
//! - [`line_editor`]: the line that is typed at a prompt.
//! - [`completion`]: what Tab offers in a search.
//! - [`files`]: opens the input, at first and after each save.
//! - [`watch`]: notices a save.
//! - [`loader`]: reads the input in batches.
//! - [`store`]: the whole capture in memory.
//! - [`history`]: one controller's part of the store.
//! - [`matches`](mod@matches): the stretches of a history in which a search is true.
//! - [`runtime`]: the event loop.
//! - [`workers`]: the threads that send messages to that loop.
//! - [`paste`]: tells pasted text from typed keys.
//! - [`replays`]: plays outputs on a controller, and sees that its motors are stopped.
//! - [`save`]: writes a marked range to a file.
//! - [`terminal`]: takes over the terminal, and gives it back.

mod app;
mod completion;
mod draw;
mod files;
mod history;
mod layout;
mod line_editor;
mod loader;
mod matches;
mod paste;
mod replays;
mod runtime;
mod save;
mod store;
mod terminal;
#[cfg(test)]
mod tests;
mod viewport;
mod watch;
mod way;
mod workers;

pub(crate) use files::{AttachedShow, ViewedFiles};
pub(crate) use runtime::{AttachedController, Options, browse};
