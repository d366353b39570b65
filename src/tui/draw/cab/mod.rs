//! The controller as it was at the cursor. What a model's cab has follows from its channels' roles.

mod controls;
mod panel;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Borders, Paragraph, Widget};

use super::{pane, theme};
use crate::model::{Channel, Level, Model, Role, State};

/// What the parts of the cab are drawn from.
struct Cab<'a> {
    model: &'static Model,
    state: &'a State,
    width: usize,
}

type Lines = Vec<Line<'static>>;

pub(super) fn cab(model: &'static Model, state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = pane(Line::styled(" Cab ", theme::STRONG), Borders::TOP | Borders::LEFT, area, buffer)
        .inner(Margin::new(1, 0));
    if inner.is_empty() {
        return;
    }
    let cab = Cab { model, state, width: inner.width.into() };
    let mut parts = vec![
        cab.readouts(),
        cab.gauges(),
        cab.lamps(),
        cab.numbers(),
        cab.analogue_brake(),
        cab.handles(),
        cab.pad_and_buttons(),
    ];
    parts.retain(|part| !part.is_empty());
    // Blank lines go between the parts, from the bottom up, as far as there is room.
    let spare = usize::from(inner.height).saturating_sub(parts.iter().map(Vec::len).sum());
    let count = parts.len();
    for place in (0..count).rev().cycle().take(spare.min(2 * count)) {
        parts[place].insert(0, Line::default());
    }
    Paragraph::new(parts.concat()).render(inner, buffer);
}

impl Cab<'_> {
    /// The channels in some roles, each with its level if it has one yet.
    fn channels(&self, roles: &[Role]) -> Vec<(&'static Channel, Option<Level>)> {
        let channels = self.model.channels().iter().filter(|channel| roles.contains(&channel.role()));
        channels.map(|channel| (channel, self.state.level(channel))).collect()
    }

    /// The quantities that the other parts have no picture for.
    fn numbers(&self) -> Lines {
        let mut roles = vec![Role::Number, Role::Motor];
        roles.extend([Role::Speed, Role::SpeedLimit].into_iter().filter(|_| self.readouts().is_empty()));
        roles.extend(self.analogue_brake().is_empty().then_some(Role::Position));
        let numbers = self.channels(&roles).into_iter().filter(|(channel, _)| channel.is_numeric());
        numbers
            .map(|(channel, level)| {
                self.spread(Span::styled(channel.name(), theme::FAINT), named(channel, level))
            })
            .collect()
    }

    /// Something on the left and something on the right of one line.
    fn spread(&self, left: Span<'static>, right: Span<'static>) -> Line<'static> {
        let gap = Span::raw(" ".repeat(self.width.saturating_sub(left.width() + right.width())));
        Line::from(vec![left, gap, right])
    }
}

/// Lays pieces out in lines of at most `width`, with `gap` spaces between them.
fn flow(pieces: impl IntoIterator<Item = Span<'static>>, width: usize, gap: usize) -> Lines {
    let mut lines = Lines::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if line.width() + gap + piece.width() <= width => {
                line.extend([Span::raw(" ".repeat(gap)), piece])
            }
            _ => lines.push(piece.into()),
        }
    }
    lines
}

/// A channel's value in its own style.
fn named(channel: &Channel, level: Option<Level>) -> Span<'static> {
    let Some(level) = level else { return Span::styled("-", theme::FAINT) };
    let name = channel.value_at(level).to_string();
    let style = match level {
        _ if level == Level::Unknown || name == "emergency" => theme::TROUBLE,
        Level::Transition => theme::TRANSITION,
        _ => theme::STRONG,
    };
    Span::styled(name, style)
}
