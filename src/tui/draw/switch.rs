//! The lane of a button, a lamp or a motor. Only a column in which it was on throughout is a full
//! bar, so that a brief gap or a brief press looks like one at any zoom.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::put;
use super::theme::{self, Symbol};
use super::trace::{REST, TRANSITION, UNKNOWN};
use crate::model::{Channel, Level};
use crate::time::Time;
use crate::tui::history::History;

pub(super) const ON: char = '▆';
pub(super) const GOES_ON: char = '▗';
pub(super) const GOES_OFF: char = '▖';
pub(super) const BRIEFLY_ON: char = '╻';
pub(super) const BRIEFLY_OFF: char = '▂';
pub(super) const ON_AND_OFF: char = '║';
/// One brief pulse that lies across the edge between two columns.
pub(super) const BRIEFLY_ON_ACROSS: [char; 2] = ['▕', '▏'];

/// Draws a column between each two neighbouring `edges`, which are serials.
pub(super) fn switch(
    history: &History,
    channel: &Channel,
    edges: &[usize],
    column_span: Time,
    area: Rect,
    buffer: &mut Buffer,
) {
    let mut symbols = symbols(history, channel, edges);
    for right in 1..symbols.len() {
        let left = right - 1;
        let is_pulse = symbols[left].glyph == GOES_ON && symbols[right].glyph == GOES_OFF;
        // Two half blocks would make a pulse look longer than its like within one column.
        if is_pulse && pulse_length(history, channel, edges[left]..edges[right + 1]) < column_span {
            [symbols[left].glyph, symbols[right].glyph] = BRIEFLY_ON_ACROSS;
        }
    }
    for (symbol, x) in symbols.into_iter().zip(area.x..) {
        put(buffer, x, area.bottom() - 1, symbol.glyph, symbol.style);
    }
}

fn symbols(history: &History, channel: &Channel, edges: &[usize]) -> Vec<Symbol> {
    let style = theme::of_channel(channel);
    let spans = history.spans(channel.index(), edges);
    let mut symbols = Vec::new();
    for (span, pair) in spans.into_iter().zip(edges.windows(2)) {
        symbols.push(match span.range {
            _ if span.has_unknown => Symbol::new(UNKNOWN, theme::TROUBLE),
            None | Some((_, 0)) if span.has_transition => {
                Symbol::new(TRANSITION, theme::TRANSITION)
            }
            None => Symbol::new(' ', theme::PLAIN),
            Some((_, 0)) => Symbol::new(REST, theme::FAINT),
            Some((0, _)) => Symbol::new(mixed_glyph(history, channel, pair[0]..pair[1]), style),
            Some(_) => Symbol::new(ON, style),
        });
    }
    symbols
}

/// For how long the switch is on, in some transfers that switch it on once and then off.
fn pulse_length(history: &History, channel: &Channel, serials: Range<usize>) -> Time {
    let points = history.points_in(channel.index(), serials);
    let mut from_rise = points
        .iter()
        .skip_while(|point| point.level != Level::At(1));
    let rise = from_rise.next();
    let fall = from_rise.find(|point| point.level == Level::At(0));
    match rise.zip(fall) {
        Some((rise, fall)) => history.time(fall.serial()) - history.time(rise.serial()),
        None => Time::ZERO,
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
