//! The row that shows how busy each part of the capture is, with the viewport's part in brackets.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::axis::edges;
use super::canvas::put;
use super::trace::EIGHTHS;
use super::{fit, theme};
use crate::time::Time;
use crate::tui::app::App;
use crate::tui::history::History;
use crate::tui::layout::Screen;
use crate::tui::viewport::Viewport;

/// The height of the busiest column, in eighths of a cell.
const TALLEST_BAR: usize = 5;
const MICROS_PER_SECOND: i64 = 1_000_000;
const MINUTE: Time = Time::from_millis(60_000);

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
    for (column, count) in counts.into_iter().enumerate() {
        let bar = EIGHTHS[(count * TALLEST_BAR).div_ceil(busiest)];
        let (glyph, style) = match column {
            _ if column == first && column == last => ('┃', theme::STRONG),
            _ if column == first => ('[', theme::STRONG),
            _ if column == last => (']', theme::STRONG),
            _ if (first..last).contains(&column) => (bar, theme::MARK),
            _ => (bar, theme::FAINT),
        };
        put(buffer, plot.x + column as u16, plot.y, glyph, style);
    }
}

/// How much of the capture is in view.
fn label(viewport: Viewport, whole: Viewport) -> Line<'static> {
    let text = if viewport.span >= whole.span {
        format!(" all {}", rounded(whole.span))
    } else {
        format!(" {} of {}", rounded(viewport.span), rounded(whole.span))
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

/// A length of time, rounded to three digits, or from a minute on to whole seconds.
fn rounded(span: Time) -> String {
    let micros = span.as_micros();
    let unit = if span >= MINUTE {
        MICROS_PER_SECOND
    } else {
        let dropped_digits = micros.max(1).ilog10().saturating_sub(2);
        10_i64.pow(dropped_digits)
    };
    let units = micros.saturating_add(unit / 2) / unit;
    Time::from_micros(units * unit).brief()
}
