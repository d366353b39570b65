//! The list of events around the cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Borders;

use super::canvas::pane;
use super::lanes::value_text;
use super::{fit, theme};
use crate::export::describe;
use crate::model::Channel;
use crate::text::joined;
use crate::tui::app::App;
use crate::tui::history::History;

/// A pane that is narrower than this leaves out the frame numbers, to have room for the values.
const WIDTH_FOR_FRAMES: u16 = 50;

pub(super) fn events(app: &App, area: Rect, buffer: &mut Buffer) {
    let area = pane(
        Line::styled(" Events ", theme::STRONG),
        Borders::TOP,
        area,
        buffer,
    );
    let (history, listed) = (app.current(), app.listed_events(area.height));
    let current = listed
        .iter()
        .rev()
        .find(|serial| Some(**serial) <= app.serial);
    let seconds = |index: usize| format!("{:.3}", history.time(index).as_secs_f64());
    let time_width = listed.last().map_or(0, |last| seconds(*last).len());
    for (index, row) in listed.iter().zip(area.rows()) {
        let (stored, direction) = (
            &history.transfers[*index],
            history.exchange(*index).direction(),
        );
        let (glyph, style) = stored
            .severity
            .map_or((' ', theme::PLAIN), theme::of_severity);
        let frame = if area.width >= WIDTH_FOR_FRAMES {
            format!(" {:>7}", stored.stamp.frame)
        } else {
            String::new()
        };
        let (time_style, text_style) = if Some(index) == current {
            (theme::SELECTED, theme::STRONG)
        } else {
            (theme::FAINT, theme::PLAIN)
        };
        let way = direction.name().trim_end_matches("put");
        let line = Line::from(vec![
            Span::styled(glyph.to_string(), style),
            Span::styled(
                format!("{:>time_width$}{frame}", seconds(*index)),
                time_style,
            ),
            Span::styled(format!(" {way:<3} "), theme::of_direction(direction)),
            Span::styled(summary(history, *index), text_style),
        ]);
        fit::line(line, row, buffer);
    }
}

fn summary(history: &History, index: usize) -> String {
    let (stored, model) = (&history.transfers[index], history.model());
    let (exchange, changed) = (history.exchange(index), history.changed_in(index));
    match exchange.update() {
        Some(update) if !changed.is_empty() => {
            let changed = model
                .each(changed & model.readouts())
                .chain(model.each(changed & !model.readouts()));
            let value =
                |channel: &Channel| value_text(model, channel, channel.raw(&update.payload()));
            joined(
                changed.map(|channel| format!("{} {}", channel.name(), value(channel))),
                ", ",
            )
        }
        Some(update) if !update.is_empty() => "no change".to_owned(),
        _ => match describe(stored.meaning, stored.setup, exchange.data) {
            nothing if nothing.is_empty() => {
                format!("empty transfer, {}", exchange.status.name())
            }
            description => description,
        },
    }
}
