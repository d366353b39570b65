//! Turns the browser's state into a screen.

mod axis;
mod bars;
mod bits;
mod cab;
mod curve;
mod detail;
mod events;
mod lanes;
mod overlay;
mod theme;
mod trace;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::text::Line;
use ratatui::widgets::{Block, Borders, Widget};

use super::app::{App, Overlay};
use super::layout::{MIN_HEIGHT, MIN_WIDTH};

pub(super) fn draw(app: &mut App, frame: &mut Frame<'_>) {
    let area = frame.area();
    app.area = area;
    let buffer = frame.buffer_mut();
    if !app.is_ready() {
        overlay::waiting(app, area, buffer);
    } else if area.width < MIN_WIDTH || area.height < MIN_HEIGHT {
        overlay::too_small(area, buffer);
    } else {
        browser(app, buffer);
    }
    // Everything differs by its shape too, so taking the colour away loses nothing.
    if !app.is_coloured {
        buffer.set_style(area, Style::new().fg(Color::Reset).bg(Color::Reset));
    }
}

fn browser(app: &App, buffer: &mut Buffer) {
    let screen = app.screen();
    let state = app.current().state_at(app.entry);
    bars::header(app, screen.header, buffer);
    axis::overview(app, &screen, buffer);
    axis::axis(app, &screen, buffer);
    lanes::lanes(app, &screen, &state, buffer);
    if app.model().is_raw() {
        bits::bits(app, &state, screen.cab, buffer);
    } else {
        cab::cab(app.model(), &state, screen.cab, buffer);
    }
    events::events(app, screen.events, buffer);
    detail::pane(app, screen.detail, buffer);
    match app.overlay {
        Some(Overlay::Help(scroll)) => overlay::help(scroll, app.area, buffer),
        Some(Overlay::Detail) => overlay::detail(app, app.area, buffer),
        None => {}
    }
    bars::footer(app, screen.footer, buffer);
}

/// Rules off a pane under a title, and returns the room inside.
fn pane(title: Line<'_>, borders: Borders, area: Rect, buffer: &mut Buffer) -> Rect {
    let block = Block::new().borders(borders).border_style(theme::FAINT).title(title.style(theme::UNFAINT));
    let inner = block.inner(area);
    block.render(area, buffer);
    inner
}

/// Writes one cell, if it is on the screen.
fn put(buffer: &mut Buffer, x: u16, y: u16, glyph: char, style: Style) {
    if let Some(cell) = buffer.cell_mut((x, y)) {
        cell.reset();
        cell.set_char(glyph).set_style(style);
    }
}
