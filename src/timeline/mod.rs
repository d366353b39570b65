//! The last stage: from controllers' payloads to the rows of a timeline.
//!
//! - [`changes`]: the [`ChangeFinder`], which gives the channels that took a new value.
//! - [`matches`](mod@matches): the [`MatchFinder`], which gives the state as a search becomes true.
//! - [`stretches`]: the [`StretchFinder`], which gives how long a search stays true.
//! - [`stretch_rule`]: what an unplug does to a stretch.
//! - [`states`]: each controller's values, which every finder keeps.
//! - [`filter`]: which rows are wanted.
//! - [`search`]: conditions such as `speed>200`.
//! - [`overspeed`]: whether the train is faster than its limit.
//! - [`span`]: sums up many changes for one column of a chart.
//! - [`steady_time`]: a clock that never goes back, on which lengths of time are measured.

mod changes;
mod filter;
mod matches;
mod overspeed;
pub(crate) mod search;
mod span;
mod states;
mod steady_time;
mod stretch_rule;
mod stretches;

pub(crate) use changes::{Change, ChangeFinder};
pub(crate) use filter::Filter;
pub(crate) use matches::{MatchFinder, StateForm};
pub(crate) use overspeed::SpeedAndLimit;
pub(crate) use span::Span;
pub(crate) use steady_time::SteadyTime;
pub(crate) use stretch_rule::StretchRule;
pub(crate) use stretches::{Stretch, StretchFinder};
