//! The list of events around the cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Borders;

use super::canvas::pane;
use super::fit;
use super::label::value_text;
use super::theme::{self, Symbol};
use crate::export::describe;
use crate::model::{ChannelSet, Model, Payload};
use crate::text::joined;
use crate::tui::app::App;
use crate::tui::history::History;

/// A pane that is narrower than this leaves out the frame numbers, to have room for the values.
const WIDTH_FOR_FRAMES: u16 = 50;

pub(super) fn events(app: &App, area: Rect, buffer: &mut Buffer) {
    let title = Line::styled(" Events ", theme::STRONG);
    let area = pane(title, Borders::TOP, area, buffer);
    let history = app.current();
    let listed = app.listed_events(area.height);
    let current = history.notable_up_to(app.serial).last().copied();
    let seconds = |serial: usize| format!("{:.3}", history.time(serial).as_secs_f64());
    let time_width = listed.last().map_or(0, |last| seconds(*last).len());

    for (&serial, row) in listed.iter().zip(area.rows()) {
        let stored = &history.transfers[serial];
        let finding = match stored.severity {
            Some(severity) => theme::of_severity(severity),
            None => Symbol::new(' ', theme::PLAIN),
        };
        let mut when = format!("{:>time_width$}", seconds(serial));
        if area.width >= WIDTH_FOR_FRAMES {
            when += &format!(" {:>7}", stored.stamp.frame);
        }
        let direction = history.exchange(serial).direction();
        let in_or_out = direction.name().trim_end_matches("put");
        let is_current = Some(serial) == current;
        let when_style = if is_current {
            theme::SELECTED
        } else {
            theme::FAINT
        };
        let text_style = if is_current {
            theme::STRONG
        } else {
            theme::PLAIN
        };
        let line = Line::from(vec![
            Span::styled(finding.glyph.to_string(), finding.style),
            Span::styled(when, when_style),
            Span::styled(format!(" {in_or_out:<3} "), theme::of_direction(direction)),
            Span::styled(event_text(history, serial), text_style),
        ]);
        fit::line(line, row, buffer);
    }
}

/// What a transfer changed, or else what it is.
fn event_text(history: &History, serial: usize) -> String {
    let exchange = history.exchange(serial);
    if let Some(update) = exchange.update() {
        let changed = history.changed_in(serial);
        if !changed.is_empty() {
            return new_values(history.model(), changed, &update.payload());
        }
        if !update.is_empty() {
            return "no change".to_owned();
        }
    }
    let description = describe(exchange.meaning, exchange.setup, exchange.data);
    if description.is_empty() {
        format!("empty transfer, {}", exchange.status.name())
    } else {
        description
    }
}

/// The changed channels with their values. The speed and its limit come first.
fn new_values(model: &Model, changed: ChannelSet, payload: &Payload) -> String {
    let readouts = model.each(changed & model.readouts());
    let others = model.each(changed & !model.readouts());
    let values = readouts.chain(others).map(|channel| {
        let value = value_text(model, channel, channel.raw(payload));
        format!("{} {value}", channel.name())
    });
    joined(values, ", ")
}
