//! Answers questions about a capture.
//!
//! Each answer has a collector, which is given every event of a scan and then makes a result for a
//! command to print.
//!
//! - [`check`]: where the traffic departs from the protocol.
//! - [`usage`]: how each controller was used.
//! - [`diff`]: where two timelines and their usages differ.
//! - [`fields`]: what an unknown device's bytes appear to be, and a model file drafted from that.

mod check;
mod diff;
mod fields;
mod usage;

pub(crate) use check::{
    CheckResult, Checker, Exchange, Finding, FindingKind, Sample, Severity, judge,
};
pub(crate) use diff::{
    Cause, ChannelOverTime, ClockDiff, Comparison, Content, Delays, DiffOptions, DiffRow,
    Difference, Edge, Explanation, HabitDiff, Origin, OverTime, Overhang, Parting, Partners,
    Pulses, SHORTEST_STRETCH, SLACK, SeriesDiff, Side, SideBuilder, Subject, Swap, Symptoms,
    WrongValues,
};
pub(crate) use fields::{
    Field, FieldKind, FieldSurvey, StreamLayout, device_layout, draft, wording,
};
pub(crate) use usage::{Durations, Habit, Payloads, RequestForm, Usage, Usages, UsedDevice};
