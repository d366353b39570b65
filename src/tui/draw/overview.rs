//! The row that shows how busy each part of the capture is, with the viewport's part in brackets.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::axis::edges;
use super::canvas::put;
use super::trace::EIGHTHS;
use super::{fit, theme};
use crate::tui::app::App;
use crate::tui::history::History;
use crate::tui::layout::Screen;
use crate::tui::viewport::Viewport;

/// The height of the busiest column, in eighths of a cell.
const TALLEST_BAR: usize = 5;
/// The marks of the viewport's start and end, and of both in one column.
pub(super) const IN_VIEW: [char; 3] = ['[', ']', '┃'];

pub(super) fn overview(app: &App, screen: &Screen, buffer: &mut Buffer) {
    let plot = screen.plot(screen.overview);
    let whole = app.whole();
    let gutter = Rect {
        width: plot.x - screen.overview.x,
        ..screen.overview
    };
    fit::line(label(app.viewport, whole), gutter, buffer);

    let columns = screen.columns();
    let counts = events_per_column(app.current(), whole, columns);
    let busiest = counts.iter().copied().max().unwrap_or(0).max(1);
    let first = whole.column(app.viewport.start, columns).unwrap_or(0);
    let last = whole
        .column(app.viewport.end(), columns)
        .unwrap_or(columns.saturating_sub(1));
    let [start, end, both] = IN_VIEW;
    for (column, count) in counts.into_iter().enumerate() {
        let bar = EIGHTHS[(count * TALLEST_BAR).div_ceil(busiest)];
        let (glyph, style) = match column {
            _ if column == first && column == last => (both, theme::STRONG),
            _ if column == first => (start, theme::STRONG),
            _ if column == last => (end, theme::STRONG),
            _ if (first..last).contains(&column) => (bar, theme::MARK),
            _ => (bar, theme::FAINT),
        };
        put(buffer, plot.x + column as u16, plot.y, glyph, style);
    }
}

/// How much of the capture is in view.
fn label(viewport: Viewport, whole: Viewport) -> Line<'static> {
    let text = if viewport.span >= whole.span {
        format!(" all {}", whole.span.rounded())
    } else {
        format!(" {} of {}", viewport.span.rounded(), whole.span.rounded())
    };
    Line::styled(text, theme::FAINT)
}

fn events_per_column(history: &History, whole: Viewport, columns: usize) -> Vec<usize> {
    let events_before =
        |serial: usize| history.notable.partition_point(|notable| *notable < serial);
    edges(history, whole, columns)
        .windows(2)
        .map(|pair| events_before(pair[1]) - events_before(pair[0]))
        .collect()
}
