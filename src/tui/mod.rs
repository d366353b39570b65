//! The timeline browser.
//!
//! [`app`] is the state and what keys do to it, [`draw`] turns that into a screen, and
//! [`runtime`] with its [`workers`] alone deals with the terminal, threads and files.

mod app;
mod draw;
mod history;
mod layout;
mod loader;
mod runtime;
mod search;
mod store;
mod terminal;
#[cfg(test)]
mod tests;
mod viewport;
mod workers;

pub(crate) use runtime::{AttachedController, Options, browse};
