//! The time axis above the lanes, with its ticks, findings, matches, marked range and cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::{horizontal_line, put};
use super::theme::{self, Symbol};
use crate::analysis::Severity;
use crate::export::tick_step;
use crate::text::screen_width;
use crate::time::Time;
use crate::tui::app::App;
use crate::tui::history::History;
use crate::tui::layout::Screen;
use crate::tui::matches::Coverage;
use crate::tui::viewport::Viewport;

pub(super) const CURSOR: Symbol = Symbol::new('▼', theme::STRONG);
pub(super) const MARK: Symbol = Symbol::new('▽', theme::MARK);
pub(super) const IN_RANGE: char = '━';
/// The axis where a search is true throughout a column, and where it is for a part of one.
pub(super) const WHOLE_MATCH: Symbol = Symbol::new('═', theme::UNFAINT.reversed());
pub(super) const PART_MATCH: Symbol = Symbol::new('╌', theme::FAINT.reversed());
/// At least this much of the axis shows between two labels.
const TICK_GAP: usize = 3;

/// A symbol on the axis.
struct Marker {
    column: usize,
    symbol: Symbol,
}

/// The serials at which each column begins, and at which the last one ends.
pub(super) fn edges(history: &History, viewport: Viewport, columns: usize) -> Vec<usize> {
    (0..=columns)
        .map(|column| history.transfers_before(viewport.edge(column, columns)))
        .collect()
}

pub(super) fn axis(app: &App, screen: &Screen, buffer: &mut Buffer) {
    let plot = screen.plot(screen.axis);
    let columns = screen.columns();
    let markers = markers(app, columns);
    horizontal_line(plot, buffer);
    ticks(app.viewport, &markers, plot, buffer);
    if let Some(mark) = app.mark {
        let first = app.viewport.columns_up_to(mark.min(app.cursor), columns);
        let end = app.viewport.columns_up_to(mark.max(app.cursor), columns);
        for column in first..end {
            highlight(plot.x + column as u16, plot.y, buffer);
        }
    }
    for Marker { column, symbol } in markers {
        put(
            buffer,
            plot.x + column as u16,
            plot.y,
            symbol.glyph,
            symbol.style,
        );
    }
    shade_matches(app, plot, buffer);
}

/// Reverses each column in which the search is true. Labels and markers stay readable.
fn shade_matches(app: &App, plot: Rect, buffer: &mut Buffer) {
    let Some(matches) = &app.matches else {
        return;
    };
    let history_end = app.history_end();
    let columns = usize::from(plot.width);
    for column in 0..columns {
        let left = app.viewport.edge(column, columns);
        let right = app.viewport.edge(column + 1, columns);
        let symbol = match matches.coverage(left, right, history_end) {
            Some(Coverage::Whole) => WHOLE_MATCH,
            Some(Coverage::Part) => PART_MATCH,
            None => continue,
        };
        let cell = &mut buffer[(plot.x + column as u16, plot.y)];
        if cell.symbol() == "─" {
            cell.set_char(symbol.glyph);
        }
        cell.set_style(symbol.style);
    }
}

fn ticks(viewport: Viewport, markers: &[Marker], plot: Rect, buffer: &mut Buffer) {
    let columns = usize::from(plot.width);
    let step = roomy_step(viewport, columns).as_micros();
    let first_tick = viewport.start.as_micros().div_euclid(step);
    let last_tick = viewport.end().as_micros().div_euclid(step);
    for tick in first_tick..=last_tick {
        let time = Time::from_micros(tick.saturating_mul(step));
        let Some(column) = viewport.column(time, columns) else {
            continue;
        };
        let label = tick_label(time);
        // A label with a hidden digit would read as a wrong time, so then only its tick is drawn.
        let digits = column + 1..column + screen_width(&label);
        let is_covered = markers.iter().any(|marker| digits.contains(&marker.column));
        let has_room = digits.end <= columns && !is_covered;
        let width = if has_room { usize::MAX } else { 1 };
        buffer.set_stringn(plot.x + column as u16, plot.y, label, width, theme::FAINT);
    }
}

/// Draws a cell of the axis as part of the marked range. A label there stays readable.
fn highlight(x: u16, y: u16, buffer: &mut Buffer) {
    let drawn = buffer
        .cell((x, y))
        .and_then(|cell| cell.symbol().chars().next());
    let glyph = match drawn {
        Some('┬') => '┯',
        Some('─') | None => IN_RANGE,
        Some(of_label) => of_label,
    };
    put(buffer, x, y, glyph, theme::MARK);
}

/// The symbols on the axis, in drawing order: each column's worst finding, the mark, the cursor.
fn markers(app: &App, columns: usize) -> Vec<Marker> {
    let history = app.current();
    let edges = edges(history, app.viewport, columns);
    let mut markers = Vec::new();
    for (column, pair) in edges.windows(2).enumerate() {
        if let Some(severity) = worst_finding(history, pair[0], pair[1]) {
            let symbol = theme::of_severity(severity);
            markers.push(Marker { column, symbol });
        }
    }
    if let Some(mark) = app.mark
        && let Some(column) = app.viewport.column(mark, columns)
    {
        markers.push(Marker {
            column,
            symbol: MARK,
        });
    }
    if let Some(column) = app.viewport.column(app.cursor, columns) {
        markers.push(Marker {
            column,
            symbol: CURSOR,
        });
    }
    markers
}

/// The severity of the worst finding from the serial `start` on, and before `end`.
fn worst_finding(history: &History, start: usize, end: usize) -> Option<Severity> {
    let findings_before = |serial| {
        history
            .findings
            .partition_point(|finding| *finding < serial)
    };
    history.findings[findings_before(start)..findings_before(end)]
        .iter()
        .filter_map(|serial| history.transfers[*serial].severity)
        .max()
}

fn tick_label(time: Time) -> String {
    format!("┬{}", time.brief().replace(' ', ""))
}

/// The smallest round distance between ticks at which their labels do not touch.
fn roomy_step(viewport: Viewport, columns: usize) -> Time {
    let column_span = viewport.span.scaled(1.0 / columns.max(1) as f64);
    let mut step = tick_step(column_span.max(Time::from_millis(1)));
    loop {
        let needed_columns = widest_label(viewport, step) + TICK_GAP;
        let needed_step = viewport.span.scaled(needed_columns as f64 / columns as f64);
        if step >= needed_step || step >= viewport.span {
            return step;
        }
        step = tick_step(step.scaled(1.2));
    }
}

/// The last labels are the longest. Two are measured, since one may be a short, round number.
fn widest_label(viewport: Viewport, step: Time) -> usize {
    let ticks = viewport.end().as_micros() / step.as_micros();
    let last = Time::from_micros(ticks * step.as_micros());
    let width = |time| screen_width(&tick_label(time));
    width(last).max(width(last - step))
}
