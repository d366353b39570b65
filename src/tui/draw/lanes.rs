//! The lanes: their names and values on the left, and their traces on the time axis.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::axis::edges;
use super::canvas::{horizontal_line, put};
use super::curve::{self, DOTS_ACROSS};
use super::{fit, theme, trace};
use crate::export::{speed_scale, spoken};
use crate::model::{Channel, Level, Model, Role, State};
use crate::text::{joined, screen_width};
use crate::time::Time;
use crate::tui::app::App;
use crate::tui::layout::{Screen, Strip};
use crate::usb::Direction;

/// In a gutter that is narrower than this, names are shortened and values become symbols.
const ROOMY_GUTTER: u16 = 24;
const UNPLUGGED: &str = "unplugged";

pub(super) fn lanes(app: &App, screen: &Screen, state: &State, buffer: &mut Buffer) {
    let (history, model, columns) = (app.current(), app.model(), screen.columns());
    let mut fine_edges = edges(history, app.viewport, columns * DOTS_ACROSS);
    // The traces end where the controller is unplugged, and in a live view at the present.
    let unplug_time = app.store.unplug_time(app.decoded());
    let traced = app
        .viewport
        .columns_up_to(unplug_time.unwrap_or(app.store.end), columns);
    fine_edges.truncate(traced * DOTS_ACROSS + 1);
    let edges: Vec<usize> = fine_edges.iter().copied().step_by(DOTS_ACROSS).collect();
    let selected = screen.place_of(app.selected).unwrap_or(0);
    let visible = || {
        screen
            .strips
            .iter()
            .enumerate()
            .filter(|(_, strip)| !strip.area.is_empty())
    };

    for (place, strip) in visible() {
        let (channel, plot) = (strip.lane.channel, screen.plot(strip.area));
        let series = |edges: &[usize]| -> Vec<_> {
            model
                .each(strip.channels)
                .map(|channel| (channel, history.spans(channel.index(), edges)))
                .collect()
        };
        match channel.role() {
            Role::Speed | Role::SpeedLimit => curve::curves(
                &series(&fine_edges),
                speed_scale(history.fastest()),
                plot,
                buffer,
            ),
            Role::Position => curve::curves(&series(&fine_edges), channel.top(), plot, buffer),
            _ if strip.is_shared() => trace::buttons(model, &series(&edges), plot, buffer),
            role => {
                let reach = history.reach[strip.lane.index];
                let heights = if role == Role::Number {
                    channel.chart_heights(reach)
                } else {
                    0..=channel.top()
                };
                trace::steps(
                    channel,
                    heights,
                    &history.spans(strip.lane.index, &edges),
                    plot,
                    buffer,
                );
            }
        }
        let gutter = Rect {
            width: (plot.x - strip.area.x).saturating_sub(1),
            ..strip.area
        };
        label(model, strip, state, place == selected, gutter, buffer);
        if channel.is_readout() && gutter.height > 3 {
            Line::from(Span::styled(
                format!("scale 0–{}", speed_scale(history.fastest())),
                theme::FAINT,
            ))
            .right_aligned()
            .render(row(gutter, gutter.height - 1), buffer);
        }
    }

    if let Some((_, first)) = visible().next() {
        let left_out = app.channels().iter().count()
            - visible()
                .map(|(_, strip)| strip.channels.iter().count())
                .sum::<usize>();
        let more = if left_out > 0 {
            format!(" ({left_out} more)")
        } else {
            String::new()
        };
        let heading = Line::from(vec![
            heading(first.lane.channel.direction()),
            Span::styled(more, theme::FAINT),
        ]);
        fit::line(
            heading,
            Rect {
                width: screen.gutter.min(screen.axis.width),
                ..screen.axis
            },
            buffer,
        );
    } else {
        let hint = Line::styled(" Every lane is hidden. Press a to show them.", theme::FAINT);
        fit::line(hint, screen.lanes, buffer);
    }
    if let Some(divider) = screen.divider {
        horizontal_line(screen.plot(divider), buffer);
        heading(Direction::Output).render(divider, buffer);
    }
    if let (Some(_), Some((_, first))) = (unplug_time, visible().next()) {
        let plot = screen.plot(row(first.area, 0));
        let after_traces = Rect {
            x: plot.x + traced as u16 + 1,
            ..plot
        }
        .intersection(plot);
        // The word is left out where only part of it would fit. The cab says it too.
        if usize::from(after_traces.width) >= screen_width(UNPLUGGED) {
            Span::styled(UNPLUGGED, theme::TRANSITION).render(after_traces, buffer);
        }
    }
    if let Some(mark) = app.mark {
        vertical_line(app, screen, mark, '┊', theme::MARK, buffer);
    }
    vertical_line(app, screen, app.cursor, '│', theme::STRONG, buffer);
}

/// A channel's value in words. A raw byte is in hex, wherever it is on the screen.
pub(super) fn value_text(model: &Model, channel: &Channel, raw: u16) -> String {
    if model.has_raw_byte(channel) {
        channel.raw_hex(raw)
    } else {
        spoken(channel, raw)
    }
}

fn heading(direction: Direction) -> Span<'static> {
    let title = if direction == Direction::Input {
        " INPUTS"
    } else {
        " OUTPUTS"
    };
    Span::styled(title, theme::of_direction(direction).bold())
}

fn row(area: Rect, offset: u16) -> Rect {
    Rect {
        y: area.y + offset,
        height: 1,
        ..area
    }
    .intersection(area)
}

/// A vertical line that hides nothing: a trace under it only loses its colour.
fn vertical_line(
    app: &App,
    screen: &Screen,
    time: Time,
    glyph: char,
    style: Style,
    buffer: &mut Buffer,
) {
    let plot = screen.plot(screen.lanes);
    let Some(column) = app.viewport.column(time, screen.columns()) else {
        return;
    };
    let x = plot.x + column as u16;
    for y in plot.y..plot.bottom() {
        match buffer.cell_mut((x, y)) {
            Some(cell) if matches!(cell.symbol(), " " | "─" | trace::REST) => {
                put(buffer, x, y, glyph, style)
            }
            Some(cell) => _ = cell.set_fg(style.fg.unwrap_or_default()),
            None => {}
        }
    }
}

fn label(
    model: &Model,
    strip: &Strip,
    state: &State,
    is_selected: bool,
    gutter: Rect,
    buffer: &mut Buffer,
) {
    let is_roomy = gutter.width >= ROOMY_GUTTER;
    let mut write = |offset: u16, name: &str, value: Span<'_>| {
        let style = if is_selected && offset == 0 {
            theme::SELECTED
        } else {
            theme::PLAIN
        };
        let name = Line::from(vec![Span::raw(" "), Span::styled(name, style)]);
        let (width, name_row) = (usize::from(gutter.width), row(gutter, offset));
        let fits_beside = name.width() + 1 + value.width() <= width;
        // A value that does not fit beside its name goes below it. In a lane of one row, both are cut.
        let (name_width, value_row, value_width) =
            if !fits_beside && gutter.height > 1 && strip.lane.overlay.is_none() {
                (width, row(gutter, offset + 1), width.saturating_sub(1))
            } else {
                let value_width = value
                    .width()
                    .min(width.saturating_sub(name.width() + 1).max(width / 3));
                (width.saturating_sub(value_width + 1), name_row, value_width)
            };
        fit::cut(name, name_width).render(name_row, buffer);
        fit::cut(value.into(), value_width)
            .right_aligned()
            .render(value_row, buffer);
    };
    if strip.is_shared() {
        let pressed = model
            .each(strip.channels & state.known())
            .filter(|button| !button.is_off(state.raw(button)));
        return write(
            0,
            "buttons",
            Span::styled(joined(pressed.map(Channel::short_name), " "), theme::STRONG),
        );
    }
    for (offset, index) in (0..).zip([strip.lane.index].into_iter().chain(strip.lane.overlay)) {
        let channel = &model.channels()[index];
        let name = if is_roomy {
            channel.name()
        } else {
            channel.short_name()
        };
        let value = state
            .level(channel)
            .map(|level| value(model, channel, level, state.raw(channel), is_roomy));
        write(offset, name, value.unwrap_or_default());
    }
}

fn value(
    model: &Model,
    channel: &Channel,
    level: Level,
    raw: u16,
    is_roomy: bool,
) -> Span<'static> {
    let lit = theme::of_channel(channel).bold();
    let (glyph, style) = match level {
        Level::Unknown => (Some('?'), theme::TROUBLE),
        Level::Transition => (Some('░'), theme::TRANSITION),
        Level::Blank => (None, theme::FAINT),
        Level::At(0) if channel.is_switch() => (Some('○'), theme::FAINT),
        Level::At(_) if channel.is_switch() => (Some('●'), lit),
        Level::At(way) if channel.role() == Role::Dpad => (
            Some(theme::ARROWS[usize::from(way)]),
            if way == 0 { theme::FAINT } else { lit },
        ),
        _ if theme::is_emergency(channel, level) => (None, theme::TROUBLE),
        Level::At(_) => (None, lit),
    };
    let text = match glyph {
        _ if is_roomy || model.is_tableless() => value_text(model, channel, raw),
        Some(glyph) => glyph.to_string(),
        None => channel.value_at(level).to_string(),
    };
    Span::styled(text, style)
}
