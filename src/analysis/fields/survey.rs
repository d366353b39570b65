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

/// How many payloads the whole histories keep. The histories by report id keep as many again. Each set takes
/// about 13 MiB.
const MAX_KEPT_PAYLOADS: usize = 1 << 17;

/// Collects the payloads of a capture that is read raw.
pub(crate) struct FieldSurvey {
    filter: Filter,
    carriers: Vec<CarrierHistory>,
    /// The attachments whose payloads were counted.
    pub(super) attachments: BTreeSet<DeviceId>,
    room: Room,
    /// How many payloads belonged to streams past the limit. Only many different attachments have that many
    /// streams.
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
        let (Meaning::Payload(stream), transfer) = (event.meaning, &event.transfer) else {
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
        // Classes share request codes, so another class's requests are kept apart from HID's.
        let is_same = |known: Carrier| {
            known.is_like(carrier)
                && is_of_other_class(known, hid) == is_of_other_class(carrier, hid)
        };
        let index = match self
            .carriers
            .iter()
            .position(|known| is_same(known.whole.carrier))
        {
            Some(index) => index,
            None if self.carriers.len() == MAX_CHANNELS => return self.left_out += 1,
            None => {
                let declarations = Declarations::new(hid);
                self.carriers.push(CarrierHistory::new(StreamHistory::new(
                    carrier,
                    declarations.three_byte_places(),
                )));
                self.carriers.len() - 1
            }
        };
        // Bytes without a raw channel are past the limits, and the reader warns of them.
        let data = &transfer.data[..transfer.data.len().min(stream.extent())];
        self.carriers[index].push(event, data, &mut self.room);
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
            (
                layout.direction() == Direction::Output,
                layout.carrier.to_string(),
                layout.report_id,
            )
        });
        layouts
    }
}
