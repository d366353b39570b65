//! Tries each lamp, readout and motor, and asks what happened.

use std::sync::atomic::AtomicBool;

use super::owner::{Answer, Owner, tell};
use crate::hardware::play_on_device;
use crate::model::{PairOrder, Role, Setting};
use crate::replay::{Ending, ORDER_VARIABLE, Plan, SendError, trial_plan, trials};
use crate::text::{Remark, counted};

/// The evidence favours this order for real units, so it is tried first and assumed.
const LIKELY_ORDER: PairOrder = PairOrder::FunctionFirst;

#[derive(Default)]
pub(super) struct OutputResults {
    /// For a Type 2, one output in each byte order.
    pub order_steps: Vec<OutputStep>,
    pub byte_order: Option<OrderResult>,
    pub steps: Vec<OutputStep>,
}

/// One output at one value.
#[derive(Default)]
pub(super) struct OutputStep {
    pub label: String,
    pub result: StepResult,
    /// What the owner said about it in their own words.
    pub comments: Vec<String>,
    pub retries: u64,
    /// Why the output could not be switched off again after the controller had accepted it.
    pub reset_error: Option<SendError>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum StepResult {
    Works,
    DoesNotWork,
    Refused(SendError),
    Skipped,
    /// The test ended while this step was under way.
    NotAnswered,
    #[default]
    NotReached,
}

pub(super) struct OrderResult {
    /// The orders in which the lamp lit.
    working: Vec<PairOrder>,
    /// The byte order that the later steps used.
    used: PairOrder,
}

pub(super) fn test(owner: &mut Owner<'_>, stated_order: Option<PairOrder>) -> OutputResults {
    let mut trials = trials(owner.recorder.model).into_iter();
    let (mut results, mut order) = (
        OutputResults::default(),
        stated_order.unwrap_or(LIKELY_ORDER),
    );
    // The first trial is the lamp, which nobody can mistake for a motor.
    if owner.recorder.model.takes_pairs()
        && let Some(lamp) = trials.next()
    {
        let mut working = Vec::new();
        for (tried, intro) in [
            (LIKELY_ORDER, "First way: "),
            (LIKELY_ORDER.reversed(), "Second way: "),
        ] {
            let step = try_output(owner, lamp, tried, intro);
            working.extend((step.result == StepResult::Works).then_some(tried));
            results.order_steps.push(OutputStep {
                label: format!("{} {}", step.label, tried.name()),
                ..step
            });
        }
        if let [only] = working[..] {
            order = only;
            tell_how_to_keep(order);
        }
        results.byte_order = Some(OrderResult {
            working,
            used: order,
        });
    }
    results.steps = trials
        .map(|trial| try_output(owner, trial, order, ""))
        .collect();
    results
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
                owner.ask(&format!("{intro}{}", question(trial)), &mut step.comments)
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
    let outcome = play_on_device(plan, owner.recorder, &AtomicBool::new(false), |_| {});
    step.retries += outcome.retries;
    owner.is_unplugged |= outcome.was_unplugged();
    let was_never_on = step.result == StepResult::Refused(SendError::Stall);
    if let Some(warning) = outcome
        .reset_warning()
        .filter(|_| !was_never_on && step.reset_error.is_none())
    {
        (owner.say)(Remark::warning(warning));
        step.reset_error = outcome.reset.err();
    }
    outcome.ending
}

impl OutputResults {
    pub fn all_steps(&self) -> impl Iterator<Item = &OutputStep> {
        self.order_steps.iter().chain(&self.steps)
    }

    pub fn neither_order_works(&self) -> bool {
        !self.order_steps.is_empty()
            && self
                .order_steps
                .iter()
                .all(|step| step.result == StepResult::DoesNotWork)
    }

    /// The first error with which the controller failed to take an output or a reset.
    pub fn first_error(&self) -> Option<&SendError> {
        self.all_steps().find_map(|step| match &step.result {
            StepResult::Refused(error) => Some(error),
            _ => step.reset_error.as_ref(),
        })
    }
}

impl OutputStep {
    pub fn in_words(&self) -> String {
        let mut words = match &self.result {
            StepResult::Works => "works".to_owned(),
            StepResult::DoesNotWork => "does NOT work".to_owned(),
            StepResult::Refused(error) => format!("refused ({})", error.cause()),
            StepResult::Skipped => "skipped".to_owned(),
            StepResult::NotAnswered => "not answered".to_owned(),
            StepResult::NotReached => "not reached".to_owned(),
        };
        words.extend(self.comments.iter().map(|comment| format!("; {comment}")));
        // A refused output is always retried, so its retry count is not worth showing.
        if self.retries > 0 && !matches!(self.result, StepResult::Refused(_)) {
            words += &format!(
                "; {} had to be tried again",
                counted(self.retries, "transfer")
            );
        }
        if let Some(error) = &self.reset_error {
            words += &format!("; its reset was refused ({})", error.cause());
        }
        words
    }
}

impl StepResult {
    pub fn is_unjudged(&self) -> bool {
        matches!(self, Self::Skipped | Self::NotAnswered | Self::NotReached)
    }
}

impl OrderResult {
    pub fn in_words(&self) -> String {
        let used = self.used.name();
        match self.working.len() {
            0 => format!("not found; the steps below use {used}"),
            1 => format!("set {ORDER_VARIABLE}={used}"),
            _ => format!("both work; the steps below use {used}"),
        }
    }
}

/// The command has a line of its own, so that no terminal breaks it and the owner can copy it.
fn tell_how_to_keep(order: PairOrder) {
    let (name, (command, equals)) = (
        order.name(),
        if cfg!(windows) {
            ("setx", ' ')
        } else {
            ("export", '=')
        },
    );
    tell(format_args!(
        "This unit takes the {}. To make that the default:",
        name.replace('-', " ")
    ));
    tell(format_args!("  {command} {ORDER_VARIABLE}{equals}{name}"));
}

fn question(Setting { channel, raw }: Setting) -> String {
    let (name, value) = (channel.name(), channel.value(raw));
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
