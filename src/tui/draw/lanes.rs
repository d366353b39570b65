//! The lanes: picks a kind of trace for each, and adds the headings, the mark and the cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::canvas::{horizontal_line, put, row_of};
use super::curve::{DOTS_ACROSS, Plot};
use super::label::Label;
use super::theme::{self, Symbol};
use super::trace::{self, Series};
use super::{axis, buttons, fit, speed, switch};
use crate::model::{Channel, Role, State};
use crate::text::screen_width;
use crate::time::Time;
use crate::tui::app::App;
use crate::tui::layout::{Screen, Strip};
use crate::usb::Direction;

const UNPLUGGED: &str = "unplugged";
pub(super) const CURSOR_LINE: Symbol = Symbol::new('│', theme::STRONG);
pub(super) const MARK_LINE: Symbol = Symbol::new('┊', theme::MARK);

/// The serials at which the traced columns begin, and at which the last one ends.
struct Edges {
    of_cells: Vec<usize>,
    /// Curves have several columns of dots in each cell.
    of_dots: Vec<usize>,
}

impl Edges {
    /// The edges of the first `traced` out of `columns` columns.
    fn new(app: &App, columns: usize, traced: usize) -> Self {
        let mut of_dots = axis::edges(app.current(), app.viewport, columns * DOTS_ACROSS);
        of_dots.truncate(traced * DOTS_ACROSS + 1);
        let of_cells = of_dots.iter().copied().step_by(DOTS_ACROSS).collect();
        Self { of_cells, of_dots }
    }
}

pub(super) fn lanes(app: &App, screen: &Screen, state: &State, buffer: &mut Buffer) {
    // The traces end where the controller is unplugged, and in a live view at the present.
    let traced = app
        .viewport
        .columns_up_to(app.history_end(), screen.columns());
    let edges = Edges::new(app, screen.columns(), traced);

    let selected = screen.place_of(app.selected).unwrap_or(0);
    for (place, strip) in screen.strips.iter().enumerate() {
        if !strip.is_visible() {
            continue;
        }
        let plot = screen.plot(strip.area);
        let gutter = Rect {
            width: (plot.x - strip.area.x).saturating_sub(1),
            ..strip.area
        };
        traces(app, strip, &edges, gutter, plot, buffer);
        let label = Label {
            history: app.current(),
            strip,
            state,
            is_selected: place == selected,
            gutter,
        };
        label.draw(buffer);
    }

    clear_absences(app, screen, buffer);
    headings(app, screen, buffer);
    if app.decoded().unplug_time().is_some() {
        unplugged(screen, traced, buffer);
    }
    if let Some(mark) = app.mark {
        vertical_line(app, screen, mark, MARK_LINE, buffer);
    }
    vertical_line(app, screen, app.cursor, CURSOR_LINE, buffer);
}

/// Draws what a strip's channels did, in the way that suits their role.
fn traces(app: &App, strip: &Strip, edges: &Edges, gutter: Rect, plot: Rect, buffer: &mut Buffer) {
    let history = app.current();
    let model = history.model();
    let series_of = |channel: &'static Channel, edges: &[usize]| Series {
        channel,
        spans: history.spans(channel.index(), edges),
    };
    let channel = strip.lane.channel;
    match channel.role() {
        Role::Speed | Role::SpeedLimit => {
            speed::speed(app, strip.lane, &edges.of_dots, gutter, plot, buffer);
        }
        Role::Position => {
            let series = series_of(channel, &edges.of_dots);
            Plot::new(plot, 0..=channel.top()).draw_one(&series, buffer);
        }
        _ if strip.is_shared() => {
            let of_button = |button| series_of(button, &edges.of_cells);
            let series: Vec<Series> = model.each(strip.channels).map(of_button).collect();
            buttons::buttons(model, &series, plot, buffer);
        }
        _ if channel.is_switch() => {
            let column_span = app.viewport.span.scaled(1.0 / f64::from(plot.width.max(1)));
            switch::switch(history, channel, &edges.of_cells, column_span, plot, buffer);
        }
        role => {
            let heights = if role == Role::Number {
                channel.chart_heights(history.reach[channel.index()])
            } else {
                0..=channel.top()
            };
            trace::steps(&series_of(channel, &edges.of_cells), heights, plot, buffer);
        }
    }
}

/// Takes the traces out of the columns throughout which the controller was away.
fn clear_absences(app: &App, screen: &Screen, buffer: &mut Buffer) {
    let plot = screen.plot(screen.lanes);
    let columns_up_to = |time| app.viewport.columns_up_to(time, screen.columns()) as u16;
    for absence in app.decoded().absences() {
        let first = columns_up_to(absence.start);
        let has_return_in_view = absence.end <= app.viewport.end();
        let end = columns_up_to(absence.end).saturating_sub(has_return_in_view.into());
        let away = Rect {
            x: plot.x + first,
            width: end.saturating_sub(first),
            ..plot
        };
        Clear.render(away, buffer);
    }
}

/// Writes a heading above the first lane, with a count of the channels that are not in view, and
/// another above the outputs.
fn headings(app: &App, screen: &Screen, buffer: &mut Buffer) {
    if let Some(first) = screen.visible_strips().next() {
        let in_view: usize = screen
            .visible_strips()
            .map(|strip| strip.channels.iter().count())
            .sum();
        let left_out = app.channels().iter().count() - in_view;
        let mut line = Line::from(heading(first.lane.channel.direction()));
        if left_out > 0 {
            line.push_span(Span::styled(format!(" ({left_out} more)"), theme::FAINT));
        }
        let gutter = Rect {
            width: screen.gutter.min(screen.axis.width),
            ..screen.axis
        };
        fit::line(line, gutter, buffer);
    } else {
        let hint = Line::styled(" Every lane is hidden. Press a to show them.", theme::FAINT);
        fit::line(hint, screen.lanes, buffer);
    }
    if let Some(divider) = screen.divider {
        horizontal_line(screen.plot(divider), buffer);
        heading(Direction::Output).render(divider, buffer);
    }
}

fn heading(direction: Direction) -> Span<'static> {
    let title = match direction {
        Direction::Input => " INPUTS",
        Direction::Output => " OUTPUTS",
    };
    Span::styled(title, theme::of_direction(direction).bold())
}

/// Says why the traces end, just after the first one's `traced` columns.
fn unplugged(screen: &Screen, traced: usize, buffer: &mut Buffer) {
    let Some(first) = screen.visible_strips().next() else {
        return;
    };
    let plot = screen.plot(row_of(first.area, 0));
    let x = plot.x + traced as u16 + 1;
    let after_traces = Rect { x, ..plot }.intersection(plot);
    // The word is left out where only part of it would fit. The cab says it too.
    if usize::from(after_traces.width) >= screen_width(UNPLUGGED) {
        Span::styled(UNPLUGGED, theme::TRANSITION).render(after_traces, buffer);
    }
}

/// Draws a vertical line that hides nothing: a trace under it only loses its colour.
fn vertical_line(app: &App, screen: &Screen, time: Time, symbol: Symbol, buffer: &mut Buffer) {
    let plot = screen.plot(screen.lanes);
    let Some(column) = app.viewport.column(time, screen.columns()) else {
        return;
    };
    let x = plot.x + column as u16;
    for y in plot.y..plot.bottom() {
        let Some(cell) = buffer.cell_mut((x, y)) else {
            continue;
        };
        if cell.symbol().starts_with([' ', '─', trace::REST]) {
            put(buffer, x, y, symbol.glyph, symbol.style);
        } else {
            cell.set_fg(symbol.style.fg.unwrap_or_default());
        }
    }
}
