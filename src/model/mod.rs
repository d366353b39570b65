//! What a controller's payloads mean: from bytes to the values of channels, and back.
//!
//! A [`Model`] has a [`Stream`] for each kind of report or output, and a stream has [`Channel`]s. A
//! channel's [`Place`] says where its bits are, and its [`Coding`] which [`Level`] they stand for.
//! The [`Interpreter`] finds a transfer's stream and gives it a [`Meaning`]. A payload read as its
//! stream's is an [`Update`], which a [`State`] compares with the values before it. The other way,
//! a [`Panel`] turns [`Setting`]s into the [`Request`]s that a device may be sent.
//!
//! Each protocol fact stands once, in a controller's table under [`tables`]. Those tables are
//! model files, read by the same code in [`file`] as a user's own. The [`raw`] and [`hid`] models
//! have no table, and [`growth`] builds them from the capture.

mod channel;
mod channel_set;
mod codec;
mod coding;
mod declared;
mod definition;
mod file;
mod growth;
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
mod timed_request;
mod update;
mod value;

pub use channel::Channel;
pub(crate) use channel::{Follows, Role};
pub(crate) use channel_set::{ChannelSet, MAX_CHANNELS};
pub use codec::Reading;
pub(crate) use coding::{Coding, Level, Named, Notation, SignedValue};
pub(crate) use declared::{
    ControlKind, DeclaredControl, HAT_NAMES, HatCoding, ReportLayout, is_simulation_control,
};
pub use definition::Model;
pub(crate) use definition::{KnownRequest, ModelId, Origin, Traffic};
pub(crate) use meaning::{Interpreter, Meaning, UNOPENED_PIPE};
pub use output::Request;
pub use panel::SettingError;
pub(crate) use panel::{Panel, Setting};
pub(crate) use payload::{MAX_PAYLOAD_BYTES, Payload, Place};
pub(crate) use start_up::MAX_START_UP_REPORTS;
pub(crate) use state::{ChannelChange, ChannelChanges, State};
pub(crate) use stream::{Carrier, PairOrder, StartUp, Stream};
pub(crate) use tables::{Catalogue, TaitoProduct};
pub(crate) use timed_request::TimedRequest;
pub(crate) use update::Update;
pub use value::Value;
