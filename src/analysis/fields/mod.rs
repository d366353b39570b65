//! The layout that a device's traffic suggests, found without any model's table.
//!
//! While the capture is read, each stream's [`history`] only notes what changed. At the end,
//! [`start_up`] sets the unfinished first reports aside, [`words`] finds the fields of two bytes,
//! and [`bits`] divides up what is left of each byte. They judge some bits by their [`series`] of
//! values, with the tests in [`patterns`] and [`notches`].

mod bits;
mod field;
mod history;
mod layout;
mod notches;
mod patterns;
mod series;
mod start_up;
mod survey;
mod switches;
mod words;

pub(crate) use field::{Field, FieldKind};
pub(crate) use layout::StreamLayout;
pub(crate) use survey::FieldSurvey;
