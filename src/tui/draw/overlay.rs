//! The windows that open over the browser, and the screens that are shown when it cannot be.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Margin, Rect};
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

/// Clears a framed box in the middle, and returns the room inside.
fn window(
    title: Line<'_>,
    hint: &str,
    (width, height): (u16, u16),
    area: Rect,
    buffer: &mut Buffer,
) -> Rect {
    let above_footer = Rect {
        height: area.height.saturating_sub(1),
        ..area
    };
    let area = centred(above_footer, width + FRAME_WIDTH, height.saturating_add(2));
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
    let inner = window(
        Line::styled(format!(" {title} "), theme::STRONG),
        &hint,
        (width, rows),
        app.area,
        buffer,
    );
    fit::lines(
        lines
            .into_iter()
            .skip(app.scroll.into())
            .take(inner.height.into())
            .collect(),
        inner,
        buffer,
    );
}

pub(super) fn help(app: &mut App, buffer: &mut Buffer) {
    let spans = |(keys, action): &(&str, &str)| {
        let (keys, style) = match *keys {
            "" => (String::new(), theme::MARK),
            keys => (format!(" {}", padded(keys, 11)), theme::PLAIN),
        };
        let action = padded(action, usize::from(HELP_COLUMN_WIDTH) - screen_width(&keys));
        [
            Span::styled(keys, theme::STRONG),
            Span::styled(action.to_string(), style),
        ]
    };
    let columns = if app.area.width >= 2 * HELP_COLUMN_WIDTH + FRAME_WIDTH {
        2
    } else {
        1
    };
    let (rows, width) = (
        HELP.len().div_ceil(columns.into()),
        columns * HELP_COLUMN_WIDTH,
    );
    let keys = (0..rows).map(|row| HELP[row..].iter().step_by(rows).flat_map(spans).collect());
    let lines = keys.chain(legend(app.model(), width)).collect();
    list_window(app, "Keys, colours and marks", width, lines, buffer);
}

pub(super) fn warnings(app: &mut App, buffer: &mut Buffer) {
    let width = app
        .area
        .width
        .saturating_sub(FRAME_WIDTH)
        .min(MAX_WARNINGS_WIDTH);
    let mut lines = warnings::list(app, width);
    if lines.is_empty() {
        lines.push(Line::styled("There are no warnings.", theme::FAINT));
    }
    list_window(app, "Warnings", width, lines, buffer);
}

pub(super) fn detail(app: &App, buffer: &mut Buffer) {
    // Two spare rows are for lines that wrap.
    let height = (detail::lines(app, DETAIL_WIDTH, usize::MAX).len() + 2).max(MIN_DETAIL_HEIGHT);
    let size = (DETAIL_WIDTH, height as u16);
    let inner = window(
        detail::title(app),
        "< > step, Enter closes",
        size,
        app.area,
        buffer,
    );
    let lines = detail::lines(app, inner.width, inner.height.into());
    Paragraph::new(lines)
        .wrap(Wrap { trim: false })
        .render(inner, buffer);
}

pub(super) fn waiting(app: &App, area: Rect, buffer: &mut Buffer) {
    let (doing, progress) = match app.load {
        Load::Reading(read, size) => {
            let share = read.min(size) as f64 / size.max(1) as f64;
            (
                "Reading",
                format!(
                    "{} {:>3.0}%",
                    progress_bar(share, PROGRESS_WIDTH),
                    share * 100.0
                ),
            )
        }
        _ => (
            "Waiting for a controller on",
            "Plug one in, or move its handles.".to_owned(),
        ),
    };
    let lines = vec![
        Line::styled(format!("{doing} {}", app.name), theme::STRONG),
        Line::raw(progress),
        Line::styled("q quits", theme::FAINT),
    ];
    let message = centred(area, area.width, 3);
    fit::lines(
        lines.into_iter().map(Line::centered).collect(),
        message,
        buffer,
    );
    // A note may say why a device is not taken for a controller.
    let below = Rect {
        y: message.bottom() + 1,
        ..area
    }
    .intersection(area)
    .inner(Margin::new(2, 0));
    fit::lines(warnings::list(app, below.width), below, buffer);
}

pub(super) fn too_small(area: Rect, buffer: &mut Buffer) {
    let text = format!("The window needs {MIN_WIDTH}×{MIN_HEIGHT}. q quits.");
    Paragraph::new(text)
        .wrap(Wrap { trim: true })
        .render(area, buffer);
}
