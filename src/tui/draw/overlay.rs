//! The windows that open over the browser, and the screens for when nothing can be browsed.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Margin, Rect, Size};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget, Wrap};

use super::canvas::{clear, rounded_frame};
use super::legend::legend;
use super::{detail, fit, theme, warnings};
use crate::text::{padded, progress_bar, screen_width};
use crate::tui::app::{App, HELP, Load};
use crate::tui::layout::{MIN_HEIGHT, MIN_WIDTH};

const HELP_COLUMN_WIDTH: u16 = 36;
const MAX_WARNINGS_WIDTH: u16 = 100;
const DETAIL_WIDTH: u16 = 70;
const MIN_DETAIL_HEIGHT: usize = 14;
/// The columns that a window's frame and padding take.
const FRAME_WIDTH: u16 = 4;
const PROGRESS_WIDTH: usize = 30;

fn centred(area: Rect, width: u16, height: u16) -> Rect {
    area.centered(Constraint::Length(width), Constraint::Length(height))
}

/// Clears a framed box in the middle, and returns the room inside, which is `size` if that fits.
fn window(title: Line<'_>, hint: &str, size: Size, area: Rect, buffer: &mut Buffer) -> Rect {
    let above_footer = Rect {
        height: area.height.saturating_sub(1),
        ..area
    };
    let width = size.width + FRAME_WIDTH;
    let height = size.height.saturating_add(2);
    let area = centred(above_footer, width, height);
    let hint = Line::styled(format!(" {hint} "), theme::FAINT).right_aligned();
    let block = rounded_frame(title, area).title_bottom(hint);
    let inner = block.inner(area);
    clear(area, buffer);
    block.render(area, buffer);
    inner
}

/// Shows a list in a window, and keeps it from scrolling past its end.
fn list_window(app: &mut App, title: &str, width: u16, lines: Vec<Line<'_>>, buffer: &mut Buffer) {
    let rows = u16::try_from(lines.len()).unwrap_or(u16::MAX);
    // The window's frame takes two rows, and the footer stays in view.
    let hidden = rows.saturating_sub(app.area.height.saturating_sub(3));
    app.scroll = app.scroll.min(hidden);
    let hint = match hidden - app.scroll {
        _ if hidden == 0 => "any key closes".to_owned(),
        0 => "↑ scrolls, Esc closes".to_owned(),
        below => format!("↓ {below} more, Esc closes"),
    };
    let title = Line::styled(format!(" {title} "), theme::STRONG);
    let inner = window(title, &hint, Size::new(width, rows), app.area, buffer);
    let in_view = lines
        .into_iter()
        .skip(app.scroll.into())
        .take(inner.height.into());
    fit::lines(in_view.collect(), inner, buffer);
}

pub(super) fn help(app: &mut App, buffer: &mut Buffer) {
    let fits_two_columns = app.area.width >= 2 * HELP_COLUMN_WIDTH + FRAME_WIDTH;
    let columns = if fits_two_columns { 2 } else { 1 };
    let width = columns * HELP_COLUMN_WIDTH;
    let rows = HELP.len().div_ceil(columns.into());
    // The list runs down the first column, and then down the second.
    let mut lines = vec![Line::default(); rows];
    for (place, (keys, action)) in HELP.iter().enumerate() {
        lines[place % rows].extend(help_spans(keys, action));
    }
    lines.extend(legend(app.model(), app.colours, width));
    list_window(app, "Keys, colours and marks", width, lines, buffer);
}

/// One row of the help, padded to a column's width. A row without keys is a heading.
fn help_spans(keys: &str, action: &str) -> [Span<'static>; 2] {
    let (keys, action_style) = match keys {
        "" => (String::new(), theme::MARK),
        keys => (format!(" {}", padded(keys, 11)), theme::PLAIN),
    };
    let action = padded(action, usize::from(HELP_COLUMN_WIDTH) - screen_width(&keys));
    [
        Span::styled(keys, theme::STRONG),
        Span::styled(action.to_string(), action_style),
    ]
}

pub(super) fn warnings(app: &mut App, buffer: &mut Buffer) {
    let room = app.area.width.saturating_sub(FRAME_WIDTH);
    let width = room.min(MAX_WARNINGS_WIDTH);
    let mut lines = warnings::list(app, width);
    if lines.is_empty() {
        lines.push(Line::styled("There are no warnings.", theme::FAINT));
    }
    list_window(app, "Warnings", width, lines, buffer);
}

pub(super) fn detail(app: &App, buffer: &mut Buffer) {
    let rows = detail::lines(app, DETAIL_WIDTH, usize::MAX).len();
    // Two spare rows are for lines that wrap.
    let height = (rows + 2).max(MIN_DETAIL_HEIGHT);
    let size = Size::new(DETAIL_WIDTH, height as u16);
    let hint = "< > step, Enter closes";
    let inner = window(detail::title(app), hint, size, app.area, buffer);
    let lines = detail::lines(app, inner.width, inner.height.into());
    Paragraph::new(lines)
        .wrap(Wrap { trim: false })
        .render(inner, buffer);
}

pub(super) fn waiting(app: &App, area: Rect, buffer: &mut Buffer) {
    let name = &app.name;
    let (title, progress) = match app.load {
        Load::Reading { bytes_read, size } => {
            (format!("Reading {name}"), progress(bytes_read, size))
        }
        Load::Live | Load::Complete => (
            format!("Waiting for a controller on {name}"),
            "Plug one in, or move its handles.".to_owned(),
        ),
    };
    let lines = vec![
        Line::styled(title, theme::STRONG).centered(),
        Line::raw(progress).centered(),
        Line::styled("q quits", theme::FAINT).centered(),
    ];
    let message = centred(area, area.width, 3);
    fit::lines(lines, message, buffer);

    // A note may say why a device is not taken for a controller.
    let y = message.bottom() + 1;
    let below = Rect { y, ..area }.intersection(area);
    let notes = below.inner(Margin::new(2, 0));
    fit::lines(warnings::list(app, notes.width), notes, buffer);
}

fn progress(bytes_read: u64, size: u64) -> String {
    let share = bytes_read.min(size) as f64 / size.max(1) as f64;
    let bar = progress_bar(share, PROGRESS_WIDTH);
    format!("{bar} {:>3.0}%", share * 100.0)
}

pub(super) fn too_small(area: Rect, buffer: &mut Buffer) {
    let text = format!("The window needs {MIN_WIDTH}×{MIN_HEIGHT}. q quits.");
    Paragraph::new(text)
        .wrap(Wrap { trim: true })
        .render(area, buffer);
}
