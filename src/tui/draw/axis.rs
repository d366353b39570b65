//! The two rows above the lanes: an overview of the whole capture, and the window's time axis.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::canvas::{horizontal_line, put};
use super::trace::EIGHTHS;
use super::{fit, theme};
use crate::export::tick_step;
use crate::text::screen_width;
use crate::time::Time;
use crate::tui::app::App;
use crate::tui::history::History;
use crate::tui::layout::Screen;
use crate::tui::viewport::Viewport;

/// At least this much of the axis shows between two labels.
const TICK_GAP: usize = 3;

/// The serials at which each column begins, and at which the last one ends.
pub(super) fn edges(history: &History, viewport: Viewport, columns: usize) -> Vec<usize> {
    (0..=columns)
        .map(|column| history.transfers_before(viewport.edge(column, columns)))
        .collect()
}

/// How busy each part of the capture is, with the window's part in brackets.
pub(super) fn overview(app: &App, screen: &Screen, buffer: &mut Buffer) {
    let (plot, history, whole) = (screen.plot(screen.overview), app.current(), app.whole());
    let label = match app.viewport.span {
        span if span >= whole.span => format!(" all {}", rounded(whole.span)),
        span => format!(" {} of {}", rounded(span), rounded(whole.span)),
    };
    let gutter = Rect {
        width: plot.x - screen.overview.x,
        ..screen.overview
    };
    fit::line(Line::styled(label, theme::FAINT), gutter, buffer);

    let columns = screen.columns();
    let edges = edges(history, whole, columns);
    let events_before =
        |serial: usize| history.notable.partition_point(|notable| *notable < serial);
    let counts: Vec<usize> = edges
        .windows(2)
        .map(|edge| events_before(edge[1]) - events_before(edge[0]))
        .collect();
    let busiest = counts.iter().copied().max().unwrap_or(0).max(1);
    let first = whole.column(app.viewport.start, columns).unwrap_or(0);
    let last = whole
        .column(app.viewport.end(), columns)
        .unwrap_or(columns.saturating_sub(1));
    for (column, count) in counts.into_iter().enumerate() {
        let (glyph, style) = match column {
            _ if column == first && column == last => ('┃', theme::STRONG),
            _ if column == first => ('[', theme::STRONG),
            _ if column == last => (']', theme::STRONG),
            _ => (
                EIGHTHS[(count * 5).div_ceil(busiest)],
                if (first..last).contains(&column) {
                    theme::MARK
                } else {
                    theme::FAINT
                },
            ),
        };
        put(buffer, plot.x + column as u16, plot.y, glyph, style);
    }
}

pub(super) fn axis(app: &App, screen: &Screen, buffer: &mut Buffer) {
    let (plot, viewport, columns) = (screen.plot(screen.axis), app.viewport, screen.columns());
    let markers = markers(app, columns);
    horizontal_line(plot, buffer);

    let step = roomy_step(viewport, columns).as_micros();
    for tick in
        viewport.start.as_micros().div_euclid(step)..=viewport.end().as_micros().div_euclid(step)
    {
        let time = Time::from_micros(tick.saturating_mul(step));
        let (label, Some(column)) = (tick_label(time), viewport.column(time, columns)) else {
            continue;
        };
        // A label with a hidden digit would read as a wrong time, so then only its tick is drawn.
        let text = column + 1..column + screen_width(&label);
        let has_room =
            text.end <= columns && !markers.iter().any(|(marked, ..)| text.contains(marked));
        let width = if has_room { usize::MAX } else { 1 };
        buffer.set_stringn(plot.x + column as u16, plot.y, label, width, theme::FAINT);
    }
    if let Some(mark) = app.mark {
        let [first, last] = [mark.min(app.cursor), mark.max(app.cursor)]
            .map(|time| viewport.columns_up_to(time, columns));
        for column in first..last {
            highlight(plot.x + column as u16, plot.y, buffer);
        }
    }
    for (column, glyph, style) in markers {
        put(buffer, plot.x + column as u16, plot.y, glyph, style);
    }
}

/// Draws a cell of the axis as part of the marked range. A label there stays readable.
fn highlight(x: u16, y: u16, buffer: &mut Buffer) {
    let glyph = match buffer
        .cell((x, y))
        .and_then(|cell| cell.symbol().chars().next())
    {
        Some('┬') => '┯',
        Some('─') | None => '━',
        Some(of_label) => of_label,
    };
    put(buffer, x, y, glyph, theme::MARK);
}

/// The symbols on the axis, in drawing order: each column's worst finding, the mark, the cursor.
fn markers(app: &App, columns: usize) -> Vec<(usize, char, Style)> {
    let history = app.current();
    let findings_before = |serial: usize| {
        history
            .findings
            .partition_point(|finding| *finding < serial)
    };
    let worst = |(column, edge): (usize, &[usize])| {
        let findings = &history.findings[findings_before(edge[0])..findings_before(edge[1])];
        let (glyph, style) = theme::of_severity(
            findings
                .iter()
                .filter_map(|serial| history.transfers[*serial].severity)
                .max()?,
        );
        Some((column, glyph, style))
    };
    let pointers = [
        (app.mark, '▽', theme::MARK),
        (Some(app.cursor), '▼', theme::STRONG),
    ];
    let pointers = pointers.into_iter().filter_map(|(time, glyph, style)| {
        Some((app.viewport.column(time?, columns)?, glyph, style))
    });
    edges(history, app.viewport, columns)
        .windows(2)
        .enumerate()
        .filter_map(worst)
        .chain(pointers)
        .collect()
}

fn tick_label(time: Time) -> String {
    format!("┬{}", time.brief().replace(' ', ""))
}

/// The smallest round distance between ticks at which their labels do not touch.
fn roomy_step(viewport: Viewport, columns: usize) -> Time {
    let mut step = tick_step(
        viewport
            .span
            .scaled(1.0 / columns.max(1) as f64)
            .max(Time::from_millis(1)),
    );
    loop {
        let last =
            Time::from_micros(viewport.end().as_micros() / step.as_micros() * step.as_micros());
        let room =
            screen_width(&tick_label(last)).max(screen_width(&tick_label(last - step))) + TICK_GAP;
        if step >= viewport.span || step >= viewport.span.scaled(room as f64 / columns as f64) {
            return step;
        }
        step = tick_step(step.scaled(1.2));
    }
}

/// A length of time, rounded to about three digits.
fn rounded(span: Time) -> String {
    let unit = 10_i64
        .pow(span.as_micros().max(1).ilog10().saturating_sub(2))
        .min(1_000_000);
    let unit = if span >= Time::from_millis(60_000) {
        1_000_000
    } else {
        unit
    };
    Time::from_micros(span.as_micros().saturating_add(unit / 2) / unit * unit).brief()
}
