//! Counts of what a controller's transfers turned out to be.

use std::collections::BTreeMap;

use crate::model::{Direction, Meaning};
use crate::usb::{Frame, Status, Transfer};

/// How often something happened, and where first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Occurrences {
    pub count: u64,
    pub first: Frame,
}

impl Occurrences {
    fn add(&mut self, frame: Frame) {
        if self.count == 0 {
            self.first = frame;
        }
        self.count += 1;
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub reports: u64,
    pub start_up_reports: u64,
    pub outputs: u64,
    /// The outputs that the device did not accept, by how they ended.
    pub refused: BTreeMap<Status, Occurrences>,
    pub cut: Occurrences,
    /// Payloads of the wrong length, and requests that are nearly the output request.
    pub malformed: Occurrences,
}

impl Tally {
    #[inline(always)]
    pub(super) fn count(&mut self, transfer: &Transfer<'_>, meaning: Meaning) {
        let frame = transfer.head.stamp.frame;
        match meaning {
            Meaning::Payload(update) if update.direction == Direction::Input => self.reports += 1,
            Meaning::Payload(_) => {
                self.outputs += 1;
                self.count_outcome(transfer.status(), frame);
            }
            Meaning::StartUp => {
                self.reports += 1;
                self.start_up_reports += 1;
            }
            Meaning::Cut(_) => self.cut.add(frame),
            Meaning::WrongLength(_) | Meaning::NearMiss => self.malformed.add(frame),
            Meaning::Unknown | Meaning::Routine => {}
        }
    }

    #[inline(always)]
    pub(super) fn count_outcome(&mut self, status: Status, frame: Frame) {
        if status.is_failure() {
            self.refused.entry(status).or_default().add(frame);
        }
    }

    pub fn refused_count(&self) -> u64 {
        self.refused.values().map(|refused| refused.count).sum()
    }
}
