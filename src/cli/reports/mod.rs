//! The reports that people read, with a file for each command.
//!
//! Each writes a lower floor's result as lines and tables, and works nothing out itself. [`info`] has a
//! section for each controller's [`usage`], and shares the wording of a host's [`habits`] with [`diff`], whose
//! lines about the two sides' states are worded by [`over_time`].

pub(super) mod check;
pub(super) mod diff;
pub(super) mod fields;
mod habits;
pub(super) mod info;
pub(super) mod models;
mod over_time;
mod usage;
