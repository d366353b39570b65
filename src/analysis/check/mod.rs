//! Finds where traffic departs from the protocol.
//!
//! - [`rules`]: judges one transfer.
//! - [`departure`]: words what is wrong with that transfer.
//! - [`finding_kind`]: the kinds of finding, with their severities.
//! - [`checker`]: collects the findings of a whole capture.

mod checker;
mod departure;
mod finding_kind;
mod rules;

pub(crate) use checker::{CheckResult, Checker, Finding, Sample};
pub(crate) use departure::{Departure, Exchange};
pub(crate) use finding_kind::{FindingKind, Severity};
pub(crate) use rules::judge;
