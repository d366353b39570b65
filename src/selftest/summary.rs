//! What a selftest found. Owners paste it into bug reports, so it has to stand on its own.

use anyhow::Result;

use super::checklist::Checklist;
use super::output_results::{OutputResults, OutputStep, StepResult};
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
    pub(super) failed_reads: u64,
    /// Why the test ended before its last step, if it did.
    pub(super) early_end: Option<EarlyEnd>,
}

pub(super) enum EarlyEnd {
    Quit,
    Interrupted,
    /// The controller was unplugged or failed, or its traffic could not be saved.
    Fault(RecordError),
}

impl EarlyEnd {
    fn in_words(&self) -> String {
        match self {
            Self::Quit => "by q, or by the end of the answers".to_owned(),
            Self::Interrupted => "by Ctrl-C or another signal".to_owned(),
            Self::Fault(fault) => fault.to_string(),
        }
    }
}

impl SelftestSummary {
    /// A label and a result for each line. The last line is the verdict.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        let mut add = |label: &str, result: String| rows.push(vec![label.to_owned(), result]);
        add("controller", self.controller.clone());
        add("descriptors", self.descriptors.clone());
        for group in self.checklist.groups() {
            add(group.label, group.in_words());
        }
        let held_down = listed(self.checklist.held_down(), "and");
        add("stuck down", or_nothing(held_down));
        let surprises = joined(&self.checklist.surprises, "; ");
        add("in no table", or_nothing(surprises));
        if self.failed_reads > 0 {
            add("failed reads", self.failed_reads.to_string());
        }
        for step in &self.outputs.order_steps {
            add(&step.label, step.in_words());
        }
        if let Some(order) = &self.outputs.byte_order {
            add("byte order", order.in_words());
        }
        for step in &self.outputs.steps {
            add(&step.label, step.in_words());
        }
        if let Some(early_end) = &self.early_end {
            add("ended early", early_end.in_words());
        }
        add("verdict", self.verdict());
        rows
    }

    pub fn is_traffic_saved(&self) -> bool {
        !matches!(self.early_end, Some(EarlyEnd::Fault(RecordError::Write(_))))
    }

    /// Fails after a fault or a signal. A refused output does not end the test, but is hardware
    /// trouble too.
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
        let problems = self.problems();
        let gaps = self.gaps();
        let output_retries: u64 = self.outputs.all_steps().map(|step| step.retries).sum();
        let retries = output_retries + self.failed_reads;
        if !problems.is_empty() {
            format!("FAILED: {}", joined([problems, gaps].concat(), "; "))
        } else if !gaps.is_empty() {
            format!("INCOMPLETE: nothing failed; {}", joined(gaps, "; "))
        } else if retries > 0 {
            let transfers = counted(retries, "transfer");
            format!("PASSED, though {transfers} had to be tried again")
        } else {
            "PASSED: everything works".to_owned()
        }
    }

    fn problems(&self) -> Vec<String> {
        let stuck = self.checklist.held_down().len();
        let surprises = self.checklist.surprises.len();
        let not_working = self.outputs.not_working();
        let refused = self.count_steps(|step| matches!(step.result, StepResult::Refused(_)));
        let refused_resets = self.count_steps(|step| step.reset_error.is_some());

        let mut problems = Vec::new();
        problems.extend(tally(stuck, "button", "stuck down"));
        problems.extend(tally(surprises, "reading", "in no table"));
        problems.extend(tally(not_working, "output", "not working"));
        problems.extend(tally(refused, "output", "refused"));
        problems.extend(tally(refused_resets, "reset", "refused"));
        if let Some(EarlyEnd::Fault(_)) = self.early_end {
            problems.push("cut short by a fault".to_owned());
        }
        problems
    }

    /// What the test could not judge.
    fn gaps(&self) -> Vec<String> {
        let groups = self.checklist.groups();
        let items = groups.iter().flat_map(|group| &group.items);
        // A stuck button is never seen going up, and is counted among the problems already.
        let unseen = items.filter(|item| !(item.is_seen || item.is_held_down || item.is_optional));
        let unjudged = self.count_steps(|step| step.result.is_unjudged());

        let mut gaps = Vec::new();
        gaps.extend(tally(unseen.count(), "input", "not seen"));
        gaps.extend(tally(unjudged, "output", "not tested"));
        gaps
    }

    fn count_steps(&self, test: impl Fn(&OutputStep) -> bool) -> usize {
        self.outputs.all_steps().filter(|step| test(step)).count()
    }
}

/// A phrase such as `2 outputs refused`, unless the count is 0.
fn tally(count: usize, noun: &str, state: &str) -> Option<String> {
    (count > 0).then(|| format!("{} {state}", counted(count, noun)))
}

fn or_nothing(text: String) -> String {
    if text.is_empty() {
        "nothing".to_owned()
    } else {
        text
    }
}
