//! What covers the browser, or stands in for it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Padding, Paragraph, Widget, Wrap};

use super::{detail, theme};
use crate::text::progress_bar;
use crate::tui::app::{App, HELP, Load};
use crate::tui::layout::{MIN_HEIGHT, MIN_WIDTH};

const HELP_COLUMN_WIDTH: u16 = 36;
const PROGRESS_WIDTH: usize = 30;

fn centred(area: Rect, width: u16, height: u16) -> Rect {
    area.centered(Constraint::Length(width), Constraint::Length(height))
}

/// Clears a framed box in the middle, and returns the room inside.
fn window(title: Line<'_>, hint: &str, (width, height): (u16, u16), area: Rect, buffer: &mut Buffer) -> Rect {
    let area = centred(Rect { height: area.height.saturating_sub(1), ..area }, width + 4, height + 2);
    let hint = Line::styled(format!(" {hint} "), theme::FAINT).right_aligned();
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .padding(Padding::horizontal(1))
        .title(title)
        .title_bottom(hint);
    let inner = block.inner(area);
    Clear.render(area, buffer);
    block.render(area, buffer);
    inner
}

pub(super) fn help(scroll: u16, area: Rect, buffer: &mut Buffer) {
    let line = |(keys, action): &(&'static str, &'static str)| match *keys {
        "" => Line::styled(*action, theme::MARK),
        keys => Line::from(vec![Span::styled(format!(" {keys:<11}"), theme::STRONG), Span::raw(*action)]),
    };
    let columns = if area.width >= 2 * HELP_COLUMN_WIDTH + 4 { 2 } else { 1 };
    let rows = HELP.len().div_ceil(columns.into());
    let hint = if usize::from(area.height) < rows + 3 { "↑↓ scroll" } else { "any key closes" };
    let inner = window(
        Line::styled(" Keys ", theme::STRONG),
        hint,
        (columns * HELP_COLUMN_WIDTH, rows as u16),
        area,
        buffer,
    );
    let scroll = scroll.min((rows as u16).saturating_sub(inner.height));
    for (keys, area) in
        HELP.chunks(rows).zip(&*Layout::horizontal(vec![Constraint::Fill(1); columns.into()]).split(inner))
    {
        Paragraph::new(keys.iter().map(line).collect::<Vec<_>>()).scroll((scroll, 0)).render(*area, buffer);
    }
}

pub(super) fn detail(app: &App, area: Rect, buffer: &mut Buffer) {
    let inner = window(detail::title(app), "< > step, Enter closes", (70, 14), area, buffer);
    detail::in_full(app, inner, buffer);
}

pub(super) fn waiting(app: &App, area: Rect, buffer: &mut Buffer) {
    let (doing, progress) = match app.load {
        Load::Reading(read, size) => {
            let share = read.min(size) as f64 / size.max(1) as f64;
            ("Reading", format!("{} {:>3.0}%", progress_bar(share, PROGRESS_WIDTH), share * 100.0))
        }
        _ => ("Waiting for a controller on", "Plug one in, or move its handles.".to_owned()),
    };
    let lines = vec![
        Line::styled(format!("{doing} {}", app.name), theme::STRONG),
        Line::raw(progress),
        Line::styled("q quits", theme::FAINT),
    ];
    Paragraph::new(lines).centered().render(centred(area, area.width, 3), buffer);
}

pub(super) fn too_small(area: Rect, buffer: &mut Buffer) {
    let text = format!("The window needs {MIN_WIDTH}×{MIN_HEIGHT}. q quits.");
    Paragraph::new(text).wrap(Wrap { trim: true }).render(area, buffer);
}
