//! The way in for `benches/replay_timing.rs`, which times the real player. It is no part of the library's API.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::hardware::play_on_device;
use crate::model::{Model, PairOrder, Request};
use crate::replay::{OutputTarget, Plan, PlanOptions, SendError, lamp_show};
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
    let mut script = lamp_show(Model::by_name("shinkansen")?, PairOrder::default());
    script.outputs = vec![script.outputs.pop()?; times.len()];
    for (output, time) in script.outputs.iter_mut().zip(times) {
        output.stamp.time = Time::from_secs_f64(time.as_secs_f64());
    }
    let plan = Plan::new(
        &script,
        PlanOptions {
            hold: true,
            ..PlanOptions::default()
        },
    )?;
    play_on_device(&plan, &CallingTarget(send), &AtomicBool::new(false), |_| {})
        .reset
        .ok()
}
