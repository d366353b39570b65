//! Turns the browser's state into a screen.

mod axis;
mod bars;
mod bits;
mod cab;
mod curve;
mod detail;
mod events;
mod fit;
mod lanes;
mod overlay;
mod prompt;
mod theme;
mod trace;
mod warnings;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::Line;
use ratatui::widgets::{Block, Borders, Clear, Widget};

use super::app::{App, Overlay};
use super::layout::{MIN_HEIGHT, MIN_WIDTH};
use crate::export::spoken;
use crate::model::{Channel, Model, State};
use crate::text::screen_width;

pub(super) fn draw(app: &mut App, frame: &mut Frame<'_>) {
    let area = frame.area();
    app.area = area;
    let buffer = frame.buffer_mut();
    let mut cursor = None;
    if !app.is_ready() {
        overlay::waiting(app, area, buffer);
    } else if area.width < MIN_WIDTH || area.height < MIN_HEIGHT {
        overlay::too_small(area, buffer);
    } else {
        cursor = browser(app, buffer);
    }
    // Whatever differs in colour also differs in shape, so nothing is lost without colour.
    if !app.is_coloured {
        buffer.set_style(area, Style::new().fg(Color::Reset).bg(Color::Reset));
    }
    if let Some(cursor) = cursor {
        frame.set_cursor_position(cursor);
    }
}

/// Returns where the terminal's cursor belongs, if a prompt is open.
fn browser(app: &mut App, buffer: &mut Buffer) -> Option<Position> {
    let screen = app.screen();
    let unplug_time = app.unplugged_since();
    let state = if unplug_time.is_some() { State::default() } else { app.current().state_at(app.entry) };
    bars::header(app, screen.header, buffer);
    axis::overview(app, &screen, buffer);
    axis::axis(app, &screen, buffer);
    lanes::lanes(app, &screen, &state, buffer);
    if let Some(time) = unplug_time {
        cab::unplugged(app, time, screen.cab, buffer);
    } else if app.model().is_raw() {
        bits::bits(app, &state, screen.cab, buffer);
    } else {
        cab::cab(app.model(), &state, screen.cab, buffer);
    }
    events::events(app, screen.events, buffer);
    detail::pane(app, screen.detail, buffer);
    warnings::banner(app, &screen, buffer);
    match app.overlay {
        Some(Overlay::Help) => overlay::help(app, buffer),
        Some(Overlay::Warnings) => overlay::warnings(app, buffer),
        Some(Overlay::Detail) => overlay::detail(app, buffer),
        None => {}
    }
    if let Some(open) = &app.prompt {
        return Some(prompt::prompt(open, screen.footer, buffer));
    }
    bars::footer(app, screen.footer, buffer);
    None
}

/// A channel's value in words. A raw byte is in hex, wherever it is on the screen.
fn value_text(model: &Model, channel: &Channel, raw: u16) -> String {
    if model.has_raw_byte(channel) { channel.raw_hex(raw) } else { spoken(channel, raw) }
}

/// Empties an area that is to be drawn over the screen.
fn clear(area: Rect, buffer: &mut Buffer) {
    Clear.render(area, buffer);
    // A wide character just left of the area would reach into it, and hide its first column.
    let Some(x) = area.x.checked_sub(1) else { return };
    for y in area.top()..area.bottom() {
        if let Some(cell) = buffer.cell_mut((x, y)).filter(|cell| screen_width(cell.symbol()) > 1) {
            cell.reset();
        }
    }
}

/// Draws a pane's borders and title, and returns the area inside them.
fn pane(title: Line<'_>, borders: Borders, area: Rect, buffer: &mut Buffer) -> Rect {
    let title = fit::cut(title, area.width.saturating_sub(1).into());
    let block = Block::new().borders(borders).border_style(theme::FAINT).title(title.style(theme::UNFAINT));
    let inner = block.inner(area);
    block.render(area, buffer);
    inner
}

/// The pane to the right of the lanes.
fn side_pane(title: &str, area: Rect, buffer: &mut Buffer) -> Rect {
    let title = Line::styled(format!(" {title} "), theme::STRONG);
    pane(title, Borders::TOP | Borders::LEFT, area, buffer).inner(Margin::new(1, 0))
}

fn horizontal_line(row: Rect, buffer: &mut Buffer) {
    for x in row.left()..row.right() {
        put(buffer, x, row.y, '─', theme::FAINT);
    }
}

/// Writes one cell, if it is on the screen.
fn put(buffer: &mut Buffer, x: u16, y: u16, glyph: char, style: Style) {
    if let Some(cell) = buffer.cell_mut((x, y)) {
        cell.reset();
        cell.set_char(glyph).set_style(style);
    }
}
