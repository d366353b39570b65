//! The released schemas of `--format json`, with a file for each command.
//!
//! Scripts rely on these types, so a field may be added, but never renamed, removed or given
//! another meaning. The keys are written in the order of the fields. Times are in seconds, a device
//! is `BUS.ADDRESS`, bytes are one hex literal such as `0x0100`, and an id is four hex digits. Each
//! file has its types first, and then what fills them from a command's result.
//!
//! - [`check`]: the findings.
//! - [`devices`]: the attached devices.
//! - [`diff`]: the differences between two inputs.
//! - [`fields`]: an unknown device's layout.
//! - [`info`]: what a file holds.
//! - [`models`]: the models and their channels.
//! - [`usage`]: how one controller was used, which `info` and `diff` share.

mod check;
mod devices;
mod diff;
mod fields;
mod info;
mod models;
mod usage;

pub(crate) use check::Check;
pub(crate) use devices::Devices;
pub(crate) use diff::Diff;
pub(crate) use fields::Layout;
pub(crate) use info::Info;
pub(crate) use models::Models;
