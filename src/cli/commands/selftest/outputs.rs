//! Tries each lamp, readout and motor, and asks what happened.

use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::Summary;
use super::owner::{Answer, Owner, tell};
use crate::cli::device_flags::{ORDER_VARIABLE, disclose};
use crate::cli::playback;
use crate::hardware::{Recorder, play_on_device};
use crate::model::{PairOrder, Role, Setting};
use crate::replay::{Plan, trial_plan, trials};

struct Tester<'a, 'b> {
    owner: &'a mut Owner<'b>,
    recorder: &'a Recorder,
    summary: Summary,
}

/// Returns what was found, and the fault that cut the test short, if one did.
pub(super) fn test(
    owner: &mut Owner<'_>,
    recorder: &Recorder,
    chosen_order: Option<PairOrder>,
) -> (Summary, Result<()>) {
    let mut tester = Tester { owner, recorder, summary: Summary::new() };
    let result = tester.all(chosen_order);
    (tester.summary, result)
}

impl Tester<'_, '_> {
    fn all(&mut self, chosen_order: Option<PairOrder>) -> Result<()> {
        let model = self.recorder.connection.model;
        let trials = trials(model);
        if !trials.is_empty() && !self.owner.has_left() {
            tell(
                "\nNow watch the controller. Answer y or n, r to see it again, or type what happened instead.",
            );
            disclose(&self.recorder.connection);
        }
        let mut order = chosen_order;
        if let Some(first) = trials.first().filter(|_| model.takes_pairs()) {
            order = self.find_order(*first)?.or(order);
        }
        // The evidence favours this order, so an owner who skipped the question gets it.
        let order = order.unwrap_or(PairOrder::FunctionFirst);
        for trial in trials.into_iter().skip(model.takes_pairs().into()) {
            let answer = self.one(trial, order, "")?;
            self.note(label(trial), in_words(answer));
        }
        Ok(())
    }

    /// Tries one output in each order. Usually that is the lamp, which cannot be mistaken.
    fn find_order(&mut self, trial: Setting) -> Result<Option<PairOrder>> {
        let mut working = Vec::new();
        for (order, intro) in
            [(PairOrder::FunctionFirst, "First way: "), (PairOrder::StatusFirst, "Second way: ")]
        {
            let answer = self.one(trial, order, intro)?;
            working.extend((answer == Answer::Yes).then_some(order));
            self.note(format!("{} {}", label(trial), order.name()), in_words(answer));
        }
        let [order] = working[..] else {
            self.note(
                "byte order".to_owned(),
                if working.is_empty() { "not found" } else { "both work" }.to_owned(),
            );
            return Ok(None);
        };
        let name = order.name();
        self.note("byte order".to_owned(), format!("{name}; set {ORDER_VARIABLE}={name}"));
        let command = if cfg!(windows) {
            format!("setx {ORDER_VARIABLE} {name}")
        } else {
            format!("export {ORDER_VARIABLE}={name}")
        };
        tell(format_args!(
            "This unit takes the {}. To make that the default: {command}",
            name.replace('-', " ")
        ));
        Ok(Some(order))
    }

    /// Shows it for as long as the question stands, and then switches everything off.
    fn one(&mut self, trial: Setting, order: PairOrder, intro: &str) -> Result<Answer> {
        let plan =
            trial_plan(self.recorder.connection.model, trial, order).filter(|_| !self.owner.has_left());
        let Some(plan) = plan else { return Ok(Answer::Skip) };
        let (name, value) = (trial.channel.name(), trial.channel.value_at(trial.level));
        let question = match trial.channel.role() {
            Role::Motor => format!("{intro}Did {name} run for a second?"),
            Role::Gauge => format!("{intro}Does {name} light {value} LEDs?"),
            _ if trial.channel.is_switch() => format!("{intro}Is {name} lit?"),
            _ => format!("{intro}Does {name} show {value}?"),
        };
        loop {
            let answer = self.play(&plan).map(|()| self.owner.ask(&question));
            let cleared = self.play(&plan.reset_only());
            match answer.and_then(|answer| cleared.map(|()| answer))? {
                Answer::Again => {}
                answer => return Ok(answer),
            }
        }
    }

    fn play(&self, plan: &Plan) -> Result<()> {
        playback::conclude(&play_on_device(plan, self.recorder, &AtomicBool::new(false), |_| {}), false)
    }

    fn note(&mut self, label: String, result: String) {
        self.summary.push(vec![label, result]);
    }
}

fn label(Setting { channel, level }: Setting) -> String {
    if channel.is_switch() {
        channel.name().to_owned()
    } else {
        format!("{} {}", channel.name(), channel.value_at(level))
    }
}

fn in_words(answer: Answer) -> String {
    match answer {
        Answer::Yes => "works".to_owned(),
        Answer::No => "does NOT work".to_owned(),
        Answer::Remark(words) => words,
        Answer::Skip | Answer::Again => "skipped".to_owned(),
    }
}
