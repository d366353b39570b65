//! Reads a model file's TOML into a [`Model`](super::Model). `docs/model-files.md` describes the
//! format.
//!
//! A model lasts as long as the program, so its parts are leaked, and rows borrow from it freely.
//!
//! - [`load`]: finds the file and reads its text.
//! - [`document`]: the keys at the top of the file, such as the model's name and ids.
//! - [`stream`]: an `[[input]]` or `[[output]]`.
//! - [`carrier`]: a stream's endpoint or request.
//! - [`channel`]: a channel's name, role and function.
//! - [`place`]: where a channel's bits are.
//! - [`coding`]: what a channel's bits mean.
//! - [`names`]: the names that a file may give.
//! - [`node`]: a TOML value that knows its line, so that every problem can name one.
//! - [`typing`]: explains the mistakes that editors and keyboards cause.

mod carrier;
mod channel;
mod coding;
mod document;
mod load;
mod names;
mod node;
mod place;
mod stream;
mod typing;
