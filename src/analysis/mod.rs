//! Rows into answers: how a controller was used, where traffic departs from the protocol, and
//! where two timelines differ.

mod align;
mod check;
mod departure;
mod diff;
mod rules;
mod usage;

pub(crate) use check::{Checker, Finding, Sample};
pub(crate) use departure::{Departure, Exchange, FindingKind, Severity};
pub(crate) use diff::{ChannelDiff, Comparison, Difference, Point, Side, SideBuilder};
pub(crate) use rules::Rules;
pub(crate) use usage::{Usage, Usages};
