//! Says what is wrong with a capture, in the same words for every command and for the browser.
//!
//! A [`Scan`] is one reading of an input, with what the user asked of it. [`warnings`] lists what the
//! pass left out or had to guess. [`require`] turns a scan that found nothing, or that broke off, into an
//! error, and [`advice`] words what to try next. Nothing here prints: a function that has a remark to make
//! returns it, or hands it to the caller's `say`.

pub(crate) mod advice;
mod require;
mod state;
pub(crate) mod warnings;

pub(crate) use state::Scan;
