//! Lanes that are drawn with block characters. Each column shows the highest level within its
//! time, so that a brief press stays visible at any zoom.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::put;
use super::theme;
use crate::model::{Channel, Level, Model, Role};
use crate::timeline::Span;

pub(super) const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Drawn where a channel is at its lowest level. A channel with no value yet is left blank.
pub(super) const REST: &str = "_";
pub(super) const UNKNOWN: char = '?';
pub(super) const BAR: char = '▆';
pub(super) const TRANSITION: char = '░';
pub(super) const EMERGENCY: char = 'E';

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
        let mut fill =
            |glyph, style| (area.y..area.bottom()).for_each(|y| put(buffer, x, y, glyph, style));
        let range = if channel.role() == Role::Number {
            span.range.map(|range| farthest(range, before))
        } else {
            span.range
        };
        before = span.last.and_then(Level::height);
        // The emergency brake is the highest level of some handles, and the lowest of others.
        let is_emergency = |height| theme::is_emergency(channel, Level::At(height));
        let has_emergency =
            range.is_some_and(|(low, high)| is_emergency(low) || is_emergency(high));
        match range.map(|(low, high)| (low.saturating_sub(lowest), high.saturating_sub(lowest))) {
            _ if span.has_unknown => fill(UNKNOWN, theme::TROUBLE),
            _ if has_emergency => {
                fill(EIGHTHS[8], theme::TROUBLE);
                put(
                    buffer,
                    x,
                    floor,
                    EMERGENCY,
                    theme::TROUBLE.patch(theme::SELECTED),
                );
            }
            None | Some((_, 0)) if span.has_transition => fill(TRANSITION, theme::TRANSITION),
            None => {}
            Some((_, 0)) => buffer.set_string(x, floor, REST, theme::FAINT),
            Some(_) if channel.is_switch() => put(buffer, x, floor, BAR, style),
            Some((_, high)) if channel.role() == Role::Dpad => {
                put(
                    buffer,
                    x,
                    floor,
                    theme::ARROWS[usize::from(high)],
                    style.bold(),
                );
            }
            Some(range) => step(
                channel,
                top,
                range,
                span.has_transition,
                Rect {
                    x,
                    width: 1,
                    ..area
                },
                buffer,
            ),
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
    let eighths =
        |level: u16| (usize::from(level) * (usize::from(area.height) * 8 - 1)).div_ceil(top.into());
    let style = theme::of_channel(channel);
    for (row, y) in (area.y..area.bottom()).rev().enumerate() {
        let filled = eighths(high).saturating_sub(row * 8).min(8);
        let (glyph, style) = match (filled, has_transition) {
            (0, true) => (TRANSITION, theme::TRANSITION),
            (_, true) if eighths(low) < (row + 1) * 8 => (EIGHTHS[filled], theme::TRANSITION),
            _ if low < high && eighths(low) <= row * 8 => {
                (EIGHTHS[filled], style.patch(theme::FAINT))
            }
            _ => (EIGHTHS[filled], style),
        };
        put(buffer, area.x, y, glyph, style);
    }
}

/// Draws all the buttons in one row. A press shows its button's letter, or + for several buttons.
pub(super) fn buttons(
    model: &Model,
    series: &[(&Channel, Vec<Span>)],
    area: Rect,
    buffer: &mut Buffer,
) {
    let letters = button_letters(model);
    for (column, x) in (area.x..area.right()).enumerate() {
        let highest = |spans: &Vec<Span>| spans.get(column)?.range.map(|(_, high)| high);
        let mut pressed = series
            .iter()
            .filter(|(_, spans)| highest(spans) > Some(0))
            .map(|(button, _)| button);
        match (pressed.next(), pressed.next()) {
            (Some(button), other) => {
                let label = letters
                    .get(&button.index())
                    .filter(|_| other.is_none())
                    .unwrap_or(&'+');
                put(
                    buffer,
                    x,
                    area.y,
                    *label,
                    theme::of_channel(button).patch(theme::SELECTED),
                );
            }
            (None, _) if series.iter().any(|(_, spans)| highest(spans).is_some()) => {
                buffer.set_string(x, area.y, REST, theme::FAINT)
            }
            (None, _) => {}
        }
    }
}

/// A different letter for each button, by its index. Of the buttons with one initial, the one with the shortest
/// name keeps it. The others take a free letter from their names, or else from the alphabet.
pub(super) fn button_letters(model: &Model) -> BTreeMap<usize, char> {
    let mut buttons: Vec<_> = model.each(model.with_role(Role::Button)).collect();
    buttons.sort_by_key(|button| button.short_name().len());
    let mut letters = BTreeMap::new();
    for (choices, reserved) in [(1, None), (usize::MAX, Some(EMERGENCY))] {
        for button in &buttons {
            let own = button
                .short_name()
                .chars()
                .map(|letter| letter.to_ascii_uppercase());
            let is_free = |letter: &char| {
                letters
                    .values()
                    .chain(&reserved)
                    .all(|taken| taken != letter)
            };
            let mut wanted = own
                .chain('A'..='Z')
                .take(choices)
                .filter(char::is_ascii_alphanumeric);
            if let Some(letter) = wanted.find(is_free) {
                letters.entry(button.index()).or_insert(letter);
            }
        }
    }
    letters
}
