//! The timeline browser.
//!
//! [`app`] is the state and what keys do to it, and [`draw`] turns that state into a screen. Both go by the
//! [`layout`] and the [`viewport`]. The prompts have a [`line_editor`], and the search has [`completion`].
//! [`files`] opens the input, and again whenever [`watch`] sees a save. The [`loader`] reads it into a
//! [`store`], which has a [`history`] for each controller. Only the [`runtime`], its [`workers`] and [`save`]
//! deal with the [`terminal`], files and devices.

mod app;
mod completion;
mod draw;
mod files;
mod history;
mod layout;
mod line_editor;
mod loader;
mod runtime;
mod save;
mod store;
mod terminal;
#[cfg(test)]
mod tests;
mod viewport;
mod watch;
mod workers;

pub(crate) use files::ViewedFiles;
pub(crate) use runtime::{AttachedController, Options, browse};
