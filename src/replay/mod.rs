//! Turns captures and sequences into a timed plan, and plays that plan against a clock and a device.
//!
//! A [`Show`] is what the user named: the outputs that were [`captured`], or a written [`sequence`]. For one
//! model it gives a [`Script`] of requests, as [`trial`] does for testing a unit. A [`Plan`] applies the
//! flags to a script, puts it on a [`steady_time`], and has a word about a Type 2's [`byte_order`]. The
//! [`player`] sends the plan's steps to a [`target`] by a [`clock`], and always ends with a reset. It returns an
//! [`Outcome`], with the [`timing`] that it achieved, which the caller has to report.

mod byte_order;
mod captured;
mod clock;
mod outcome;
mod plan;
mod player;
mod script;
mod show;
mod steady_time;
mod target;
mod timing;
mod trial;

pub(crate) use byte_order::ORDER_VARIABLE;
pub(crate) use clock::{Clock, SystemClock, VirtualClock};
pub(crate) use outcome::{Ending, Outcome};
pub(crate) use plan::{Passes, Plan, PlanOptions};
pub(crate) use player::{Interruptions, Moment, play};
pub(crate) use script::Script;
pub(crate) use show::{Show, no_motor_remark};
pub(crate) use steady_time::SteadyTime;
pub(crate) use target::{OutputTarget, SendError};
pub(crate) use timing::Timing;
pub(crate) use trial::{lamp_show, trial_plan, trials};
