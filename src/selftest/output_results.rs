//! What came of each output that was tried, and how the summary words it.

use crate::config::ORDER_VARIABLE;
use crate::model::PairOrder;
use crate::replay::SendError;
use crate::text::counted;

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
    pub working: Vec<PairOrder>,
    /// The byte order that the later steps used.
    pub used: PairOrder,
    /// Whether the user's file has that order.
    pub is_saved: bool,
}

impl OutputResults {
    pub fn all_steps(&self) -> impl Iterator<Item = &OutputStep> {
        self.order_steps.iter().chain(&self.steps)
    }

    /// How many outputs do not work. One of the two byte orders is expected to fail, so those steps
    /// count as one failure, and only if both fail.
    pub fn not_working(&self) -> usize {
        let failed = |step: &OutputStep| step.result == StepResult::DoesNotWork;
        let neither_order_works =
            !self.order_steps.is_empty() && self.order_steps.iter().all(failed);
        let others = self.steps.iter().filter(|step| failed(step)).count();
        others + usize::from(neither_order_works)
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
        for comment in &self.comments {
            words += &format!("; {comment}");
        }
        // A refused output is always retried, so its retry count is not worth showing.
        if self.retries > 0 && !matches!(self.result, StepResult::Refused(_)) {
            let transfers = counted(self.retries, "transfer");
            words += &format!("; {transfers} had to be tried again");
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
            1 if self.is_saved => format!("{used}, saved"),
            1 => format!("set {ORDER_VARIABLE}={used}"),
            _ => format!("both work; the steps below use {used}"),
        }
    }
}
