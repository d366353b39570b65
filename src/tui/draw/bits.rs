//! The bytes at the cursor, bit by bit. This takes the cab's place for a device that has no table.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::side_pane;
use super::{fit, theme};
use crate::model::{Channel, ChannelSet, Place, State, Stream};
use crate::tui::app::App;

pub(super) fn bits(app: &App, state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = side_pane("Bits", area, buffer);
    let (history, model) = (app.current(), app.model());
    // The bits of the last change stay highlighted until the next one, however many payloads repeat.
    let last_change = history.notable[..history
        .notable
        .partition_point(|serial| Some(*serial) <= app.serial)]
        .last();
    let before = history.state_at(last_change.and_then(|serial| serial.checked_sub(1)));

    let list = |shown: ChannelSet| {
        let mut lines = Vec::new();
        for stream in model
            .streams
            .iter()
            .filter(|stream| !(stream.all() & shown).is_empty())
        {
            lines.push((
                None,
                Line::styled(
                    heading(stream),
                    theme::of_direction(stream.direction()).bold(),
                ),
            ));
            for channel in model.each(stream.all() & shown) {
                let changed = before
                    .get(channel)
                    .map_or(0, |old| old ^ state.raw(channel));
                let mut line = if model.has_raw_byte(channel) {
                    bit_line(channel, state.raw(channel), changed)
                } else {
                    named_line(channel, state.raw(channel))
                };
                line.extend((changed != 0).then(|| Span::styled(" ◀", theme::of_channel(channel))));
                lines.push((Some(channel.index()), line));
            }
        }
        lines
    };
    let mut lines = list(state.known());
    if lines.len() > inner.height.into() {
        lines = list(state.known() & app.shown());
    }
    let selected = lines
        .iter()
        .position(|(index, _)| *index == Some(app.selected))
        .unwrap_or(0);
    let first = (selected + 1).saturating_sub(inner.height.into());
    fit::lines(
        lines
            .into_iter()
            .skip(first)
            .map(|(_, line)| line)
            .collect(),
        inner,
        buffer,
    );
}

fn heading(stream: &Stream) -> String {
    let id = stream
        .report_id
        .map(|id| format!(" id {id:#04x}"))
        .unwrap_or_default();
    format!("{}{id}", stream.carrier)
}

/// A control that a report descriptor names has its value in place of its bits.
fn named_line(channel: &Channel, raw: u16) -> Line<'static> {
    let name = Span::styled(format!("{:>9} ", channel.name()), theme::FAINT);
    name + Span::styled(channel.value(raw).to_string(), theme::STRONG)
}

fn bit_line(channel: &Channel, raw: u16, changed: u16) -> Line<'static> {
    let name = channel.name().rsplit('_').next().unwrap_or_default();
    let name = Span::styled(format!("{name:>5} "), theme::FAINT);
    let mut line = name + Span::styled(channel.raw_hex(raw), theme::STRONG);
    // A request's value and index are too wide for their bits to fit.
    for bit in (0..u8::BITS)
        .rev()
        .filter(|_| ![Place::VALUE, Place::INDEX].contains(&channel.place))
    {
        let style = match (changed >> bit & 1, raw >> bit & 1) {
            (1, _) => theme::of_channel(channel).bold().patch(theme::SELECTED),
            (_, 1) => theme::PLAIN,
            _ => theme::FAINT,
        };
        if bit % 4 == 3 {
            line.push_span(" ");
        }
        line.push_span(Span::styled((raw >> bit & 1).to_string(), style));
    }
    line
}
