//! The body of one `[[input]]` or `[[output]]` of a draft.

use super::channel::{self, DraftChannel};
use super::known_handles::KnownHandle;
use super::names::Namer;
use super::other_bits;
use super::selection::Selection;
use super::start_up::StartUpRule;
use crate::analysis::fields::{Field, StreamLayout};
use crate::model::MAX_CHANNELS;

const RULE_COMMENT: &str =
    "# The first reports are not yet filled in. If you rename these channels, do so here too.";
const NO_RULE_COMMENT: &str =
    "# The first reports are not yet filled in, but start_up cannot describe them.";

/// What follows a stream's header.
pub(super) struct StreamBody {
    pub lines: Vec<String>,
    /// How many fields got no channel, because the model was full.
    pub left_out: usize,
}

/// A channel for each selected field, and the keys that account for the stream's other bits.
pub(super) fn body(
    stream: &StreamLayout,
    selection: &Selection<'_>,
    namer: &mut Namer,
) -> StreamBody {
    let room = MAX_CHANNELS - namer.count();
    let mut lines = Vec::new();
    if let Some(switches) = &stream.switches
        && switches.functions.len() <= room
    {
        for function in &switches.functions {
            lines.push(channel::switch(*function, namer));
        }
        return StreamBody { lines, left_out: 0 };
    }
    let wanted = selection.fields_of(stream);
    let fields = &wanted[..count_fitting(stream, &wanted, room)];

    let rule = if selection.may_have_start_up_rule(stream) {
        StartUpRule::of(stream, fields)
    } else {
        None
    };
    // Start-up reports that no rule describes are decoded, so their values need names too.
    let decoded = match rule {
        Some(_) => Vec::new(),
        None => stream.start_up_reports(),
    };
    let mut channels = Vec::new();
    for field in fields {
        channels.push(DraftChannel::new(field, stream, &decoded, namer));
    }

    lines.extend(other_bits::keys(stream, fields, &decoded));
    if let Some(rule) = rule {
        lines.push(RULE_COMMENT.to_owned());
        lines.push(rule.key(|index| &channels[index].name));
    } else if !decoded.is_empty() {
        lines.push(NO_RULE_COMMENT.to_owned());
    }
    lines.extend(channels.into_iter().map(|channel| channel.text));
    StreamBody {
        lines,
        left_out: wanted.len() - fields.len(),
    }
}

/// How many of the first fields fit into `room` channels. A known handle may take several.
fn count_fitting(stream: &StreamLayout, fields: &[&Field], room: usize) -> usize {
    let mut needed = 0;
    for (index, field) in fields.iter().enumerate() {
        needed += KnownHandle::of(field, stream).map_or(1, |known| known.channels.len());
        if needed > room {
            return index;
        }
    }
    fields.len()
}
