//! One stream's fields.

use std::ops::RangeInclusive;

use super::history::StreamHistory;
use super::start_up::{self, StartUpReports};
use super::switches::{self, Switches};
use super::{Field, FieldKind, bits, words};
use crate::model::{Carrier, Direction, Payload, Place};

/// With fewer changes than this, any layout is a guess.
const MIN_CHANGES: usize = 10;
/// More than a start-up and one stray message make.
const MIN_UNLIKE_PAYLOADS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct StreamLayout {
    /// A request has the first one's setup packet.
    pub carrier: Carrier,
    pub lengths: RangeInclusive<u32>,
    pub count: u64,
    /// Whether its payloads changed too seldom to tell what the bytes are.
    pub is_too_little: bool,
    /// Whether it seems to carry several kinds of message, which one layout cannot describe.
    pub is_mixed: bool,
    pub switches: Option<Switches>,
    /// They count as payloads, but not towards the fields.
    pub start_ups: Vec<StartUpReports>,
    /// In the payload's order. Each bit of the data is in one. Of a setup packet, only those that change.
    pub fields: Vec<Field>,
}

impl StreamLayout {
    pub(super) fn of(mut history: StreamHistory) -> Self {
        let carrier = history.carrier;
        let has_reports =
            Direction::of(carrier.flow()) == Direction::Input && matches!(carrier, Carrier::Endpoint(_));
        let start_ups = if has_reports { start_up::remove(&mut history) } else { Vec::new() };

        // Where kinds of message alternate, their bytes only look like handles.
        let is_mixed = history.unlike_payloads() >= MIN_UNLIKE_PAYLOADS;
        let switches = switches::find(&history);
        let mut fields = match &switches {
            Some(switches) => vec![switches.function_field()],
            None => words::fields(&history),
        };
        for offset in history.offsets() {
            if let Some(place) = free_bits(offset, &fields) {
                fields.extend(bits::fields(&history, place, has_reports && !is_mixed));
            }
            if let Some(place) = free_bits(offset, &fields).filter(|place| !place.is_in_setup()) {
                let value = history.series(place).values.first().copied();
                fields.extend(value.map(|value| Field { place, kind: FieldKind::Constant(value) }));
            }
        }
        fields
            .sort_by_key(|field| (field.offset(), field.is_constant(), field.place.mask().trailing_zeros()));
        let changes = history.kept.windows(2).filter(|pair| pair[0].payload != pair[1].payload).count();
        let (lengths, count) = (history.shortest..=history.longest, history.count);
        Self {
            carrier,
            lengths,
            count,
            is_too_little: changes < MIN_CHANGES,
            is_mixed,
            start_ups,
            switches,
            fields,
        }
    }

    pub fn direction(&self) -> Direction {
        Direction::of(self.carrier.flow())
    }

    /// The different start-up reports of all plug-ins.
    pub fn start_up_reports(&self) -> Vec<&Payload> {
        let mut reports = Vec::new();
        for report in self.start_ups.iter().flat_map(|start_up| &start_up.unfinished) {
            if !reports.contains(&report) {
                reports.push(report);
            }
        }
        reports
    }
}

/// The bits of a byte that are in none of the fields, if there are any.
fn free_bits(offset: u8, fields: &[Field]) -> Option<Place> {
    let mut taken = Payload::ZEROS;
    fields.iter().for_each(|field| field.place.write(&mut taken, u16::MAX));
    let free = !Place::byte(offset).read(&taken) & 0xff;
    (free != 0).then(|| Place::byte(offset).masked(free))
}
