//! What a selftest found. Owners paste it into bug reports, so it has to stand on its own.

use anyhow::Result;

use super::checklist::Checklist;
use super::outputs::{OutputResults, OutputStep, StepResult};
use crate::hardware::{DeviceError, RecordError};
use crate::replay::SendError;
use crate::signals;
use crate::text::{counted, joined, listed};

pub(crate) struct SelftestSummary {
    /// The controller's title, model and ids.
    pub(super) controller: String,
    /// What its descriptors say, which tells one revision of a model from another.
    pub(super) descriptors: String,
    pub(super) checklist: Checklist,
    pub(super) outputs: OutputResults,
    /// Why the test ended before its last step, if it did.
    pub(super) early_end: Option<EarlyEnd>,
}

pub(super) enum EarlyEnd {
    Quit,
    Interrupted,
    /// The controller was unplugged or failed, or its traffic could not be saved.
    Fault(RecordError),
}

impl SelftestSummary {
    /// A label and a result for each line. The last line is the verdict.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        let mut add = |label: &str, result: String| rows.push(vec![label.to_owned(), result]);
        let or_nothing = |text: String| {
            if text.is_empty() {
                "nothing".to_owned()
            } else {
                text
            }
        };

        add("controller", self.controller.clone());
        add("descriptors", self.descriptors.clone());
        for group in self.checklist.groups() {
            add(group.label, group.in_words());
        }
        add(
            "stuck down",
            or_nothing(listed(self.checklist.held_down(), "and")),
        );
        add(
            "in no table",
            or_nothing(joined(&self.checklist.surprises, "; ")),
        );
        for step in &self.outputs.order_steps {
            add(&step.label, step.in_words());
        }
        if let Some(order) = &self.outputs.byte_order {
            add("byte order", order.in_words());
        }
        for step in &self.outputs.steps {
            add(&step.label, step.in_words());
        }
        match &self.early_end {
            Some(EarlyEnd::Quit) => add(
                "ended early",
                "by q, or by the end of the answers".to_owned(),
            ),
            Some(EarlyEnd::Interrupted) => {
                add("ended early", "by Ctrl-C or another signal".to_owned())
            }
            Some(EarlyEnd::Fault(fault)) => add("ended early", fault.to_string()),
            None => {}
        }
        add("verdict", self.verdict());
        rows
    }

    pub fn is_traffic_saved(&self) -> bool {
        !matches!(self.early_end, Some(EarlyEnd::Fault(RecordError::Write(_))))
    }

    /// Fails after a fault or a signal. A refused output does not end the test, but is hardware trouble too.
    pub fn into_result(self) -> Result<()> {
        if let Some(EarlyEnd::Fault(fault)) = self.early_end {
            return Err(fault.into());
        }
        let Some(error) = self.outputs.first_error() else {
            return Ok(signals::check()?);
        };
        let advice = if *error == SendError::Stall {
            SendError::ADAPTER_HINT
        } else {
            error.advice()
        };
        Err(DeviceError::Stopped(format!("{error}; {advice}")).into())
    }

    fn verdict(&self) -> String {
        let (problems, gaps) = (self.problems(), self.gaps());
        let retries = self
            .outputs
            .all_steps()
            .map(|step| step.retries)
            .sum::<u64>();
        if !problems.is_empty() {
            format!("FAILED: {}", joined([problems, gaps].concat(), "; "))
        } else if !gaps.is_empty() {
            format!("INCOMPLETE: nothing failed; {}", joined(gaps, "; "))
        } else if retries > 0 {
            format!(
                "PASSED, though {} had to be tried again",
                counted(retries, "transfer")
            )
        } else {
            "PASSED: everything works".to_owned()
        }
    }

    fn problems(&self) -> Vec<String> {
        let outputs = &self.outputs;
        let count =
            |test: fn(&OutputStep) -> bool| outputs.all_steps().filter(|step| test(step)).count();
        // One of the two byte orders is expected to fail, so those steps count as one failure, and only if
        // both fail.
        let not_working = outputs
            .steps
            .iter()
            .filter(|step| step.result == StepResult::DoesNotWork)
            .count()
            + usize::from(outputs.neither_order_works());
        let counts = [
            (self.checklist.held_down().len(), "button", "stuck down"),
            (self.checklist.surprises.len(), "reading", "in no table"),
            (not_working, "output", "not working"),
            (
                count(|step| matches!(step.result, StepResult::Refused(_))),
                "output",
                "refused",
            ),
            (count(|step| step.reset_error.is_some()), "reset", "refused"),
        ];
        let mut problems = in_words(&counts);
        if let Some(EarlyEnd::Fault(_)) = self.early_end {
            problems.push("cut short by a fault".to_owned());
        }
        problems
    }

    /// What the test could not judge.
    fn gaps(&self) -> Vec<String> {
        let items = self
            .checklist
            .groups()
            .into_iter()
            .flat_map(|group| group.items);
        // A stuck button is never seen going up, and is counted among the problems already.
        let unseen = items.filter(|item| !(item.is_seen || item.is_held_down || item.is_optional));
        let unjudged = self
            .outputs
            .all_steps()
            .filter(|step| step.result.is_unjudged())
            .count();
        in_words(&[
            (unseen.count(), "input", "not seen"),
            (unjudged, "output", "not tested"),
        ])
    }
}

/// Each count that is not 0, such as `2 outputs refused`.
fn in_words(counts: &[(usize, &str, &str)]) -> Vec<String> {
    let present = counts.iter().filter(|(count, ..)| *count > 0);
    present
        .map(|(count, noun, state)| format!("{} {state}", counted(*count as u64, noun)))
        .collect()
}
