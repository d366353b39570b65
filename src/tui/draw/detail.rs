//! One transfer, down to its bytes.

use std::mem;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Borders;

use super::fields::{LabelledBytes, fields};
use super::notes::notes;
use super::theme::{self, Symbol};
use super::{canvas, fit};
use crate::analysis::{Exchange, FindingKind, Severity, judge};
use crate::export::describe;
use crate::text::{screen_width, spaced_hex};
use crate::tui::app::App;
use crate::tui::history::{History, is_silence};

const MAX_BYTES_IN_ROW: usize = 16;

pub(super) fn pane(app: &App, area: Rect, buffer: &mut Buffer) {
    let inner = canvas::pane(title(app), Borders::TOP | Borders::LEFT, area, buffer);
    let indented = Rect {
        x: inner.x + 1,
        width: inner.width.saturating_sub(1),
        ..inner
    };
    let text_area = indented.intersection(area);
    let lines = match app.serial {
        Some(serial) if app.is_preview() => of_row(app, serial, text_area),
        _ => lines(app, text_area.width, text_area.height.into()),
    };
    fit::lines(lines, text_area, buffer);
}

/// Whoever previews a sequence has more use for its notes than for the bytes that it makes.
fn of_row(app: &App, serial: usize, area: Rect) -> Vec<Line<'static>> {
    let mut lines = notes(&app.store.notes, app.decoded(), serial, area.width);
    lines.extend(findings(app.decoded(), serial));
    if lines.len() < area.height.into() {
        lines.push(Line::styled("Enter shows the bytes.", theme::FAINT));
    }
    lines
}

pub(super) fn title(app: &App) -> Line<'static> {
    let Some(serial) = app.serial else {
        return Line::styled(" Detail ", theme::STRONG);
    };
    let stamp = app.current().transfers[serial].stamp;
    let exchange = app.current().exchange(serial);
    let direction = exchange.direction();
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
        Span::styled(direction.name(), theme::of_direction(direction)),
        Span::styled(format!("  {} ", exchange.status.name()), status_style),
    ])
}

/// The transfer at the cursor. Each field gets a row, with its value, if they all fit in `height`.
/// Otherwise several fields share a row, with only their names.
pub(super) fn lines(app: &App, width: u16, height: usize) -> Vec<Line<'static>> {
    let Some(serial) = app.serial else {
        return vec![Line::styled("No transfer before the cursor.", theme::FAINT)];
    };
    let history = app.current();
    let exchange = history.exchange(serial);
    let mut lines = findings(app.decoded(), serial);
    lines.push(carrier(&exchange));
    if is_silence(&exchange) {
        let text = "The program stopped waiting for a report. That is routine, and no fault.";
        lines.extend(fit::paragraph(text, theme::PLAIN, width));
        return lines;
    }
    let Some(update) = exchange.update().filter(|update| !update.is_empty()) else {
        lines.extend(undecoded(&exchange, width));
        return lines;
    };

    let fields = fields(history.model(), update, exchange.data);
    let changed = history.changed_in(serial);
    let bytes_style = |field: &LabelledBytes| {
        if (field.channels & changed).is_empty() {
            theme::STRONG
        } else {
            theme::of_direction(update.direction()).bold()
        }
    };
    if lines.len() + fields.len() <= height {
        lines.extend(
            fields
                .iter()
                .map(|field| own_row(field, bytes_style(field))),
        );
    } else {
        lines.extend(shared_rows(&fields, bytes_style, width));
    }
    lines
}

/// The setup packet of a request, or else the endpoint.
fn carrier(exchange: &Exchange<'_>) -> Line<'static> {
    let (label, carrier) = match exchange.setup {
        Some(setup) => ("setup ", setup.to_string()),
        None => ("endpoint ", format!("{:#04x}", exchange.endpoint.0)),
    };
    Span::styled(label, theme::FAINT) + Span::raw(carrier)
}

/// Describes a transfer that sets no channel, and gives its data in hex.
fn undecoded(exchange: &Exchange<'_>, width: u16) -> Vec<Line<'static>> {
    let description = describe(exchange.meaning, exchange.setup, exchange.data);
    let mut lines = vec![Line::raw(description)];
    let bytes_in_row = (usize::from(width) / 3).clamp(1, MAX_BYTES_IN_ROW);
    for bytes in exchange.data.chunks(bytes_in_row) {
        lines.push(Line::styled(spaced_hex(bytes), theme::STRONG));
    }
    lines
}

fn own_row(field: &LabelledBytes, bytes_style: Style) -> Line<'static> {
    let bytes = Span::styled(format!("{:<5} ", field.bytes), bytes_style);
    bytes + Span::raw(field.meaning.clone())
}

fn shared_rows(
    fields: &[LabelledBytes],
    bytes_style: impl Fn(&LabelledBytes) -> Style,
    width: u16,
) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    let mut row = Line::default();
    for field in fields {
        let field_width = field.bytes.len() + 1 + screen_width(&field.names);
        if row.width() > 0 && row.width() + field_width > width.into() {
            rows.push(mem::take(&mut row));
        }
        row.push_span(Span::styled(field.bytes.clone(), bytes_style(field)));
        row.push_span(format!(" {}  ", field.names));
    }
    rows.push(row);
    rows
}

/// A history keeps only each transfer's severity, so the transfer is judged again for the words.
fn findings(history: &History, serial: usize) -> Vec<Line<'static>> {
    let stored = &history.transfers[serial];
    if stored.severity.is_none() {
        return Vec::new();
    }
    let model = history.model();
    let exchange = history.exchange(serial);
    let mut lines = Vec::new();
    judge(model, &exchange, &mut |departure| {
        let title = departure.kind.title();
        let text = format!("{title}: {}", departure.found(model, &exchange));
        lines.push(finding(departure.kind.severity(), &text));
    });
    if stored.leaves_motor_on {
        let kind = FindingKind::MotorLeftOn;
        lines.push(finding(kind.severity(), kind.title()));
    }
    lines
}

fn finding(severity: Severity, text: &str) -> Line<'static> {
    let Symbol { glyph, style } = theme::of_severity(severity);
    Line::styled(format!("{glyph} {text}"), style)
}
