//! Turns the browser's state into a screen.
//!
//! Each part of the screen has a file. From the top down, they are the [`bars`], the [`axis`], the [`lanes`]
//! with their [`trace`]s and [`curve`]s, the [`cab`] or the [`bits`] beside them, and the [`events`] and the
//! [`detail`] below. The [`warnings`], an [`overlay`] and the [`prompt`] are drawn over those. All of them
//! draw with [`canvas`], write text with [`fit`], and take their styles from [`theme`], which the [`legend`]
//! explains.

mod axis;
mod bars;
mod bits;
mod cab;
mod canvas;
mod curve;
mod detail;
mod events;
mod fit;
mod lanes;
mod legend;
mod overlay;
mod prompt;
mod theme;
mod trace;
mod warnings;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};

use super::app::{App, Overlay};
use super::layout::{MIN_HEIGHT, MIN_WIDTH};
use crate::model::State;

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
    let state = if unplug_time.is_some() {
        State::default()
    } else {
        app.current().state_at(app.serial)
    };
    bars::header(app, screen.header, buffer);
    axis::overview(app, &screen, buffer);
    axis::axis(app, &screen, buffer);
    lanes::lanes(app, &screen, &state, buffer);
    if let Some(time) = unplug_time {
        cab::unplugged(app, time, screen.cab, buffer);
    } else if app.model().is_tableless() {
        bits::bits(app, &state, screen.cab, buffer);
    } else {
        cab::cab(app, &state, screen.cab, buffer);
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
    let Some(open) = &app.prompt else {
        bars::footer(app, screen.footer, buffer);
        return None;
    };
    if let Some(notice) = &app.notice {
        bars::notice(
            notice,
            Rect {
                y: screen.footer.y - 1,
                ..screen.footer
            },
            buffer,
        );
    }
    Some(prompt::prompt(open, screen.footer, buffer))
}
