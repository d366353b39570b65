//! One stream's fields.

use std::ops::RangeInclusive;

use super::declared::{self, DescribedStream, DescriptorDoubt};
use super::history::StreamHistory;
use super::noise::NoiseFinder;
use super::start_up::{self, StartUpReports};
use super::switches::{self, Switches};
use super::{Field, FieldKind, bits, words};
use crate::model::{Carrier, ControlKind, DeclaredControl, Payload, Place};
use crate::usb::Direction;

/// With fewer changes than this, any layout is a guess.
const MIN_CHANGES: usize = 10;
/// This many unusual payloads mean that a stream is mixed. A start-up and one stray message make fewer.
const MIN_UNLIKE_PAYLOADS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct StreamLayout {
    /// For a request, this holds the first payload's setup packet.
    pub carrier: Carrier,
    pub report_id: Option<u8>,
    /// Whether the report id was inferred from the traffic alone.
    pub is_id_guessed: bool,
    pub lengths: RangeInclusive<u32>,
    pub count: u64,
    /// Whether its payloads changed too seldom to tell what the bytes are.
    pub is_too_little: bool,
    /// Whether it seems to carry several kinds of message, which one layout cannot describe.
    pub is_mixed: bool,
    /// Whether the stream is one of several kinds of report, and too rare or too varied to analyse.
    pub is_side_message: bool,
    pub descriptor_doubts: Vec<DescriptorDoubt>,
    pub switches: Option<Switches>,
    /// Start-up reports count as payloads, but not towards the fields.
    pub start_ups: Vec<StartUpReports>,
    /// The fields in payload order. They cover every bit of the data, but only the changing bits of a setup
    /// packet.
    pub fields: Vec<Field>,
    /// The bits that were set in any payload.
    pub bits_ever_set: Payload,
}

impl StreamLayout {
    pub(super) fn of(
        DescribedStream {
            mut history,
            layout,
            doubts,
            is_id_guessed,
            is_busiest,
        }: DescribedStream<'_>,
    ) -> Self {
        let carrier = history.carrier;
        let controls = layout.map_or(&[][..], |layout| &layout.controls);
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
        let is_mixed = layout.is_none() && history.unlike_payloads() >= MIN_UNLIKE_PAYLOADS;
        let has_names = controls.iter().any(|control| control.name.is_some());
        let is_side_message = history.report_id.is_some()
            && !has_names
            && (is_too_little || (is_mixed && !is_busiest));
        // In a stream that mixes kinds of message, or in rare status messages, bytes can look like handles by
        // accident.
        let may_have_handles = carrier.is_input_endpoint() && !is_mixed && !is_side_message;
        let switches = switches::find(&history).filter(|_| history.report_id.is_none());
        let mut fields = match &switches {
            Some(switches) => vec![switches.function_field()],
            None => wide_fields(&history, controls),
        };
        for offset in history.offsets() {
            for place in free_bits(offset, &fields)
                .into_iter()
                .flat_map(runs_of_bits)
            {
                fields.extend(bits::fields(&history, place, may_have_handles));
            }
            if let Some(place) = free_bits(offset, &fields).filter(|place| !place.is_in_setup())
                && let Some(value) = history.series(place).values.first()
            {
                fields.push(Field::new(place, FieldKind::Constant(*value)));
            }
        }
        fields.sort_by_key(|field| {
            (
                field.offset(),
                field.is_filler(),
                field.place.stored_mask().trailing_zeros(),
            )
        });
        for field in fields.iter_mut().filter(|field| !field.is_filler()) {
            field.note_traffic(&history);
        }
        Self {
            carrier,
            report_id: history.report_id,
            is_id_guessed,
            lengths: history.shortest..=history.longest,
            count: history.count,
            is_too_little,
            is_mixed,
            is_side_message,
            descriptor_doubts: doubts,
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
        for report in self
            .start_ups
            .iter()
            .flat_map(|start_up| &start_up.unfinished)
        {
            if !reports.contains(&report) {
                reports.push(report);
            }
        }
        reports
    }
}

/// Whether a stream's first reports could be start-up reports. If its controls are declared, an absolute axis
/// must start at zero. Relative axes do not count, because a mouse's movements are zero whenever it is at
/// rest.
fn may_start_up(history: &StreamHistory, controls: &[DeclaredControl]) -> bool {
    let mut named = controls
        .iter()
        .filter(|control| control.name.is_some())
        .peekable();
    let starts_at_zero = |control: &DeclaredControl| {
        matches!(
            control.kind,
            ControlKind::Number {
                is_signed: false,
                is_relative: false
            }
        ) && history
            .kept
            .first()
            .is_some_and(|first| control.place.read(&first.payload) == 0)
    };
    history.carrier.is_input_endpoint() && (named.peek().is_none() || named.any(starts_at_zero))
}

/// The fields that can be found without dividing up a single byte. The most reliable steps come first, and
/// each step sees only the bits that the earlier ones left.
fn wide_fields(history: &StreamHistory, controls: &[DeclaredControl]) -> Vec<Field> {
    let (noise, mut fields) = (NoiseFinder::new(history), Vec::new());
    let (vendor_defined, standard): (Vec<_>, Vec<_>) = controls
        .iter()
        .partition(|control| control.is_vendor_defined);
    fields.extend(
        standard
            .into_iter()
            .filter_map(|control| declared::field(history, control)),
    );
    fields.extend(noise.evident(&Field::bits_of(&fields)));
    let taken = Field::bits_of(&fields);
    let untaken = vendor_defined
        .into_iter()
        .filter(|control| control.bytes().all(|byte| byte.read(&taken) == 0));
    fields.extend(untaken.filter_map(|control| declared::field(history, control)));
    fields.extend(words::fields(history, &Field::bits_of(&fields)));
    fields.extend(noise.random(&Field::bits_of(&fields)));
    fields
}

/// Splits a byte's mask into runs of adjacent bits.
fn runs_of_bits(place: Place) -> impl Iterator<Item = Place> {
    let mut left = place.mask();
    std::iter::from_fn(move || {
        let run = left & !(left + (left & left.wrapping_neg()));
        left &= !run;
        (run != 0).then(|| place.masked(run))
    })
}

/// The bits of a byte that are in none of the fields, if there are any.
fn free_bits(offset: u8, fields: &[Field]) -> Option<Place> {
    let free = !Place::byte(offset).read(&Field::bits_of(fields)) & 0xff;
    (free != 0).then(|| Place::byte(offset).masked(free))
}
