//! Payloads into channel values and back.
//!
//! Each protocol fact stands once, in a controller's table under [`tables`]. Those tables are
//! model files, read by the same code in [`file`] as a user's own. Everything else in the crate
//! works from the [`Model`] that results, and so do [`raw`] and [`hid`], which have no table
//! and are built from the capture.

mod channel;
mod channel_set;
mod codec;
mod coding;
mod declared;
mod definition;
mod difference;
mod file;
mod hid;
mod meaning;
mod output;
mod panel;
mod payload;
mod raw;
mod spelling;
mod start_up;
mod state;
mod stream;
mod tables;
mod update;
mod value;

pub use channel::Channel;
pub(crate) use channel::{Follows, Role};
pub(crate) use channel_set::{ChannelSet, MAX_CHANNELS};
pub use codec::Reading;
pub(crate) use coding::{Coding, Level, Named, Notation, SignedValue};
pub(crate) use declared::{ControlKind, DeclaredControl, HAT_NAMES, HatCoding, ReportLayout};
pub use definition::Model;
pub(crate) use definition::{KnownRequest, ModelId, Origin, Traffic};
pub(crate) use meaning::{Interpreter, Meaning, UNOPENED_PIPE};
pub use output::Request;
pub use panel::SettingError;
pub(crate) use panel::{Panel, Setting};
pub(crate) use payload::{MAX_PAYLOAD_BYTES, Payload, Place};
pub(crate) use start_up::{MAX_START_UP_REPORTS, StartUp};
pub(crate) use state::{ChannelChange, State};
pub(crate) use stream::{Carrier, PairOrder, Stream};
pub(crate) use tables::{Catalogue, TaitoProduct};
pub(crate) use update::Update;
pub use value::Value;
