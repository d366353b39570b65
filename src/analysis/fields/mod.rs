//! A device's layout, from its report descriptor and its traffic. No model's table is used.
//!
//! While the capture is read, the payloads are only recorded:
//!
//! - [`survey`]: sorts a device's payloads by endpoint or request.
//! - [`report_ids`]: separates the kinds of report that share an endpoint or a request.
//! - [`history`]: records one stream's payloads in bounded memory.
//! - [`byte_history`]: how often one byte's bits have changed, and which values it had.
//!
//! At the end, each stream is divided into fields, in this order:
//!
//! - [`device`]: picks the one device that was surveyed, and warns of doubts.
//! - [`declared`]: finds each stream's report in the descriptor, if the two agree.
//! - [`layout`]: runs the remaining steps for one stream.
//! - [`start_up`]: sets the unfinished first reports aside.
//! - [`switches`]: recognises outputs that each set one switch.
//! - [`declared_fields`]: makes a field of each control that the descriptor gives.
//! - [`noise`]: finds the bytes that say nothing about the controls.
//! - [`words`]: finds the fields of two bytes.
//! - [`bits`]: divides up each byte that is left.
//!
//! Those steps judge bits with these tests:
//!
//! - [`series`]: the values that some bits took, one after another.
//! - [`patterns`]: tests a series for a counter, buttons, decimal digits or a quantity.
//! - [`hats`]: tests a series for a hat.
//! - [`notches`]: tests a series for a notched handle.
//! - [`moves`]: puts a handle's notches in order.
//! - [`byte_changes`]: which bytes changed from each payload to the next.
//! - [`timestamps`]: tests those changes for timestamps.
//! - [`checksums`]: tests those changes for checksums.
//!
//! These present the result:
//!
//! - [`field`]: what some bits appear to be.
//! - [`wording`]: describes streams and fields in words.
//! - [`draft`]: makes a model file.

mod bits;
mod byte_changes;
mod byte_history;
mod checksums;
mod declared;
mod declared_fields;
mod device;
pub(crate) mod draft;
mod field;
mod hats;
mod history;
mod layout;
mod moves;
mod noise;
mod notches;
mod patterns;
mod report_ids;
mod series;
mod start_up;
mod survey;
mod switches;
mod timestamps;
pub(crate) mod wording;
mod words;

pub(crate) use device::device_layout;
pub(crate) use field::{Field, FieldKind, Noise};
pub(crate) use layout::StreamLayout;
pub(crate) use survey::FieldSurvey;
