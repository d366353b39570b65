//! Lanes that are drawn with block characters. Each column shows the highest level within its
//! time, so that a brief press stays visible at any zoom.

use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::put;
use super::theme;
use crate::model::{Channel, Level, Role};
use crate::timeline::Span;

pub(super) const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Drawn where a channel is at its lowest level. A channel with no value yet is left blank.
pub(super) const REST: &str = "_";
pub(super) const UNKNOWN: char = '?';
const BAR: char = '▆';
const TRANSITION: char = '░';

/// `heights` are the levels that leave the lane empty and that fill it. A signed number's zero is half-way up.
pub(super) fn steps(
    channel: &Channel,
    heights: RangeInclusive<u16>,
    spans: &[Span],
    area: Rect,
    buffer: &mut Buffer,
) {
    let (lowest, top) = (*heights.start(), heights.end() - heights.start());
    let (style, floor) = (theme::of_channel(channel), area.bottom() - 1);
    let mut before = None;
    for (span, x) in spans.iter().zip(area.x..) {
        let mut fill = |glyph, style| (area.y..area.bottom()).for_each(|y| put(buffer, x, y, glyph, style));
        let range = if channel.role() == Role::Number {
            span.range.map(|range| farthest(range, before))
        } else {
            span.range
        };
        before = span.last.and_then(Level::height);
        match range.map(|(low, high)| (low.saturating_sub(lowest), high.saturating_sub(lowest))) {
            _ if span.has_unknown => fill(UNKNOWN, theme::TROUBLE),
            None | Some((_, 0)) if span.has_transition => fill(TRANSITION, theme::TRANSITION),
            None => {}
            Some((_, 0)) => buffer.set_string(x, floor, REST, theme::FAINT),
            Some(_) if channel.is_switch() => put(buffer, x, floor, BAR, style),
            Some((_, high)) if channel.role() == Role::Dpad => {
                put(buffer, x, floor, theme::ARROWS[usize::from(high)], style.bold());
            }
            Some(range) => {
                step(channel, top, range, span.has_transition, Rect { x, width: 1, ..area }, buffer)
            }
        }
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

/// Fills one column up to its highest level. Rows that the level reached for only part of the
/// column's time are faint.
fn step(
    channel: &Channel,
    top: u16,
    (low, high): (u16, u16),
    has_transition: bool,
    area: Rect,
    buffer: &mut Buffer,
) {
    // One eighth is left free, to keep neighbouring lanes apart.
    let eighths = |level: u16| (usize::from(level) * (usize::from(area.height) * 8 - 1)).div_ceil(top.into());
    let style = theme::of_channel(channel);
    for (row, y) in (area.y..area.bottom()).rev().enumerate() {
        let filled = eighths(high).saturating_sub(row * 8).min(8);
        let (glyph, style) = match (filled, has_transition) {
            (0, true) => (TRANSITION, theme::TRANSITION),
            (_, true) if eighths(low) < (row + 1) * 8 => (EIGHTHS[filled], theme::TRANSITION),
            _ if low < high && eighths(low) <= row * 8 => (EIGHTHS[filled], style.patch(theme::FAINT)),
            _ => (EIGHTHS[filled], style),
        };
        put(buffer, area.x, y, glyph, style);
    }
}

/// Draws all the buttons in one row. A press shows its button's initial, or + for several buttons.
pub(super) fn buttons(series: &[(&Channel, Vec<Span>)], area: Rect, buffer: &mut Buffer) {
    for (column, x) in (area.x..area.right()).enumerate() {
        let highest = |spans: &Vec<Span>| spans.get(column)?.range.map(|(_, high)| high);
        let mut pressed =
            series.iter().filter(|(_, spans)| highest(spans) > Some(0)).map(|(button, _)| button);
        match (pressed.next(), pressed.next()) {
            (Some(button), other) => {
                let style = theme::of_channel(button);
                let label = if other.is_some() { Some('+') } else { button.short_name().chars().next() };
                // A Japanese initial would take two columns, so a plain bar stands for it.
                match label.filter(char::is_ascii) {
                    Some(label) => {
                        put(buffer, x, area.y, label.to_ascii_uppercase(), style.patch(theme::SELECTED))
                    }
                    None => put(buffer, x, area.y, BAR, style),
                }
            }
            (None, _) if series.iter().any(|(_, spans)| highest(spans).is_some()) => {
                buffer.set_string(x, area.y, REST, theme::FAINT)
            }
            (None, _) => {}
        }
    }
}
