//! Says what is wrong with a capture, in the same words for every command and for the browser.
//!
//! Nothing here prints. A function that has a remark to make returns it, or hands it to the
//! caller's `say`.
//!
//! - [`state`]: the [`Scan`], which is one reading of an input with what the user asked of it.
//! - [`warnings`]: what a scan left out or had to guess.
//! - [`require`]: fails a scan that found nothing, or that broke off.
//! - [`not_found`]: words the error for a capture that lacks the wanted controller.
//! - [`advice`]: says what one device appears to be, and what to try with it.

pub(crate) mod advice;
mod not_found;
mod require;
mod state;
pub(crate) mod warnings;

pub(crate) use not_found::nothing_found;
pub(crate) use state::Scan;
