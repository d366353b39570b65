//! A lane's name and its value at the cursor, in the gutter to the left of its trace.

use std::iter;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::canvas::row_of;
use super::{fit, theme, trace};
use crate::export::spoken;
use crate::model::{Channel, Level, Model, Role, State};
use crate::text::joined;
use crate::tui::history::History;
use crate::tui::layout::Strip;

/// In a gutter that is narrower than this, names are shortened and values become symbols.
const ROOMY_GUTTER: u16 = 24;

pub(super) struct Label<'a> {
    pub history: &'a History,
    pub strip: &'a Strip,
    /// Every channel's value at the cursor.
    pub state: &'a State,
    pub is_selected: bool,
    pub gutter: Rect,
}

impl Label<'_> {
    pub fn draw(&self, buffer: &mut Buffer) {
        if self.strip.is_shared() {
            self.write(0, "buttons", self.pressed_buttons(), buffer);
            return;
        }
        let lane = self.strip.lane;
        let indices = iter::once(lane.index).chain(lane.overlay);
        for (row, index) in (0..).zip(indices) {
            let channel = &self.history.model().channels()[index];
            self.write(row, self.name(channel), self.value(channel), buffer);
        }
    }

    fn is_roomy(&self) -> bool {
        self.gutter.width >= ROOMY_GUTTER
    }

    fn name(&self, channel: &Channel) -> &'static str {
        if self.is_roomy() {
            channel.name()
        } else {
            channel.short_name()
        }
    }

    fn value(&self, channel: &Channel) -> Span<'static> {
        let Some(level) = self.state.level(channel) else {
            return Span::default();
        };
        let model = self.history.model();
        let text = if self.is_roomy() || model.is_tableless() {
            value_text(model, channel, self.state.raw(channel))
        } else if let Some(glyph) = value_glyph(channel, level) {
            glyph.to_string()
        } else {
            channel.value_at(level).to_string()
        };
        if channel.role() == Role::Speed && self.history.excess_speed(self.state).is_some() {
            return Span::styled(text, theme::TROUBLE);
        }
        Span::styled(text, value_style(channel, level))
    }

    fn pressed_buttons(&self) -> Span<'static> {
        let known = self.strip.channels & self.state.known();
        let buttons = self.history.model().each(known);
        let pressed = buttons.filter(|button| !button.is_off(self.state.raw(button)));
        Span::styled(joined(pressed.map(Channel::short_name), " "), theme::STRONG)
    }

    /// Writes a name on the left of one of the gutter's rows, and its value on the right.
    fn write(&self, row: u16, name: &str, value: Span<'_>, buffer: &mut Buffer) {
        let name_style = if self.is_selected && row == 0 {
            theme::SELECTED
        } else {
            theme::PLAIN
        };
        let name = Line::from(vec![Span::raw(" "), Span::styled(name, name_style)]);
        let value = Line::from(value).right_aligned();
        let width = usize::from(self.gutter.width);
        let name_row = row_of(self.gutter, row);

        let fits_beside = name.width() + 1 + value.width() <= width;
        let has_free_row = self.gutter.height > 1 && self.strip.lane.overlay.is_none();
        if !fits_beside && has_free_row {
            let row_below = row_of(self.gutter, row + 1);
            fit::cut(name, width).render(name_row, buffer);
            fit::cut(value, width.saturating_sub(1)).render(row_below, buffer);
            return;
        }
        // If both have to be cut, the value keeps a third of the row.
        let room_for_value = width.saturating_sub(name.width() + 1).max(width / 3);
        let value_width = value.width().min(room_for_value);
        let name_width = width.saturating_sub(value_width + 1);
        fit::cut(name, name_width).render(name_row, buffer);
        fit::cut(value, value_width).render(name_row, buffer);
    }
}

/// A channel's value in words. A raw byte is in hex, wherever it is on the screen.
pub(super) fn value_text(model: &Model, channel: &Channel, raw: u16) -> String {
    if model.has_raw_byte(channel) {
        channel.raw_hex(raw)
    } else {
        spoken(channel, raw)
    }
}

/// The character that stands for a value in a narrow gutter, if there is one.
fn value_glyph(channel: &Channel, level: Level) -> Option<char> {
    match level {
        Level::Unknown => Some(trace::UNKNOWN),
        Level::Transition => Some(trace::TRANSITION),
        Level::At(0) if channel.is_switch() => Some(theme::OFF),
        Level::At(_) if channel.is_switch() => Some(theme::ON),
        Level::At(way) if channel.role() == Role::Dpad => Some(theme::ARROWS[usize::from(way)]),
        Level::At(_) | Level::Blank => None,
    }
}

fn value_style(channel: &Channel, level: Level) -> Style {
    let lit = theme::of_channel(channel).bold();
    let is_on_or_off = channel.is_switch() || channel.role() == Role::Dpad;
    match level {
        Level::Unknown => theme::TROUBLE,
        Level::Transition => theme::TRANSITION,
        Level::Blank => theme::FAINT,
        Level::At(0) if is_on_or_off => theme::FAINT,
        Level::At(_) if is_on_or_off => lit,
        Level::At(_) if channel.is_emergency(level) => theme::TROUBLE,
        Level::At(_) => lit,
    }
}
