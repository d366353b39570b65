//! The timeline browser.
//!
//! [`app`] is the state and what keys do to it, and [`draw`] turns that state into a screen.
//! Only [`runtime`] and the threads that it starts deal with the terminal and with files.

mod app;
mod draw;
mod files;
mod history;
mod layout;
mod line_editor;
mod loader;
mod runtime;
mod search;
mod store;
mod terminal;
#[cfg(test)]
mod tests;
mod viewport;
mod watch;
mod workers;

pub(crate) use files::ViewedFiles;
pub(crate) use runtime::{AttachedController, Options, browse};
