//! One stream's fields.

use std::ops::RangeInclusive;

use super::bits::{self, Search};
use super::declared::{DescribedStream, DescriptorDoubt};
use super::history::StreamHistory;
use super::noise::NoiseFinder;
use super::start_up::{self, StartUpReports};
use super::switches::{self, Switches};
use super::{Field, FieldKind, declared_fields, words};
use crate::model::{Carrier, ControlKind, DeclaredControl, Payload, Place};
use crate::usb::Direction;

/// With fewer changes than this, any layout is a guess.
const MIN_CHANGES: usize = 10;
/// This many unusual payloads mean that a stream is mixed. A start-up and one stray message make
/// fewer.
const MIN_UNLIKE_PAYLOADS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct StreamLayout {
    /// For a request, the carrier has the first payload's setup packet.
    pub carrier: Carrier,
    pub report_id: Option<u8>,
    /// Whether the report id was inferred from the traffic alone.
    pub is_id_guessed: bool,
    pub lengths: RangeInclusive<u32>,
    pub count: u64,
    /// Whether the stream's payloads changed too seldom to tell what the bytes are.
    pub is_too_little: bool,
    /// Whether the stream seems to carry several kinds of message, which one layout cannot
    /// describe.
    pub is_mixed: bool,
    /// Whether the stream is one of several kinds of report, and too rare or too varied to analyse.
    pub is_side_message: bool,
    pub descriptor_doubts: Vec<DescriptorDoubt>,
    pub switches: Option<Switches>,
    /// Start-up reports count as payloads, but not towards the fields.
    pub start_ups: Vec<StartUpReports>,
    /// The fields in payload order. They cover every bit of the data, but only the changing bits of
    /// a setup packet.
    pub fields: Vec<Field>,
    /// The bits that were set in any payload.
    pub bits_ever_set: Payload,
}

impl StreamLayout {
    pub(super) fn of(stream: DescribedStream<'_>) -> Self {
        let mut history = stream.history;
        let carrier = history.carrier;
        let controls: &[DeclaredControl] = match stream.layout {
            Some(layout) => &layout.controls,
            None => &[],
        };
        let start_ups = if may_start_up(&history, controls) {
            start_up::remove(&mut history)
        } else {
            Vec::new()
        };

        let changes = history
            .kept
            .windows(2)
            .filter(|pair| pair[0].payload != pair[1].payload)
            .count();
        let is_too_little = changes < MIN_CHANGES;
        let is_mixed = stream.layout.is_none() && history.unlike_payloads() >= MIN_UNLIKE_PAYLOADS;
        let has_names = controls.iter().any(|control| control.name.is_some());
        let is_side_message = history.report_id.is_some()
            && !has_names
            && (is_too_little || (is_mixed && !stream.is_busiest));
        // In a stream that mixes kinds of message, or in rare status messages, bytes can look like
        // handles by accident.
        let search = if carrier.is_input_endpoint() && !is_mixed && !is_side_message {
            Search::WithHandles
        } else {
            Search::WithoutHandles
        };

        let switches = switches::find(&history);
        let mut fields = match &switches {
            Some(switches) => vec![switches.function_field()],
            None => wide_fields(&history, controls),
        };
        for offset in history.offsets() {
            divide_byte(&history, offset, search, &mut fields);
        }
        fields.sort_by_key(|field| {
            let lowest_bit = field.place.stored_mask().trailing_zeros();
            (field.offset(), field.is_filler(), lowest_bit)
        });
        for field in fields.iter_mut().filter(|field| !field.is_filler()) {
            field.note_traffic(&history);
        }
        Self {
            carrier,
            report_id: history.report_id,
            is_id_guessed: stream.is_id_guessed,
            lengths: history.shortest..=history.longest,
            count: history.count,
            is_too_little,
            is_mixed,
            is_side_message,
            descriptor_doubts: stream.doubts,
            start_ups,
            switches,
            fields,
            bits_ever_set: history.bits_ever_set(),
        }
    }

    pub fn direction(&self) -> Direction {
        self.carrier.direction()
    }

    /// The different start-up reports of all attachments.
    pub fn start_up_reports(&self) -> Vec<&Payload> {
        let mut reports = Vec::new();
        for start_up in &self.start_ups {
            for report in &start_up.unfinished {
                if !reports.contains(&report) {
                    reports.push(report);
                }
            }
        }
        reports
    }
}

/// Whether a stream's first reports could be start-up reports. If its controls are declared, an
/// absolute axis must start at zero. Relative axes do not count, because a mouse's movements are
/// zero whenever it is at rest.
fn may_start_up(history: &StreamHistory, controls: &[DeclaredControl]) -> bool {
    if !history.carrier.is_input_endpoint() {
        return false;
    }
    let starts_at_zero = |control: &DeclaredControl| {
        let first = history.kept.first();
        first.is_some_and(|first| control.place.read(&first.payload) == 0)
    };
    let named = || controls.iter().filter(|control| control.name.is_some());
    named().next().is_none()
        || named().any(|control| is_unsigned_absolute_axis(control) && starts_at_zero(control))
}

fn is_unsigned_absolute_axis(control: &DeclaredControl) -> bool {
    match control.kind {
        ControlKind::Number {
            is_signed,
            is_relative,
        } => !is_signed && !is_relative,
        _ => false,
    }
}

/// The fields that can be found without dividing up a single byte. The most reliable steps come
/// first, and each step sees only the bits that the earlier ones left.
fn wide_fields(history: &StreamHistory, controls: &[DeclaredControl]) -> Vec<Field> {
    let noise = NoiseFinder::new(history);
    let mut fields = Vec::new();
    for control in controls.iter().filter(|control| !control.is_vendor_defined) {
        fields.extend(declared_fields::field(history, control));
    }
    fields.extend(noise.evident(&Field::bits_of(&fields)));
    let taken = Field::bits_of(&fields);
    for control in controls.iter().filter(|control| control.is_vendor_defined) {
        if control.bytes().all(|byte| byte.read(&taken) == 0) {
            fields.extend(declared_fields::field(history, control));
        }
    }
    fields.extend(words::fields(history, &Field::bits_of(&fields)));
    fields.extend(noise.random(&Field::bits_of(&fields)));
    fields
}

/// Adds fields for the bits of a byte that are in no field yet. In the data, any bits that are
/// still left become a constant.
fn divide_byte(history: &StreamHistory, offset: u8, search: Search, fields: &mut Vec<Field>) {
    let Some(free) = free_bits(offset, fields) else {
        return;
    };
    for place in runs_of_bits(free) {
        fields.extend(bits::fields(history, place, search));
    }
    if let Some(unchanging) = free_bits(offset, fields)
        && !unchanging.is_in_setup()
        && let Some(value) = history.series(unchanging).values.first()
    {
        fields.push(Field::new(unchanging, FieldKind::Constant(*value)));
    }
}

/// Splits a byte's mask into runs of adjacent bits, from the lowest up.
fn runs_of_bits(place: Place) -> Vec<Place> {
    let mut runs = Vec::new();
    let mut left = place.mask();
    while left != 0 {
        let start = left.trailing_zeros();
        let length = (left >> start).trailing_ones();
        let run = ((1 << length) - 1) << start;
        runs.push(place.masked(run));
        left &= !run;
    }
    runs
}

/// The bits of a byte that are in none of the fields, if there are any.
fn free_bits(offset: u8, fields: &[Field]) -> Option<Place> {
    let byte = Place::byte(offset);
    let free = !byte.read(&Field::bits_of(fields)) & 0xff;
    (free != 0).then(|| byte.masked(free))
}
