//! Sorts a device's payloads into their streams.

use std::collections::BTreeSet;

use super::StreamLayout;
use super::history::StreamHistory;
use crate::identify::Event;
use crate::model::{Carrier, Direction, MAX_CHANNELS, Meaning};
use crate::timeline::Filter;
use crate::usb::DeviceId;

/// How many payloads are kept in all. They take about 13 MiB.
const MAX_KEPT_PAYLOADS: usize = 1 << 17;

/// Takes the events of a capture that is read raw.
pub(crate) struct FieldSurvey {
    filter: Filter,
    streams: Vec<StreamHistory>,
    plug_ins: BTreeSet<DeviceId>,
    room: usize,
    /// Payloads of streams past the limit, which only many unlike plug-ins can reach.
    pub left_out: u64,
}

impl FieldSurvey {
    pub fn new(filter: Filter) -> Self {
        Self { filter, streams: Vec::new(), plug_ins: BTreeSet::new(), room: MAX_KEPT_PAYLOADS, left_out: 0 }
    }

    #[inline]
    pub fn push(&mut self, event: &Event<'_>) {
        let (Meaning::Payload(stream), transfer) = (event.meaning, event.transfer) else { return };
        if !self.filter.window.contains(transfer.head.stamp.time) || !self.filter.allows(stream.direction()) {
            return;
        }
        if self.plug_ins.last() != Some(&transfer.tag.device) {
            self.plug_ins.insert(transfer.tag.device);
        }
        let index = self.streams.iter().position(|known| known.carrier.is_like(stream.carrier));
        if index.is_none() && self.streams.len() < MAX_CHANNELS {
            self.streams
                .push(StreamHistory::new(transfer.head.setup.map_or(stream.carrier, Carrier::Request)));
        } else if index.is_none() {
            self.left_out += 1;
            return;
        }
        let index = index.unwrap_or(self.streams.len() - 1);
        // Bytes without a raw channel are past the limits, and the reader warns of them.
        let data = &transfer.data[..transfer.data.len().min(stream.extent())];
        self.streams[index].push(transfer, data, &mut self.room);
    }

    /// Those whose payloads were counted.
    pub fn plug_ins(&self) -> &BTreeSet<DeviceId> {
        &self.plug_ins
    }

    /// Inputs before outputs, and endpoints before requests.
    pub fn finish(self) -> Vec<StreamLayout> {
        let mut layouts: Vec<_> = self.streams.into_iter().map(StreamLayout::of).collect();
        layouts.sort_by_key(|layout| (layout.direction() == Direction::Output, layout.carrier.to_string()));
        layouts
    }
}
