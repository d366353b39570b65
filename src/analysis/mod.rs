//! Answers questions about a capture: how a controller was used, where traffic departs from the protocol,
//! where two timelines differ, and what an unknown device's bytes appear to be.

mod check;
mod departure;
mod diff;
mod fields;
mod finding_kind;
mod rules;
mod usage;

pub(crate) use check::{Checker, Finding, Sample};
pub(crate) use departure::{Departure, Exchange};
pub(crate) use diff::{
    Comparison, Content, DiffOptions, DiffRow, Difference, HabitDiff, SeriesDiff, Side, SideBuilder,
};
pub(crate) use fields::{Field, FieldKind, FieldSurvey, Noise, StreamLayout, hat_center};
pub(crate) use finding_kind::{FindingKind, Severity};
pub(crate) use rules::judge;
pub(crate) use usage::{Durations, Habit, Payloads, RequestForm, Spread, Usage, Usages};
