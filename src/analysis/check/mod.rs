//! Finds where traffic departs from the protocol.
//!
//! - [`exchange`]: the parts of a transfer that are judged.
//! - [`rules`]: judges one transfer.
//! - [`departure`]: words what is wrong with that transfer.
//! - [`finding_kind`]: the kinds of finding, with their severities.
//! - [`finding`]: all departures of one kind, with a few transfers that show them.
//! - [`checker`]: collects the findings of a whole capture.

mod checker;
mod departure;
mod exchange;
mod finding;
mod finding_kind;
mod rules;

pub(crate) use checker::{CheckResult, Checker};
pub(crate) use departure::Departure;
pub(crate) use exchange::Exchange;
pub(crate) use finding::{Finding, Sample};
pub(crate) use finding_kind::{FindingKind, Severity};
pub(crate) use rules::judge;
