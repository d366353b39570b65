//! Captures and sequences into a timed plan, and that plan played against a clock and a device.

mod captured;
mod clock;
mod outcome;
mod plan;
mod player;
mod port;
mod script;
mod sequence;
mod show;
mod timing;
mod trial;

pub(crate) use clock::{Clock, SystemClock, VirtualClock};
pub(crate) use outcome::{Ending, Outcome};
pub(crate) use plan::{Passes, Plan, PlanOptions, Rumble};
pub(crate) use player::{Interruptions, Moment, play};
pub(crate) use port::{OutputPort, SendError};
pub(crate) use script::{Script, TimedRequest};
pub(crate) use sequence::{Sequence, write_sequence};
pub(crate) use show::{ORDER_VARIABLE, Show};
pub(crate) use timing::Timing;
pub(crate) use trial::{lamp_show, trial_plan, trials};
