//! The last stage: from controllers' payloads to the changes that are a timeline's rows.
//!
//! The [`ChangeFinder`] keeps each controller's state, and turns a chunk of events into a list of
//! [`Change`]s, as far as the [`Filter`] wants them. A [`search`] finds the payloads at which a
//! condition becomes true. A [`Span`] sums up many changes for a chart.

mod changes;
mod filter;
pub(crate) mod search;
mod span;

pub(crate) use changes::{Change, ChangeFinder};
pub(crate) use filter::{Filter, When};
pub(crate) use span::Span;
