//! Counts a controller's transfers by their meaning.

use std::collections::BTreeMap;

use crate::model::{Direction, MAX_PAYLOAD_BYTES, Meaning, Stream};
use crate::usb::{Frame, Status, Transfer};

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
pub(crate) enum Irregularity {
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
    pub outputs: u64,
    /// The outputs that the device did not accept, by how they ended.
    pub refused: BTreeMap<Status, Occurrences>,
    pub irregular: BTreeMap<Irregularity, Occurrences>,
}

impl Tally {
    #[inline(always)]
    pub(super) fn count(&mut self, transfer: &Transfer<'_>, meaning: Meaning) {
        let head = transfer.head;
        let irregularity = match meaning {
            Meaning::Payload(stream) => {
                match stream.direction() {
                    Direction::Input => self.reports += 1,
                    Direction::Output => {
                        self.outputs += 1;
                        self.count_outcome(transfer.status(), head.stamp.frame);
                    }
                }
                irregularity(stream, transfer)
            }
            Meaning::StartUp => return self.reports += 1,
            Meaning::Cut(_) => Some(Irregularity::Cut),
            Meaning::WrongLength(_) | Meaning::NearMiss(_) => Some(Irregularity::Malformed),
            Meaning::Failed => Some(Irregularity::Failed),
            Meaning::Unknown => Some(Irregularity::Unknown),
            Meaning::Routine => None,
        };
        if let Some(irregularity) = irregularity {
            self.count_irregular(irregularity, head.stamp.frame);
        }
    }

    #[cold]
    fn count_irregular(&mut self, irregularity: Irregularity, frame: Frame) {
        self.irregular.entry(irregularity).or_default().add(frame);
    }

    #[inline]
    pub(super) fn count_outcome(&mut self, status: Status, frame: Frame) {
        if status.is_failure() {
            self.refused.entry(status).or_default().add(frame);
        }
    }

    pub fn refused_count(&self) -> u64 {
        self.refused.values().map(|refused| refused.count).sum()
    }
}

#[inline(always)]
fn irregularity(stream: &'static Stream, transfer: &Transfer<'_>) -> Option<Irregularity> {
    let (head, data) = (transfer.head, transfer.data);
    if stream.takes_pairs && stream.read(head.setup, data).is_empty() {
        Some(Irregularity::NoFunction)
    } else if head.length > *stream.lengths.end() {
        Some(Irregularity::Padded)
    } else if transfer.is_cut() {
        Some(Irregularity::Cut)
    } else if stream.length() > MAX_PAYLOAD_BYTES && !stream.covers(data) {
        Some(Irregularity::PastLimit)
    } else if let Some(setup) = head.setup
        && !stream.is_own(setup)
    {
        Some(Irregularity::OtherRequest)
    } else {
        None
    }
}
