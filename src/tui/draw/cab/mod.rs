//! The controller as it was at the cursor. Its channels' roles decide which parts it has.
//!
//! [`panel`] makes the lines for what the game shows, and [`controls`] those for what the driver holds.
//! [`cab`] stacks the parts that the model has.

mod controls;
mod panel;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::side_pane;
use super::{fit, theme};
use crate::model::{Channel, ChannelSet, Level, Model, Role, State};
use crate::text::shortened;
use crate::time::Time;
use crate::tui::app::App;

/// What the parts of the cab are drawn from.
struct Cab<'a> {
    model: &'static Model,
    channels: ChannelSet,
    state: &'a State,
    width: usize,
}

type CabLines = Vec<Line<'static>>;

pub(super) fn cab(app: &App, state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = side_pane("Cab", area, buffer);
    if inner.is_empty() {
        return;
    }
    let cab = Cab {
        model: app.model(),
        channels: app.channels(),
        state,
        width: inner.width.into(),
    };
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
    fit::lines(parts.concat(), inner, buffer);
}

/// Takes the place of the cab or the bits once the controller has been unplugged.
pub(super) fn unplugged(app: &App, time: Time, area: Rect, buffer: &mut Buffer) {
    let inner = side_pane(
        if app.model().is_tableless() {
            "Bits"
        } else {
            "Cab"
        },
        area,
        buffer,
    );
    let mut lines = vec![
        Line::default(),
        Line::styled("unplugged", theme::STRONG.patch(theme::TRANSITION)),
        Line::styled(format!("at {}", time.brief()), theme::FAINT),
    ];
    if app.store.histories.len() > 1 {
        lines.extend([
            Line::default(),
            Line::styled("Tab switches controller", theme::FAINT),
        ]);
    }
    fit::lines(
        lines.into_iter().map(Line::centered).collect(),
        inner,
        buffer,
    );
}

impl Cab<'_> {
    /// The channels in some roles, each with its level if it has one yet.
    fn channels(&self, roles: &[Role]) -> Vec<(&'static Channel, Option<Level>)> {
        let channels = self
            .model
            .each(self.channels)
            .filter(|channel| roles.contains(&channel.role()));
        channels
            .map(|channel| (channel, self.state.level(channel)))
            .collect()
    }

    /// The numeric channels that no other part of the cab shows.
    fn numbers(&self) -> CabLines {
        let mut roles = vec![Role::Number, Role::Motor];
        if self.readouts().is_empty() {
            roles.extend([Role::Speed, Role::SpeedLimit]);
        }
        if self.analogue_brake().is_empty() {
            roles.push(Role::Position);
        }
        let numbers = self
            .channels(&roles)
            .into_iter()
            .filter(|(channel, _)| channel.is_numeric());
        numbers
            .map(|(channel, level)| self.reading(channel, level))
            .collect()
    }

    /// A channel's name and value on one line.
    fn reading(&self, channel: &Channel, level: Option<Level>) -> Line<'static> {
        self.spread(
            Span::styled(channel.name(), theme::FAINT),
            named(channel, level),
        )
    }

    /// A name on the left and its value on the right of one line. A long name is cut so that the value fits.
    fn spread(&self, left: Span<'static>, right: Span<'static>) -> Line<'static> {
        let room = self
            .width
            .saturating_sub(right.width() + 1)
            .max(self.width / 2);
        let left = Span::styled(shortened(&left.content, room).into_owned(), left.style);
        let gap = self
            .width
            .saturating_sub(left.width() + right.width())
            .max(1);
        Line::from(vec![left, Span::raw(" ".repeat(gap)), right])
    }
}

/// A channel's value, in red if it is unknown or the emergency brake.
fn named(channel: &Channel, level: Option<Level>) -> Span<'static> {
    let Some(level) = level else {
        return Span::styled("-", theme::FAINT);
    };
    let name = channel.value_at(level).to_string();
    let style = match level {
        _ if level == Level::Unknown || theme::is_emergency(channel, level) => theme::TROUBLE,
        Level::Transition => theme::TRANSITION,
        _ => theme::STRONG,
    };
    Span::styled(name, style)
}
