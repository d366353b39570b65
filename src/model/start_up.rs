//! Start-up reports: the first reports after being attached, which a controller has not yet filled in.

use super::{Payload, Place, StartUp, Update};

/// A controller that has sent this many different start-up reports is not starting up any more.
pub(crate) const MAX_START_UP_REPORTS: usize = 8;

impl StartUp {
    /// Whether this is a start-up report by its bytes alone, whichever report came before it.
    pub fn matches(self, report: &Update<'_>) -> bool {
        are_all_zero(self.zero, report)
    }
}

/// What has to be remembered of a controller while it is starting up.
#[derive(Clone, Debug, Default)]
pub(super) struct Starting {
    different_reports: Vec<Payload>,
    last_report_matched: bool,
}

impl Starting {
    /// Takes in the controller's next report, and returns whether it is a start-up report.
    pub fn continues_with(&mut self, rule: StartUp, report: &Update<'_>) -> bool {
        let follows_a_match =
            std::mem::replace(&mut self.last_report_matched, rule.matches(report));
        let is_unfinished =
            self.last_report_matched || (follows_a_match && are_all_zero(rule.then_zero, report));
        if !is_unfinished || self.different_reports.len() == MAX_START_UP_REPORTS {
            return false;
        }
        if !self.different_reports.contains(&report.payload()) {
            self.different_reports.push(report.payload());
        }
        true
    }
}

fn are_all_zero(places: &[Place], report: &Update<'_>) -> bool {
    !places.is_empty() && places.iter().all(|place| report.raw(*place) == Some(0))
}
