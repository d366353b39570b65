//! The lane of a button, a lamp or a motor. Only a column in which it was on throughout is a full
//! bar, so that a brief gap or a brief press looks like one at any zoom.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::put;
use super::theme;
use super::trace::{REST, TRANSITION, UNKNOWN};
use crate::model::Channel;
use crate::tui::history::History;

pub(super) const ON: char = '▆';
pub(super) const GOES_ON: char = '▗';
pub(super) const GOES_OFF: char = '▖';
pub(super) const BRIEFLY_ON: char = '╻';
pub(super) const BRIEFLY_OFF: char = '▂';
pub(super) const ON_AND_OFF: char = '║';

/// Draws a column between each two neighbouring `edges`, which are serials.
pub(super) fn switch(
    history: &History,
    channel: &Channel,
    edges: &[usize],
    area: Rect,
    buffer: &mut Buffer,
) {
    let style = theme::of_channel(channel);
    let spans = history.spans(channel.index(), edges);
    for (column, span) in spans.into_iter().enumerate() {
        let (glyph, style) = match span.range {
            _ if span.has_unknown => (UNKNOWN, theme::TROUBLE),
            None | Some((_, 0)) if span.has_transition => (TRANSITION, theme::TRANSITION),
            None => continue,
            Some((_, 0)) => (REST, theme::FAINT),
            Some((0, _)) => {
                let serials = edges[column]..edges[column + 1];
                (mixed_glyph(history, channel, serials), style)
            }
            Some(_) => (ON, style),
        };
        put(
            buffer,
            area.x + column as u16,
            area.bottom() - 1,
            glyph,
            style,
        );
    }
}

/// The glyph for some transfers during which the switch was both on and off.
fn mixed_glyph(history: &History, channel: &Channel, serials: Range<usize>) -> char {
    let mut heights = Vec::new();
    for height in history.heights_during(channel.index(), serials) {
        if heights.last() != Some(&height) {
            heights.push(height);
        }
        if heights.len() > 3 {
            break;
        }
    }
    match heights[..] {
        [0, _] => GOES_ON,
        [_, 0] => GOES_OFF,
        [0, _, 0] => BRIEFLY_ON,
        [_, 0, _] => BRIEFLY_OFF,
        _ => ON_AND_OFF,
    }
}
