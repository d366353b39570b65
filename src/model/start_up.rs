//! Start-up reports: the first reports after being attached, which a controller has not yet filled
//! in.

use super::{Payload, Place, Update};

/// A controller that has sent this many different start-up reports is not starting up any more.
pub(crate) const MAX_START_UP_REPORTS: usize = 8;

/// How a model's start-up reports are recognised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StartUp {
    /// A report is a start-up report if all of these places are zero. There is at least one.
    pub zero: &'static [Place],
    /// The report right after such a one is a start-up report too, if all of these places are still
    /// zero. An empty list means that there is no such second kind.
    pub then_zero: &'static [Place],
}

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
    pub fn take_in(&mut self, rule: StartUp, report: &Update<'_>) -> bool {
        let matches = rule.matches(report);
        let follows_a_match = self.last_report_matched;
        self.last_report_matched = matches;
        let is_unfinished = matches || (follows_a_match && are_all_zero(rule.then_zero, report));
        if !is_unfinished || self.different_reports.len() == MAX_START_UP_REPORTS {
            return false;
        }
        let payload = report.payload();
        if !self.different_reports.contains(&payload) {
            self.different_reports.push(payload);
        }
        true
    }
}

fn are_all_zero(places: &[Place], report: &Update<'_>) -> bool {
    !places.is_empty() && places.iter().all(|place| report.raw(*place) == Some(0))
}
