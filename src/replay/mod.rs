//! Captures and sequences into a timed plan, and that plan played against a clock and a device.

mod clock;
mod outcome;
mod plan;
mod player;
mod script;
mod sequence;
mod timing;

pub(crate) use clock::{Clock, SystemClock, VirtualClock};
pub(crate) use outcome::{Ending, Outcome};
pub(crate) use plan::{Passes, Plan, PlanOptions};
pub(crate) use player::{Moment, Port, SendError, play};
pub(crate) use script::{Script, ScriptBuilder, TimedRequest};
pub(crate) use sequence::{Sequence, write_sequence};
pub(crate) use timing::Timing;
