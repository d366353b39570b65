//! Warns of a motor that a plan would run for long, which is usually a mistake in its source.

use super::plan::PAUSE_BETWEEN_PASSES;
use super::{Passes, Plan};
use crate::model::{Channel, Role};
use crate::text::Remark;
use crate::time::Time;

const LONGEST_PLAUSIBLE_RUN: Time = Time::from_millis(30_000);
/// A motor hardly slows down in a gap as short as the one between two passes.
const LONGEST_UNFELT_GAP: Time = PAUSE_BETWEEN_PASSES;

/// A time in which a motor runs without a break, as offsets in a pass.
#[derive(Clone, Copy)]
struct Run {
    start: Time,
    end: Time,
}

impl Run {
    fn length(self) -> Time {
        self.end - self.start
    }
}

impl Plan {
    /// A warning for each motor that would run for more than 30 s without a break.
    pub fn long_run_warnings(&self) -> Vec<Remark> {
        let motors = self.model.each(self.model.with_role(Role::Motor));
        motors
            .filter_map(|motor| self.long_run_warning(motor))
            .collect()
    }

    fn long_run_warning(&self, motor: &Channel) -> Option<Remark> {
        let name = motor.name();
        let runs = self.runs_of(motor);
        let first = *runs.first()?;
        let last = *runs.last()?;
        let mut longest = runs.iter().copied().max_by_key(|run| run.length())?;

        let gap_between_passes = self.period() - last.end + first.start;
        if self.options.passes != Passes::ONE && gap_between_passes <= LONGEST_UNFELT_GAP {
            let passes_joined = match self.options.passes {
                _ if runs.len() > 1 => 2,
                Passes::Count(count) => count.get(),
                Passes::Forever => {
                    let warning =
                        format!("{name} would run without a break until the loop is stopped");
                    return Some(Remark::warning(warning));
                }
            };
            let later_passes = self.period().scaled((passes_joined - 1) as f64);
            let joined = Run {
                start: last.start,
                end: later_passes + first.end,
            };
            if joined.length() > longest.length() {
                longest = joined;
            }
        }
        if longest.length() <= LONGEST_PLAUSIBLE_RUN {
            return None;
        }
        Some(Remark::warning(format_args!(
            "{name} would run for {} without a break, starting at {}",
            longest.length().brief(),
            self.source_time(longest.start).brief()
        )))
    }

    /// The motor's runs in one pass, in order.
    fn runs_of(&self, motor: &Channel) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        let mut is_running = false;
        for step in self.steps() {
            let Some(raw) = step.request.update().raw_of(motor) else {
                continue;
            };
            let was_running = is_running;
            is_running = motor.runs_motor(raw);
            match (was_running, is_running, runs.last_mut()) {
                (true, false, Some(run)) => run.end = step.offset,
                (false, true, Some(run)) if step.offset - run.end <= LONGEST_UNFELT_GAP => {
                    run.end = self.length();
                }
                (false, true, _) => runs.push(Run {
                    start: step.offset,
                    end: self.length(),
                }),
                _ => {}
            }
        }
        runs
    }
}
