//! The way in for `benches/replay_timing.rs`, which times the real player. It is no part of the
//! library's API.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::hardware::play_on_device;
use crate::model::{Model, PairOrder, Request};
use crate::replay::{OutputTarget, Plan, PlanOptions, Script, SendError, lamp_show};
use crate::time::Time;

struct CallingTarget<F>(F);

impl<F: Fn()> OutputTarget for CallingTarget<F> {
    fn send(&self, _: &Request) -> Result<(), SendError> {
        self.0();
        Ok(())
    }
}

/// Plays an output at each of these times, and calls `send` in place of a device.
pub fn play_at(times: &[Duration], send: impl Fn() + Sync) -> Option<()> {
    let model = Model::by_name("shinkansen")?;
    let order = PairOrder::default();
    let any_output = lamp_show(model, order).outputs().get(0);
    let output_at = |time: &Duration| {
        let mut output = any_output.clone();
        output.stamp.time = Time::from_secs_f64(time.as_secs_f64());
        output
    };
    let script = Script::new(model, order, times.iter().map(output_at));
    let options = PlanOptions {
        hold: true,
        ..PlanOptions::default()
    };
    let plan = Plan::new(&script, options)?;
    let outcome = play_on_device(&plan, &CallingTarget(send), &AtomicBool::new(false), |_| {});
    outcome.reset.ok()
}
