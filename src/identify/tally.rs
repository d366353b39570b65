//! Counts a controller's transfers by their meaning.

use std::collections::BTreeMap;

use crate::model::{MAX_PAYLOAD_BYTES, Meaning, Stream};
use crate::usb::{Direction, Frame, Status, UsbTransfer};

/// How often something happened, and the frame where it first did.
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

/// Why a transfer gave no rows, or could only be decoded leniently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PayloadProblem {
    Cut,
    /// The payload has a wrong length, or the request is nearly the model's output request.
    Malformed,
    Unknown,
    Failed,
    NoFunction,
    /// The payload was decoded, except for the bytes past the limit on channels or payload size.
    PastLimit,
    /// The payload is too long, and was decoded from its leading bytes.
    Padded,
    /// The payload was decoded, although the request is not the model's own.
    OtherRequest,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub reports: u64,
    /// How many of the reports were start-up reports.
    pub start_up_reports: u64,
    pub outputs: u64,
    /// The outputs that the device did not accept, by how they ended.
    pub refused: BTreeMap<Status, Occurrences>,
    /// Whether anything came from an interrupt endpoint that the model does not have.
    pub has_unknown_input: bool,
    pub problems: BTreeMap<PayloadProblem, Occurrences>,
}

impl Tally {
    pub(super) fn count(&mut self, transfer: &UsbTransfer<'_>, meaning: Meaning) {
        let problem = match meaning {
            Meaning::Payload(stream) => {
                match stream.direction() {
                    Direction::Input => self.reports += 1,
                    Direction::Output => {
                        self.outputs += 1;
                        self.count_outcome(transfer.status(), transfer.stamp.frame);
                    }
                }
                problem(stream, transfer)
            }
            Meaning::StartUp => {
                self.reports += 1;
                self.start_up_reports += 1;
                None
            }
            Meaning::Cut(_) => Some(PayloadProblem::Cut),
            Meaning::WrongLength(_) | Meaning::NearMiss(_) => Some(PayloadProblem::Malformed),
            Meaning::Failed => Some(PayloadProblem::Failed),
            Meaning::Unknown => {
                self.has_unknown_input |=
                    transfer.setup.is_none() && transfer.direction() == Direction::Input;
                Some(PayloadProblem::Unknown)
            }
            Meaning::Routine => None,
        };
        if let Some(problem) = problem {
            self.count_problem(problem, transfer.stamp.frame);
        }
    }

    fn count_problem(&mut self, problem: PayloadProblem, frame: Frame) {
        self.problems.entry(problem).or_default().add(frame);
    }

    pub(super) fn count_outcome(&mut self, status: Status, frame: Frame) {
        if status.is_failure() {
            self.refused.entry(status).or_default().add(frame);
        }
    }

    pub fn refused_count(&self) -> u64 {
        self.refused.values().map(|refused| refused.count).sum()
    }
}

fn problem(stream: &'static Stream, transfer: &UsbTransfer<'_>) -> Option<PayloadProblem> {
    let data = &transfer.data;
    if stream.takes_pairs && stream.read(transfer.setup, data).is_empty() {
        Some(PayloadProblem::NoFunction)
    } else if transfer.length > *stream.lengths.end() {
        Some(PayloadProblem::Padded)
    } else if transfer.is_cut() {
        Some(PayloadProblem::Cut)
    } else if stream.length() > MAX_PAYLOAD_BYTES && !stream.covers(data) {
        Some(PayloadProblem::PastLimit)
    } else if let Some(setup) = transfer.setup
        && !stream.is_own(setup)
    {
        Some(PayloadProblem::OtherRequest)
    } else {
        None
    }
}
