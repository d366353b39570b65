//! What a selftest found. Owners paste it into bug reports, so it has to stand on its own.

use super::inputs;
use super::outputs::{OutputResults, OutputStep, StepResult};
use crate::analysis::Checklist;
use crate::text::{counted, joined, listed};

pub(super) struct SelftestSummary {
    /// The controller's title, model and ids.
    pub controller: String,
    pub checklist: Checklist,
    pub outputs: OutputResults,
    /// Why the test ended before its last step, if it did.
    pub early_end: Option<EarlyEnd>,
}

pub(super) enum EarlyEnd {
    Quit,
    Interrupted,
    /// The controller was unplugged or failed, as this text says.
    FileProblem(String),
}

impl SelftestSummary {
    /// A label and a result for each line. The last line is the verdict.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        let mut add = |label: &str, result: String| rows.push(vec![label.to_owned(), result]);
        let or_nothing = |text: String| if text.is_empty() { "nothing".to_owned() } else { text };

        add("controller", self.controller.clone());
        for group in inputs::groups(&self.checklist) {
            add(group.label, group.in_words());
        }
        add("stuck down", or_nothing(listed(inputs::held_down(&self.checklist), "and")));
        add("in no table", or_nothing(joined(&self.checklist.surprises, "; ")));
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
            Some(EarlyEnd::Quit) => add("ended early", "by q, or by the end of the answers".to_owned()),
            Some(EarlyEnd::Interrupted) => add("ended early", "by Ctrl-C or another signal".to_owned()),
            Some(EarlyEnd::FileProblem(fault)) => add("ended early", fault.clone()),
            None => {}
        }
        add("verdict", self.verdict());
        rows
    }

    fn verdict(&self) -> String {
        let (problems, gaps) = (self.problems(), self.gaps());
        let retries = self.outputs.all_steps().map(|step| step.retries).sum::<u64>();
        if !problems.is_empty() {
            format!("FAILED: {}", joined([problems, gaps].concat(), "; "))
        } else if !gaps.is_empty() {
            format!("INCOMPLETE: nothing failed; {}", joined(gaps, "; "))
        } else if retries > 0 {
            format!("PASSED, though {} had to be tried again", counted(retries, "transfer"))
        } else {
            "PASSED: everything works".to_owned()
        }
    }

    fn problems(&self) -> Vec<String> {
        let outputs = &self.outputs;
        let count = |test: fn(&OutputStep) -> bool| outputs.all_steps().filter(|step| test(step)).count();
        // One of the two byte orders is expected to fail, so those steps count as one failure, and only if
        // both fail.
        let not_working = outputs.steps.iter().filter(|step| step.result.is_wrong()).count()
            + usize::from(outputs.neither_order_works());
        let counts = [
            (inputs::held_down(&self.checklist).len(), "button", "stuck down"),
            (self.checklist.surprises.len(), "reading", "in no table"),
            (not_working, "output", "not working"),
            (count(|step| matches!(step.result, StepResult::Refused(_))), "output", "refused"),
            (count(|step| step.reset_error.is_some()), "reset", "refused"),
        ];
        let mut problems = in_words(&counts);
        if let Some(EarlyEnd::FileProblem(_)) = self.early_end {
            problems.push("cut short by a fault".to_owned());
        }
        problems
    }

    /// What the test could not judge.
    fn gaps(&self) -> Vec<String> {
        let groups = inputs::groups(&self.checklist);
        let unseen = groups.iter().map(|group| group.unseen().len()).sum::<usize>();
        // A stuck button is never seen going up, and is counted among the problems already.
        let stuck =
            groups.iter().flat_map(|group| &group.items).filter(|item| item.is_held_down && !item.is_seen);
        let unjudged = self.outputs.all_steps().filter(|step| step.result.is_unjudged()).count();
        in_words(&[(unseen - stuck.count(), "input", "not seen"), (unjudged, "output", "not tested")])
    }
}

/// Each count that is not 0, such as `2 outputs refused`.
fn in_words(counts: &[(usize, &str, &str)]) -> Vec<String> {
    let present = counts.iter().filter(|(count, ..)| *count > 0);
    present.map(|(count, noun, state)| format!("{} {state}", counted(*count as u64, noun))).collect()
}
