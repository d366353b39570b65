//! What a controller's payloads mean: from bytes to the values of channels, and back.
//!
//! A [`Model`] has a [`Stream`] for each kind of report or output, and a stream has [`Channel`]s. A
//! channel's [`Place`] says where its bits are, and its [`Coding`] which [`Level`] they stand for.
//! Each protocol fact stands once, in a controller's table. The built-in tables are model files,
//! and are read by the same code as a user's own.
//!
//! The parts of a model:
//!
//! - [`definition`]: the model itself, and the ids by which it is recognised.
//! - [`stream`]: one kind of payload.
//! - [`carrier`]: the endpoint or the request that a stream travels on.
//! - [`channel`]: a named part of a payload.
//! - [`channel_set`]: a set of one model's channels.
//! - [`payload`]: a payload's bytes, and a channel's place in them.
//! - [`coding`]: how a channel's bits stand for its values.
//! - [`spelling`]: those values as people write and read them.
//!
//! Where models come from:
//!
//! - [`tables`]: the built-in models, and how a model is found.
//! - [`file`](mod@file): reads a model file.
//! - [`raw`]: the tableless model that has a channel for each byte.
//! - [`hid`]: the tableless model that follows a device's report descriptors.
//! - [`declared`]: the controls that report descriptors declare.
//! - [`hid_usage`]: the names of those controls.
//! - [`growth`]: adds channels to a tableless model while a capture is read.
//!
//! Decoding:
//!
//! - [`interpreter`]: finds each transfer's stream, and decides what the transfer means.
//! - [`meaning`]: the meanings that a transfer can have.
//! - [`request_match`]: finds the stream that a control request was meant for.
//! - [`start_up`]: recognises the reports that a controller has not yet filled in.
//! - [`update`]: what one payload sets.
//! - [`state`]: a controller's values at one moment, and which of them an update changes.
//!
//! Encoding:
//!
//! - [`panel`]: turns outputs that are set by name into requests.
//! - [`controls`]: turns inputs that are set by name into reports.
//! - [`output`]: the requests that a device may be sent.
//! - [`timed_request`]: a request with the moment at which it is sent.
//!
//! For the library's users:
//!
//! - [`codec`]: decodes and encodes single payloads.
//! - [`value`]: a channel's value as the library gives it out.

mod carrier;
mod channel;
mod channel_set;
mod codec;
mod coding;
mod controls;
mod declared;
mod definition;
mod file;
mod growth;
mod hid;
mod hid_usage;
mod interpreter;
mod meaning;
mod output;
mod panel;
mod payload;
mod raw;
mod request_match;
mod spelling;
mod start_up;
mod state;
mod stream;
mod tables;
mod timed_request;
mod update;
mod value;

pub(crate) use carrier::Carrier;
pub use channel::Channel;
pub(crate) use channel::{Follows, Role};
pub(crate) use channel_set::{ChannelSet, MAX_CHANNELS};
pub use codec::Reading;
pub(crate) use coding::{Coding, Level, Named, Notation, SignedValue};
pub(crate) use controls::Controls;
pub(crate) use declared::{ControlKind, DeclaredControl, HAT_NAMES, HatCoding, ReportLayout};
pub(crate) use definition::{KnownRequest, ModelId, Origin, Traffic};
pub use definition::{Model, UsbIds};
pub(crate) use hid_usage::is_simulation_control;
pub(crate) use interpreter::{Interpreter, UNOPENED_PIPE};
pub(crate) use meaning::Meaning;
pub use output::Request;
pub use panel::SettingError;
pub(crate) use panel::{Panel, Setting};
pub(crate) use payload::{MAX_PAYLOAD_BYTES, Payload, Place};
pub(crate) use start_up::{MAX_START_UP_REPORTS, StartUp};
pub(crate) use state::{ChannelChange, ChannelChanges, State, Transitions};
pub(crate) use stream::{PairOrder, Stream};
pub(crate) use tables::{Catalogue, TaitoProduct};
pub(crate) use timed_request::{TimedRequest, TimedRequests};
pub(crate) use update::Update;
pub use value::Value;
