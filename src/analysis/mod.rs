//! Answers questions about a capture.
//!
//! Each answer has a collector, which is given every event of a pass and then makes a result for a command to
//! print. [`check`] finds where traffic departs from the protocol: [`rules`] judges one transfer, a
//! [`departure`] words what is wrong with it, and [`finding_kind`] lists the kinds. [`usage`] sums up how
//! each controller was used, and [`diff`] compares two timelines and their usages. [`fields`] works out what
//! an unknown device's bytes appear to be, and drafts a model file from that.

mod check;
mod departure;
mod diff;
mod fields;
mod finding_kind;
mod rules;
mod usage;

pub(crate) use check::{CheckResult, Checker, Finding, Sample};
pub(crate) use departure::{Departure, Exchange};
pub(crate) use diff::{
    ChannelOverTime, Comparison, Content, DiffOptions, DiffRow, Difference, Gap, HabitDiff, Lag,
    Mismatch, OverTime, SHORTEST_STRETCH, SeriesDiff, Side, SideBuilder,
};
pub(crate) use fields::{
    Field, FieldKind, FieldSurvey, StreamLayout, device_layout, draft, wording,
};
pub(crate) use finding_kind::{FindingKind, Severity};
pub(crate) use rules::judge;
pub(crate) use usage::{Durations, Habit, Payloads, RequestForm, Usage, Usages, UsedDevice};
