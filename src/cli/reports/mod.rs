//! The reports that people read, with a file for each command.
//!
//! Each writes a command's result as lines and tables, and works nothing out itself.
//!
//! - [`check`]: the findings.
//! - [`diff`]: the differences between two inputs.
//! - [`fields`]: an unknown device's layout.
//! - [`info`]: what a file holds.
//! - [`usage`]: the section of `info` about one controller.
//! - [`habits`]: a host's habits in words, which `info` and `diff` share.
//! - [`models`]: the list of models, and one model's channels.

pub(super) mod check;
pub(super) mod diff;
pub(super) mod fields;
mod habits;
pub(super) mod info;
pub(super) mod models;
mod usage;
