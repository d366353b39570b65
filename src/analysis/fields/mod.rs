//! A device's layout, from its report descriptor and its traffic. No model's table is used.
//!
//! While the capture is read, the [`survey`] sorts the payloads into streams, and each stream's
//! [`history`] only notes what changed. At the end, [`device`] asks for each stream's [`layout`]:
//! [`report_ids`] separates the kinds of report, [`start_up`] sets the unfinished first reports
//! aside, and [`declared`] takes the fields that the descriptor gives. Of the bits that are left,
//! [`noise`] finds timestamps and checksums, [`words`] finds the fields of two bytes, and [`bits`]
//! divides up each byte. They judge bits by their [`series`] of values, with the tests in
//! [`patterns`] and [`notches`]. [`wording`] describes the result, and [`draft`] makes a model file of it.

mod bits;
mod declared;
mod device;
pub(crate) mod draft;
mod field;
mod history;
mod layout;
mod noise;
mod notches;
mod patterns;
mod report_ids;
mod series;
mod start_up;
mod survey;
mod switches;
pub(crate) mod wording;
mod words;

pub(crate) use device::device_layout;
pub(crate) use field::{Field, FieldKind, Noise};
pub(crate) use layout::StreamLayout;
pub(crate) use survey::FieldSurvey;
