//! Tries each lamp, readout and motor, and asks what happened.

use std::sync::atomic::AtomicBool;

use super::output_results::{OrderResult, OutputResults, OutputStep, StepResult};
use super::owner::{Answer, Owner, tell};
use crate::hardware::play_on_device;
use crate::model::{PairOrder, Role, Setting};
use crate::replay::{Ending, Plan, SendError, trial_plan, trials};
use crate::text::Remark;

/// The evidence favours this order for real units, so it is tried first and assumed.
const LIKELY_ORDER: PairOrder = PairOrder::FunctionFirst;

pub(super) fn test(owner: &mut Owner<'_>, stated_order: Option<PairOrder>) -> OutputResults {
    let mut trials = trials(owner.recorder.model).into_iter();
    let mut results = OutputResults::default();
    let mut order = stated_order.unwrap_or(LIKELY_ORDER);
    // The first trial is the lamp, which nobody can mistake for a motor.
    if owner.recorder.model.takes_pairs()
        && let Some(lamp) = trials.next()
    {
        let working = try_both_orders(owner, lamp, &mut results.order_steps);
        if let [only] = working[..] {
            order = only;
            tell(format_args!(
                "This unit takes the {}.",
                order.name().replace('-', " ")
            ));
        }
        results.byte_order = Some(OrderResult {
            working,
            used: order,
            is_saved: false,
        });
    }
    for trial in trials {
        results.steps.push(try_output(owner, trial, order, ""));
    }
    results
}

/// Adds a step for each byte order to `steps`, and returns the orders in which the lamp lit.
fn try_both_orders(
    owner: &mut Owner<'_>,
    lamp: Setting,
    steps: &mut Vec<OutputStep>,
) -> Vec<PairOrder> {
    let ways = [
        (LIKELY_ORDER, "First way: "),
        (LIKELY_ORDER.reversed(), "Second way: "),
    ];
    let mut working = Vec::new();
    for (order, intro) in ways {
        let mut step = try_output(owner, lamp, order, intro);
        if step.result == StepResult::Works {
            working.push(order);
        }
        step.label = format!("{} {}", step.label, order.name());
        steps.push(step);
    }
    working
}

/// Shows the setting until the owner answers, and then switches everything off.
fn try_output(owner: &mut Owner<'_>, trial: Setting, order: PairOrder, intro: &str) -> OutputStep {
    let mut step = OutputStep {
        label: label(trial),
        ..OutputStep::default()
    };
    let Some(plan) = trial_plan(owner.recorder.model, trial, order) else {
        return step;
    };
    while !owner.is_test_over() {
        step.result = StepResult::NotAnswered;
        let answer = match play(owner, &plan, &mut step) {
            Ending::Finished => {
                let prompt = format!("{intro}{}", question(trial));
                owner.ask(&prompt, &mut step.comments)
            }
            Ending::Stopped(_) | Ending::Failed(SendError::Unplugged, _) => None,
            Ending::Failed(error, _) => {
                tell(format_args!("{intro}{} was not set: {error}.", step.label));
                step.result = StepResult::Refused(error);
                None
            }
        };
        play(owner, &plan.reset_only(), &mut step);
        step.result = match answer {
            Some(Answer::Again) => continue,
            Some(Answer::Yes) => StepResult::Works,
            Some(Answer::No) => StepResult::DoesNotWork,
            Some(Answer::Skip) => StepResult::Skipped,
            Some(Answer::Words(_)) | None => step.result,
        };
        break;
    }
    step
}

/// Plays a plan, and notes its retries and a failed reset in the step, which the summary reports.
fn play(owner: &mut Owner<'_>, plan: &Plan, step: &mut OutputStep) -> Ending {
    let never_stop = AtomicBool::new(false);
    let outcome = play_on_device(plan, owner.recorder, &never_stop, |_| {});
    step.retries += outcome.retries;
    owner.is_unplugged |= outcome.was_unplugged();
    let was_never_on = step.result == StepResult::Refused(SendError::Stall);
    if !was_never_on
        && step.reset_error.is_none()
        && let Some(warning) = outcome.reset_warning()
    {
        (owner.say)(Remark::warning(warning));
        step.reset_error = outcome.reset.err();
    }
    outcome.ending
}

fn question(Setting { channel, raw }: Setting) -> String {
    let name = channel.name();
    let value = channel.value(raw);
    match channel.role() {
        Role::Motor => format!("Did {name} run for a second?"),
        Role::Gauge => format!("Does {name} light exactly {value} LEDs?"),
        _ if channel.is_switch() => format!("Is {name} lit?"),
        _ => format!("Does {name} show {value}?"),
    }
}

fn label(Setting { channel, raw }: Setting) -> String {
    if channel.is_switch() {
        channel.name().to_owned()
    } else {
        format!("{} {}", channel.name(), channel.value(raw))
    }
}
