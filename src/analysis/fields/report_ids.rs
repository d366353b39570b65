//! Separates the kinds of report that share an endpoint or a request.
//!
//! Whether the first byte is a report id is known only at the end of the capture. Until then, each
//! payload goes into two histories: one for all payloads, and one for the payloads with the same
//! first byte.

use super::history::{DistinctPayload, StreamHistory, UNUSUAL_CHANGED_BYTES, is_nearly_all};
use crate::identify::Event;
use crate::model::{Payload, Place};
use crate::usb::{ReportRequest, UsbTransfer};

/// A first byte with more values than this is a control or a counter.
const MAX_REPORT_IDS: usize = 32;
/// A handle and a two-byte checksum change this many bytes, in a report of any length.
const FEW_BYTES: usize = 3;

/// The payloads of one endpoint, or of the requests with one type and code.
pub(super) struct CarrierHistory {
    pub whole: StreamHistory,
    parts: Parts,
}

/// The histories by first byte.
enum Parts {
    /// Every payload so far has had this id, so `whole` is that id's history too.
    One(Option<u8>),
    Several(Vec<StreamHistory>),
    TooMany,
}

/// How many more payloads the histories of all carriers may keep.
pub(super) struct Room {
    /// The room in the histories of all of a carrier's payloads.
    pub in_wholes: usize,
    /// The room in the histories by first byte.
    pub in_parts: usize,
}

impl CarrierHistory {
    pub fn new(whole: StreamHistory) -> Self {
        Self {
            whole,
            parts: Parts::One(None),
        }
    }

    pub fn push(&mut self, event: &Event<'_>, data: &[u8], room: &mut Room) {
        let transfer = &event.transfer;
        let id = possible_report_id(transfer);
        match &mut self.parts {
            Parts::One(only) if self.whole.count == 0 => *only = id,
            Parts::One(only) if *only != id => {
                let mut first = self.whole.clone();
                first.report_id = *only;
                room.in_parts = room.in_parts.saturating_sub(first.kept.len());
                self.parts = Parts::Several(vec![first]);
            }
            _ => {}
        }
        if let Parts::Several(parts) = &mut self.parts {
            match parts.iter().position(|part| part.report_id == id) {
                Some(index) => parts[index].push(event, data, &mut room.in_parts),
                None if parts.len() == MAX_REPORT_IDS => self.parts = Parts::TooMany,
                None => {
                    let mut part = self.whole.for_report(id, transfer.setup);
                    part.push(event, data, &mut room.in_parts);
                    parts.push(part);
                }
            }
        }
        self.whole.push(event, data, &mut room.in_wholes);
    }

    /// How many payloads have a first byte that passes a test. Returns `None` if the first byte has
    /// too many values to be an id.
    pub fn count_with_id(&self, test: impl Fn(Option<u8>) -> bool) -> Option<u64> {
        match &self.parts {
            Parts::One(id) if test(*id) => Some(self.whole.count),
            Parts::One(_) => Some(0),
            Parts::Several(parts) => {
                let passing = parts.iter().filter(|part| test(part.report_id));
                Some(passing.map(|part| part.count).sum())
            }
            Parts::TooMany => None,
        }
    }

    /// Whether the traffic shows report ids. Nearly every switch to or from the most common first
    /// byte must also change the length, or many other bytes.
    pub fn shows_report_ids(&self) -> bool {
        let Parts::Several(parts) = &self.parts else {
            return false;
        };
        let Some(common) = parts.iter().max_by_key(|part| part.count) else {
            return false;
        };
        let has_common_id = |kept: &DistinctPayload| {
            kept.payload.data(kept.length.into()).first() == common.report_id.as_ref()
        };
        // A report of zeros is one that the device has not yet filled in.
        let switches: Vec<_> = self
            .whole
            .changes()
            .filter(|(from, to)| has_common_id(from) != has_common_id(to))
            .filter(|(from, to)| from.payload != Payload::ZEROS && to.payload != Payload::ZEROS)
            .collect();
        // Many bytes changing at once is evidence only if payloads also change within one id, and
        // the id switches more than once.
        let usual_changed_bytes = if switches.len() > 1 {
            parts
                .iter()
                .filter_map(StreamHistory::usual_changed_bytes)
                .min()
        } else {
            None
        };
        let unlike = switches
            .iter()
            .filter(|(from, to)| are_unlike(from, to, usual_changed_bytes));
        is_nearly_all(unlike.count(), switches.len())
    }

    /// A history for each report id, or the whole history if the first byte has too many values.
    pub fn split(mut self) -> Vec<StreamHistory> {
        match self.parts {
            Parts::One(id) => self.whole.report_id = id,
            Parts::Several(parts) => return parts,
            Parts::TooMany => {}
        }
        vec![self.whole]
    }
}

/// Whether two payloads with different first bytes differ in length, or in far more bytes than
/// usual.
fn are_unlike(
    from: &DistinctPayload,
    to: &DistinctPayload,
    usual_changed_bytes: Option<usize>,
) -> bool {
    if from.length != to.length {
        return true;
    }
    let Some(usual) = usual_changed_bytes else {
        return false;
    };
    let changed_after_id = (1..from.length)
        .map(Place::byte)
        .filter(|byte| byte.read(&from.payload) != byte.read(&to.payload));
    let changed = 1 + changed_after_id.count();
    let many = (usize::from(from.length) / 2).clamp(FEW_BYTES, UNUSUAL_CHANGED_BYTES);
    changed >= usual + many
}

/// The first byte, unless the payload is in a HID request that names a different id or none.
fn possible_report_id(transfer: &UsbTransfer<'_>) -> Option<u8> {
    let first = transfer.data.first().copied();
    match transfer.setup.and_then(ReportRequest::of) {
        Some(request) if request.id != first => None,
        _ => first,
    }
}
