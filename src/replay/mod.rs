//! Turns captures and sequences into a timed plan, and plays that plan against a clock and a
//! device.
//!
//! What to play:
//!
//! - [`show`]: what the user named, which is a capture's outputs or a sequence.
//! - [`captured`]: collects those outputs from a capture.
//! - [`script`]: one model's requests, with their times.
//! - [`trial`]: scripts that try each lamp and motor.
//! - [`translation`]: the same script for another model.
//! - [`plan`]: a script with the flags applied.
//! - [`byte_order`]: what an owner is told about a Type 2's byte order.
//! - [`long_runs`]: what an owner is told about a motor that would run for long.
//!
//! Playing it:
//!
//! - [`player`]: sends each step at its time, and always ends with a reset.
//! - [`clock`], [`target`]: what it waits on, and what it sends to.
//! - [`outcome`], [`timing`]: how it went, which the caller has to report.

mod byte_order;
mod captured;
mod clock;
mod long_runs;
mod outcome;
mod plan;
mod player;
mod script;
mod show;
mod target;
mod timing;
mod translation;
mod trial;

pub(crate) use clock::{Clock, SystemClock, VirtualClock};
pub(crate) use outcome::{Ending, Outcome};
pub(crate) use plan::{Passes, Plan, PlanOptions};
pub(crate) use player::{Interruptions, Moment, play};
pub(crate) use script::Script;
pub(crate) use show::{Show, no_motor_remark};
pub(crate) use target::{OutputTarget, SendError};
pub(crate) use timing::Timing;
pub(crate) use trial::{lamp_show, trial_plan, trials};
