//! One transfer, down to its bytes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Borders;

use super::{canvas, fit, theme};
use crate::analysis::{Exchange, FindingKind, Severity, judge};
use crate::export::describe;
use crate::model::{
    Channel, ChannelSet, MAX_PAYLOAD_BYTES, Model, PairOrder, Payload, Place, Role, Update,
};
use crate::text::{joined, screen_width, spaced_hex};
use crate::tui::app::App;
use crate::tui::history::{History, is_silence};

/// Some bytes of a payload, and what they are.
struct LabelledBytes {
    bytes: String,
    names: String,
    meaning: String,
    has_changed: bool,
}

pub(super) fn pane(app: &App, area: Rect, buffer: &mut Buffer) {
    let inner = canvas::pane(title(app), Borders::TOP | Borders::LEFT, area, buffer);
    let inner = Rect {
        x: inner.x + 1,
        width: inner.width.saturating_sub(1),
        ..inner
    }
    .intersection(area);
    fit::lines(lines(app, inner.width, inner.height.into()), inner, buffer);
}

pub(super) fn title(app: &App) -> Line<'static> {
    let Some(index) = app.serial else {
        return Line::styled(" Detail ", theme::STRONG);
    };
    let (stamp, exchange) = (
        app.current().transfers[index].stamp,
        app.current().exchange(index),
    );
    let is_trouble = exchange.status.is_failure() && !is_silence(&exchange);
    let status_style = if is_trouble {
        theme::TROUBLE
    } else {
        theme::PLAIN
    };
    // A sequence's outputs are numbered by their lines in its file.
    let unit = if app.is_preview() { "Line" } else { "Frame" };
    Line::from(vec![
        Span::styled(format!(" {unit} {}", stamp.frame), theme::STRONG),
        Span::raw(format!("  {} s  ", stamp.time)),
        Span::styled(
            exchange.direction().name(),
            theme::of_direction(exchange.direction()),
        ),
        Span::styled(format!("  {} ", exchange.status.name()), status_style),
    ])
}

/// The transfer at the cursor. Each field gets a row, with its value, if they all fit in `height`.
/// Otherwise several fields share a row, with only their names.
pub(super) fn lines(app: &App, width: u16, height: usize) -> Vec<Line<'static>> {
    let Some(index) = app.serial else {
        return vec![Line::styled("No transfer before the cursor.", theme::FAINT)];
    };
    let (history, exchange) = (app.current(), app.current().exchange(index));
    let mut lines = findings(app.decoded(), index);
    let (label, carrier) = match exchange.setup {
        Some(setup) => ("setup ", setup.to_string()),
        None => ("endpoint ", format!("{:#04x}", exchange.endpoint.0)),
    };
    lines.push(Span::styled(label, theme::FAINT) + Span::raw(carrier));
    if is_silence(&exchange) {
        let text = "The program stopped waiting for a report. That is routine, and no fault.";
        return [lines, fit::paragraph(text, theme::PLAIN, width)].concat();
    }
    let Some(update) = exchange.update().filter(|update| !update.is_empty()) else {
        lines.push(Line::raw(describe(
            exchange.meaning,
            exchange.setup,
            exchange.data,
        )));
        let rows = exchange.data.chunks((usize::from(width) / 3).clamp(1, 16));
        lines.extend(rows.map(|bytes| Line::styled(spaced_hex(bytes), theme::STRONG)));
        return lines;
    };
    let fields = fields(
        history.model(),
        update,
        &exchange,
        history.changed_in(index),
    );
    let bytes_style = |field: &LabelledBytes| {
        if field.has_changed {
            theme::of_direction(update.direction()).bold()
        } else {
            theme::STRONG
        }
    };
    if lines.len() + fields.len() <= height {
        let row = |field: &LabelledBytes| {
            Span::styled(format!("{:<5} ", field.bytes), bytes_style(field))
                + Span::raw(field.meaning.clone())
        };
        lines.extend(fields.iter().map(row));
        return lines;
    }
    let mut row = Line::default();
    for field in &fields {
        if row.width() > 0
            && row.width() + field.bytes.len() + 1 + screen_width(&field.names) > width.into()
        {
            lines.push(std::mem::take(&mut row));
        }
        row.extend([
            Span::styled(field.bytes.clone(), bytes_style(field)),
            Span::raw(format!(" {}  ", field.names)),
        ]);
    }
    lines.push(row);
    lines
}

fn findings(history: &History, index: usize) -> Vec<Line<'static>> {
    let (model, exchange) = (history.model(), history.exchange(index));
    if history.transfers[index].severity.is_none() {
        return Vec::new();
    }
    let mut found: Vec<(Severity, String)> = Vec::new();
    judge(model, &exchange, &mut |departure| {
        let (severity, _, title) = departure.kind.facts();
        found.push((
            severity,
            format!("{title}: {}", departure.found(model, &exchange)),
        ));
    });
    let (severity, _, title) = FindingKind::MotorLeftOn.facts();
    if history.transfers[index].leaves_motor_on {
        found.push((severity, title.to_owned()));
    }
    let line = |(severity, text)| {
        let (glyph, style) = theme::of_severity(severity);
        Line::styled(format!("{glyph} {text}"), style)
    };
    found.into_iter().map(line).collect()
}

fn fields(
    model: &Model,
    update: Update<'_>,
    exchange: &Exchange<'_>,
    changed: ChannelSet,
) -> Vec<LabelledBytes> {
    let field = |bytes: &[u8], channels: ChannelSet, otherwise: &str| {
        let (names, meaning) = match channels {
            ChannelSet::EMPTY => (otherwise.to_owned(), otherwise.to_owned()),
            _ => words(model, channels, &update.payload()),
        };
        let has_changed = !(channels & changed).is_empty();
        LabelledBytes {
            bytes: spaced_hex(bytes),
            names,
            meaning,
            has_changed,
        }
    };
    let stream = update.stream;
    if let (true, &[first, second]) = (stream.takes_pairs, exchange.data) {
        let function = |byte| field(&[byte], ChannelSet::EMPTY, "function");
        return match stream.pair_order(exchange.data) {
            Some(PairOrder::FunctionFirst) => {
                vec![function(first), field(&[second], update.channels(), "")]
            }
            _ => vec![field(&[first], update.channels(), ""), function(second)],
        };
    }
    let in_setup = [Place::VALUE, Place::INDEX]
        .into_iter()
        .filter(|place| stream.has_channels_in(*place));
    let in_setup = in_setup.flat_map(|place| {
        place
            .bytes()
            .filter(|offset| Place::byte(*offset as u8).read(&stream.used) != 0)
    });
    let mut fields = Vec::new();
    let mut done = 0;
    for offset in (0..exchange.data.len().min(MAX_PAYLOAD_BYTES)).chain(in_setup) {
        if offset < done {
            continue;
        }
        // Channels that share a byte are one group, as two of 12 bits in three bytes are.
        let mut here = ChannelSet::EMPTY;
        done = offset + 1;
        while let Some(channel) = model
            .each(update.channels() & !here)
            .find(|channel| (offset..done).contains(channel.place.bytes().start()))
        {
            here = here | ChannelSet::from_iter([channel.index()]);
            done = done.max(channel.place.bytes().end() + 1);
        }
        let byte = Place::byte(offset as u8);
        let otherwise = match offset {
            0 if stream.report_id.is_some() => "report id",
            _ if stream.constants.iter().any(|(place, _)| *place == byte) => "constant",
            _ if byte.read(&stream.used) != 0 => "ignored",
            _ => "unused",
        };
        let bytes: Vec<_> = (offset..done)
            .map(|offset| Place::byte(offset as u8).read(&update.payload()) as u8)
            .collect();
        fields.push(field(&bytes, here, otherwise));
    }
    fields
}

/// Two texts for the channels in one byte: their names alone, and their names with values. All the
/// buttons are listed as one channel.
fn words(model: &Model, channels: ChannelSet, payload: &Payload) -> (String, String) {
    // Exports give a raw byte in decimal, so both forms are shown here.
    let value = |channel: &Channel, raw| {
        let value = channel.value(raw);
        if model.has_raw_byte(channel) {
            format!("{} ({value})", channel.raw_hex(raw))
        } else {
            value.to_string()
        }
    };
    let buttons = channels & model.with_role(Role::Button);
    let mut parts: Vec<(&str, String)> = model
        .each(channels & !buttons)
        .map(|channel| (channel.name(), value(channel, channel.raw(payload))))
        .collect();
    if !buttons.is_empty() {
        let pressed = model
            .each(buttons)
            .filter(|button| !button.is_off(button.raw(payload)));
        let pressed = joined(pressed.map(Channel::short_name), " ");
        parts.push((
            "buttons",
            if pressed.is_empty() {
                "none".to_owned()
            } else {
                pressed
            },
        ));
    }
    (
        joined(parts.iter().map(|(name, _)| name), "+"),
        joined(
            parts.iter().map(|(name, value)| format!("{name} {value}")),
            ", ",
        ),
    )
}
