//! Payloads into channel values and back.
//!
//! Each protocol fact stands once, in a controller's table under [`tables`]. Everything else in
//! the crate reads those tables.

mod channel;
mod channel_set;
mod codec;
mod coding;
mod definition;
mod meaning;
mod output;
mod panel;
mod spelling;
mod state;
mod tables;

pub(crate) use channel::Role;
pub use channel::{Channel, Direction};
pub(crate) use channel_set::ChannelSet;
pub use codec::Reading;
pub(crate) use coding::Level;
pub use coding::Value;
pub use definition::Model;
pub(crate) use definition::{REPORT_ENDPOINT, StartUp, TAITO, Traffic, parse_model};
pub(crate) use meaning::{Interpreter, Meaning};
pub use output::Request;
pub(crate) use output::{PairOrder, Resemblance, Scheme};
pub use panel::SettingError;
pub(crate) use panel::{Panel, Setting};
pub(crate) use state::{State, Update};
