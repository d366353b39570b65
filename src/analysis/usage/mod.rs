//! Sums up how each controller was used: what the player did, and what the host sent.
//!
//! - [`collector`]: follows a scan's events, and keeps a usage for each attachment.
//! - [`attachment`]: the usage of one attachment of one controller.
//! - [`payloads`]: how many payloads went in one direction, and how often.
//! - [`requests`]: the forms of control request that the host sent.
//! - [`spread`]: the shortest, the median and the longest of many intervals or pulses.
//! - [`habit`]: the parts of a usage that `diff` compares.

mod attachment;
mod collector;
mod habit;
mod payloads;
mod requests;
mod spread;

pub(crate) use attachment::Usage;
pub(crate) use collector::{Usages, UsedDevice};
pub(crate) use habit::Habit;
pub(crate) use payloads::Payloads;
pub(crate) use requests::RequestForm;
pub(crate) use spread::Durations;
