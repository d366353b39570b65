//! Sorts a device's payloads into their streams.

use std::collections::BTreeSet;

use super::StreamLayout;
use super::declared::{Declarations, is_of_other_class};
use super::history::StreamHistory;
use super::report_ids::{CarrierHistory, Room};
use crate::identify::{DeviceId, Devices, Event};
use crate::model::{Carrier, MAX_CHANNELS, Meaning};
use crate::timeline::Filter;
use crate::usb::{Direction, HidInterfaces};

/// How many payloads the whole histories keep. The histories by report id keep as many again. Each
/// set takes about 13 MiB.
const MAX_KEPT_PAYLOADS: usize = 1 << 17;

/// Collects the payloads of a capture that is read raw.
pub(crate) struct FieldSurvey {
    filter: Filter,
    carriers: Vec<CarrierHistory>,
    /// The attachments whose payloads were counted.
    pub(super) attachments: BTreeSet<DeviceId>,
    room: Room,
    /// How many payloads belonged to streams past the limit. Only many different attachments have
    /// that many streams.
    pub(super) left_out: u64,
}

impl FieldSurvey {
    pub fn new(filter: Filter) -> Self {
        let room = Room {
            in_wholes: MAX_KEPT_PAYLOADS,
            in_parts: MAX_KEPT_PAYLOADS,
        };
        Self {
            filter,
            carriers: Vec::new(),
            attachments: BTreeSet::new(),
            room,
            left_out: 0,
        }
    }

    pub fn push(&mut self, event: &Event<'_>, devices: &Devices) {
        let transfer = &event.transfer;
        let Meaning::Payload(stream) = event.meaning else {
            return;
        };
        if !self.filter.window.contains(transfer.stamp.time)
            || !self.filter.allows(stream.direction())
        {
            return;
        }
        if self.attachments.last() != Some(&event.device) {
            self.attachments.insert(event.device);
        }
        let carrier = transfer.setup.map_or(stream.carrier, Carrier::Request);
        let hid = &devices[event.device].hid;
        let Some(index) = self.find_or_add(carrier, hid) else {
            self.left_out += 1;
            return;
        };
        // Bytes without a raw channel are past the limits, and the reader warns of them.
        let data = &transfer.data[..transfer.data.len().min(stream.extent())];
        self.carriers[index].push(event, data, &mut self.room);
    }

    /// The index of a carrier's history. Returns `None` for a new carrier past the limit.
    fn find_or_add(&mut self, carrier: Carrier, hid: &HidInterfaces) -> Option<usize> {
        // Classes share request codes, so another class's requests are kept apart from HID's.
        let is_same = |history: &CarrierHistory| {
            let known = history.whole.carrier;
            known.is_like(carrier)
                && is_of_other_class(known, hid) == is_of_other_class(carrier, hid)
        };
        if let Some(index) = self.carriers.iter().position(is_same) {
            return Some(index);
        }
        if self.carriers.len() == MAX_CHANNELS {
            return None;
        }
        let declarations = Declarations::new(hid);
        let whole = StreamHistory::new(carrier, declarations.three_byte_places());
        self.carriers.push(CarrierHistory::new(whole));
        Some(self.carriers.len() - 1)
    }

    /// Inputs come before outputs, endpoints before requests, and report ids in their order.
    pub fn finish(self, descriptors: &HidInterfaces) -> Vec<StreamLayout> {
        let declarations = Declarations::new(descriptors);
        let streams = self
            .carriers
            .into_iter()
            .flat_map(|carrier| declarations.streams(carrier));
        let mut layouts: Vec<_> = streams.map(StreamLayout::of).collect();
        layouts.sort_by_key(|layout| {
            let is_output = layout.direction() == Direction::Output;
            (is_output, layout.carrier.to_string(), layout.report_id)
        });
        layouts
    }
}
