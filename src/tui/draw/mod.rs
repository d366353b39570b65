//! Turns the browser's state into a screen.
//!
//! The parts of the screen, from the top down:
//!
//! - [`header`]: the controller, the input and the cursor's time.
//! - [`overview`]: how busy each part of the whole capture is.
//! - [`axis`]: the viewport's times, findings, matches and marked range.
//! - [`lanes`]: a strip for each channel.
//! - [`cab`]: the controller at the cursor, beside the lanes.
//! - [`bits`]: a tableless device's bytes, in place of the cab.
//! - [`events`]: the list of events around the cursor.
//! - [`detail`]: the transfer at the cursor.
//! - [`notes`]: a sequence's notes, in place of that transfer's bytes.
//! - [`footer`]: a notice, or hints at the keys.
//!
//! What is drawn over those:
//!
//! - [`warnings`]: the list of warnings, their count, and the banner for a failed reload.
//! - [`overlay`]: the windows, and the screens for when nothing can be browsed.
//! - [`prompt`]: the line that is being typed, and its completions.
//!
//! The pieces that they are made of:
//!
//! - [`label`]: a lane's name and value.
//! - [`trace`]: a lane in block characters.
//! - [`switch`]: the lane of something that is on or off.
//! - [`speed`](mod@speed): the lane of the speed and its limit.
//! - [`curve`]: a lane in braille dots.
//! - [`buttons`]: the lane that all the buttons share.
//! - [`fields`]: says what each byte of a payload is.
//! - [`legend`]: explains the colours and symbols.
//! - [`canvas`]: cells, lines and frames.
//! - [`fit`]: cuts and wraps text.
//! - [`theme`]: the styles.

mod axis;
mod bits;
mod buttons;
mod cab;
mod canvas;
mod curve;
mod detail;
mod events;
mod fields;
mod fit;
mod footer;
mod header;
mod label;
mod lanes;
mod legend;
mod notes;
mod overlay;
mod overview;
mod prompt;
mod speed;
mod switch;
mod theme;
mod trace;
mod warnings;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};

use super::app::{App, Colours, Overlay};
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
    if app.colours == Colours::Off {
        buffer.set_style(area, Style::new().fg(Color::Reset).bg(Color::Reset));
    }
    if let Some(cursor) = cursor {
        frame.set_cursor_position(cursor);
    }
}

/// Draws every part of the screen. Returns where the terminal's cursor belongs, if a prompt is
/// open.
fn browser(app: &mut App, buffer: &mut Buffer) -> Option<Position> {
    let screen = app.screen();
    let unplug_time = app.unplugged_since();
    let state = if unplug_time.is_some() {
        State::default()
    } else {
        app.current().state_at(app.serial)
    };
    header::header(app, screen.header, buffer);
    overview::overview(app, &screen, buffer);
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
        footer::footer(app, screen.footer, buffer);
        return None;
    };
    if let Some(notice) = &app.notice {
        let above_prompt = Rect {
            y: screen.footer.y - 1,
            ..screen.footer
        };
        footer::notice(notice, above_prompt, buffer);
    }
    Some(prompt::prompt(open, screen.footer, buffer))
}
