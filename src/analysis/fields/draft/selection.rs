//! The choices that are made once for all of a draft's streams.

use crate::analysis::fields::{Field, FieldKind, StreamLayout};
use crate::usb::Direction;

type FieldTest = fn(&StreamLayout, &Field) -> bool;

/// The tests for whether a field gets a channel, from the strictest down.
const FIELD_TESTS: [FieldTest; 3] = [deserves_channel, changes, is_not_report_id];

/// Which fields get a channel, and which stream may get the start-up rule.
pub(super) struct Selection<'a> {
    gets_channel: FieldTest,
    /// A model has only one start-up rule, and start-up ends for all of its streams at once.
    start_up_stream: Option<&'a StreamLayout>,
}

impl<'a> Selection<'a> {
    pub fn among(streams: &[&'a StreamLayout]) -> Self {
        // A model needs at least one channel, so the strictest test that some field passes is used.
        let passes_any_field = |test: &FieldTest| {
            streams
                .iter()
                .any(|stream| stream.fields.iter().any(|field| test(stream, field)))
        };
        let strictest = FIELD_TESTS.into_iter().find(passes_any_field);
        let starting_up = streams
            .iter()
            .copied()
            .filter(|stream| !stream.start_ups.is_empty());
        Self {
            gets_channel: strictest.unwrap_or(deserves_channel),
            start_up_stream: starting_up.max_by_key(|stream| stream.count),
        }
    }

    /// The stream's fields that get a channel, as far as the model has room.
    pub fn fields_of<'s>(&self, stream: &'s StreamLayout) -> Vec<&'s Field> {
        let fields = stream.fields.iter();
        fields
            .filter(|field| (self.gets_channel)(stream, field))
            .collect()
    }

    pub fn may_have_start_up_rule(&self, stream: &StreamLayout) -> bool {
        self.start_up_stream
            .is_some_and(|chosen| std::ptr::eq(chosen, stream))
    }
}

/// Whether a field is worth a channel. Constant bytes and noise are not, nor is any part of a side
/// message that has unexplained bytes.
fn deserves_channel(stream: &StreamLayout, field: &Field) -> bool {
    if field.usage().is_some() {
        return true;
    }
    if field.is_filler() || matches!(field.kind, FieldKind::Noise(_)) {
        return false;
    }
    let is_unexplained = |other: &Field| matches!(other.kind, FieldKind::Other(_));
    if stream.is_side_message && stream.fields.iter().any(is_unexplained) {
        return false;
    }
    // A lever that is moved one way also rises with every report. Such a field counts as a lever
    // only if nothing else moves.
    let is_number = matches!(field.kind, FieldKind::Counter | FieldKind::Number(_));
    if is_number && field.always_rises && stream.direction() == Direction::Input {
        let moving = stream.fields.iter().filter(|other| !other.is_constant());
        return moving.count() == 1;
    }
    true
}

fn changes(_: &StreamLayout, field: &Field) -> bool {
    !field.is_constant()
}

fn is_not_report_id(stream: &StreamLayout, field: &Field) -> bool {
    stream.report_id.is_none() || field.offset() > 0
}
