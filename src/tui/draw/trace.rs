//! Lanes that are drawn with block characters. Each column shows the highest level within its
//! time, so that a brief move stays visible at any zoom.

use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::{fill, put};
use super::theme;
use crate::model::{Channel, Level, Role};
use crate::timeline::Span;

pub(super) const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Drawn where a channel is at its lowest level. A channel with no value yet is left blank.
pub(super) const REST: char = '_';
pub(super) const UNKNOWN: char = '?';
pub(super) const TRANSITION: char = '░';
pub(super) const EMERGENCY: char = 'E';
pub(super) const BRIEF_EMERGENCY: char = 'e';

/// What one channel did in each column of its lane.
pub(super) struct Series {
    pub channel: &'static Channel,
    pub spans: Vec<Span>,
}

/// Draws one channel. `heights` are the levels that leave the lane empty and that fill it. A signed
/// number's zero is half-way up.
pub(super) fn steps(
    series: &Series,
    heights: RangeInclusive<u16>,
    area: Rect,
    buffer: &mut Buffer,
) {
    let trace = Trace {
        channel: series.channel,
        lowest: *heights.start(),
        top: heights.end() - heights.start(),
    };
    let mut height_before = None;
    for (mut span, x) in series.spans.iter().copied().zip(area.x..) {
        if series.channel.role() == Role::Number {
            span.range = span.range.map(|range| farthest(range, height_before));
        }
        height_before = span.last.and_then(Level::height);
        let column = Rect {
            x,
            width: 1,
            ..area
        };
        trace.draw_column(span, column, buffer);
    }
}

/// Picks the low end of a column's range if that is further from the level before it. A raw byte
/// may rest at its highest value, as a pedal's does, and its brief dips must be visible too.
fn farthest((low, high): (u16, u16), before: Option<u16>) -> (u16, u16) {
    if before.is_some_and(|before| before.abs_diff(low) > before.abs_diff(high)) {
        (low, low)
    } else {
        (low, high)
    }
}

/// Whether a channel had one level throughout a column.
fn is_steady(span: Span) -> bool {
    let has_one_height = span.range.is_some_and(|(low, high)| low == high);
    has_one_height && !span.has_transition
}

fn draw_emergency(span: Span, column: Rect, buffer: &mut Buffer) {
    let bottom = column.bottom() - 1;
    if is_steady(span) {
        fill(column, EIGHTHS[8], theme::TROUBLE, buffer);
        let held = theme::TROUBLE.patch(theme::HELD);
        put(buffer, column.x, bottom, EMERGENCY, held);
    } else {
        let above = Rect {
            height: column.height - 1,
            ..column
        };
        fill(above, EIGHTHS[8], theme::FAINT_TROUBLE, buffer);
        put(buffer, column.x, bottom, BRIEF_EMERGENCY, theme::TROUBLE);
    }
}

/// A channel, and the scale of its lane.
struct Trace {
    channel: &'static Channel,
    /// The level that leaves the lane empty.
    lowest: u16,
    /// How far above that level the lane is full.
    top: u16,
}

impl Trace {
    fn draw_column(&self, span: Span, column: Rect, buffer: &mut Buffer) {
        let style = theme::of_channel(self.channel);
        let x = column.x;
        let bottom = column.bottom() - 1;
        if span.has_unknown {
            fill(column, UNKNOWN, theme::TROUBLE, buffer);
            return;
        }
        if span.has_emergency(self.channel) {
            draw_emergency(span, column, buffer);
            return;
        }
        let above_lowest = |level: u16| level.saturating_sub(self.lowest);
        let range = span
            .range
            .map(|(low, high)| (above_lowest(low), above_lowest(high)));
        match range {
            None | Some((_, 0)) if span.has_transition => {
                fill(column, TRANSITION, theme::TRANSITION, buffer);
            }
            None => {}
            Some((_, 0)) => put(buffer, x, bottom, REST, theme::FAINT),
            Some((_, high)) if self.channel.role() == Role::Dpad => {
                let arrow = theme::ARROWS[usize::from(high)];
                let emphasis = if is_steady(span) {
                    theme::HELD
                } else {
                    theme::PRESSED
                };
                put(buffer, x, bottom, arrow, style.patch(emphasis));
            }
            Some(range) => self.draw_bar(range, span.has_transition, column, buffer),
        }
    }

    /// Fills one column up to its highest level. Rows that the level reached for only part of the
    /// column's time are faint.
    fn draw_bar(
        &self,
        (low, high): (u16, u16),
        has_transition: bool,
        column: Rect,
        buffer: &mut Buffer,
    ) {
        // One eighth is left free, to keep neighbouring lanes apart.
        let full = usize::from(column.height) * 8 - 1;
        let eighths = |level: u16| (usize::from(level) * full).div_ceil(self.top.into());
        let style = theme::of_channel(self.channel);
        for (row, y) in (column.y..column.bottom()).rev().enumerate() {
            let below = row * 8;
            let filled = eighths(high).saturating_sub(below).min(8);
            let is_always_full = eighths(low) >= below + 8;
            let is_reached_briefly = low < high && eighths(low) <= below;
            let (glyph, style) = if has_transition && filled == 0 {
                (TRANSITION, theme::TRANSITION)
            } else if has_transition && !is_always_full {
                (EIGHTHS[filled], theme::TRANSITION)
            } else if is_reached_briefly {
                (EIGHTHS[filled], style.patch(theme::FAINT))
            } else {
                (EIGHTHS[filled], style)
            };
            put(buffer, column.x, y, glyph, style);
        }
    }
}
