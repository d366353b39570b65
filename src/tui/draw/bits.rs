//! The bytes at the cursor, bit by bit. This takes the cab's place for a tableless model.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::side_pane;
use super::{fit, theme};
use crate::model::{Channel, ChannelSet, Model, Place, State, Stream};
use crate::tui::app::App;

struct Row {
    /// The index of the row's channel, or `None` for a stream's heading.
    channel: Option<usize>,
    line: Line<'static>,
}

pub(super) fn bits(app: &App, state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = side_pane("Bits", area, buffer);
    let height = usize::from(inner.height);
    let before = state_before_last_event(app);

    let rows_for = |channels| rows(app.model(), channels, &before, state);
    let mut rows = rows_for(state.known());
    if rows.len() > height {
        rows = rows_for(state.known() & app.shown());
    }
    let selected = rows
        .iter()
        .position(|row| row.channel == Some(app.selected))
        .unwrap_or(0);
    let scrolled_out = (selected + 1).saturating_sub(height);
    let lines = rows.into_iter().skip(scrolled_out).map(|row| row.line);
    fit::lines(lines.collect(), inner, buffer);
}

/// The bits are compared with this state, so that those of the last change stay highlighted until
/// the next one, however many payloads repeat.
fn state_before_last_event(app: &App) -> State {
    let history = app.current();
    let last_event = history.notable_up_to(app.serial).last();
    history.state_at(last_event.and_then(|serial| serial.checked_sub(1)))
}

/// A row for each of the `channels`, under the heading of its stream.
fn rows(model: &Model, channels: ChannelSet, before: &State, now: &State) -> Vec<Row> {
    let mut rows = Vec::new();
    for stream in model.streams {
        let in_stream = stream.all() & channels;
        if in_stream.is_empty() {
            continue;
        }
        let style = theme::of_direction(stream.direction()).bold();
        rows.push(Row {
            channel: None,
            line: Line::styled(heading(stream), style),
        });
        for channel in model.each(in_stream) {
            rows.push(Row {
                channel: Some(channel.index()),
                line: channel_line(model, channel, before, now),
            });
        }
    }
    rows
}

fn channel_line(model: &Model, channel: &Channel, before: &State, now: &State) -> Line<'static> {
    let raw = now.raw(channel);
    let changed_bits = before.get(channel).map_or(0, |old| old ^ raw);
    let mut line = if model.has_raw_byte(channel) {
        bit_line(channel, raw, changed_bits)
    } else {
        named_line(channel, raw)
    };
    if changed_bits != 0 {
        line.push_span(Span::styled(" ◀", theme::of_channel(channel)));
    }
    line
}

fn heading(stream: &Stream) -> String {
    match stream.report_id {
        Some(id) => format!("{} id {id:#04x}", stream.carrier),
        None => stream.carrier.to_string(),
    }
}

/// A control that a report descriptor names has its value in place of its bits.
fn named_line(channel: &Channel, raw: u16) -> Line<'static> {
    let name = Span::styled(format!("{:>9} ", channel.name()), theme::FAINT);
    name + Span::styled(channel.value(raw).to_string(), theme::STRONG)
}

fn bit_line(channel: &Channel, raw: u16, changed_bits: u16) -> Line<'static> {
    let name = channel.name().rsplit('_').next().unwrap_or_default();
    let name = Span::styled(format!("{name:>5} "), theme::FAINT);
    let mut line = name + Span::styled(channel.raw_hex(raw), theme::STRONG);
    // A request's value and index are too wide for their bits to fit.
    if [Place::VALUE, Place::INDEX].contains(&channel.place) {
        return line;
    }
    for bit in (0..u8::BITS).rev() {
        let mask = 1 << bit;
        let is_set = raw & mask != 0;
        let style = if changed_bits & mask != 0 {
            theme::of_channel(channel).bold().patch(theme::SELECTED)
        } else if is_set {
            theme::PLAIN
        } else {
            theme::FAINT
        };
        let starts_nibble = bit % 4 == 3;
        if starts_nibble {
            line.push_span(" ");
        }
        let digit = if is_set { "1" } else { "0" };
        line.push_span(Span::styled(digit, style));
    }
    line
}
