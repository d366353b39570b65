//! The controller as it was at the cursor. Its channels' roles decide which parts it has.
//!
//! - [`panel`]: what the game shows, which is readouts, gauges, lamps and motors.
//! - [`handles`]: the notched handles and the analogue brake.
//! - [`buttons`]: the D-pad, the buttons and the pedal.

mod buttons;
mod handles;
mod panel;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

pub(super) use self::handles::NOTCHES;
pub(super) use self::panel::{GAUGE_LED, MOTOR_ON};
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
    /// By how many km/h the speed is over its limit, if it is.
    excess_speed: Option<u16>,
    width: usize,
}

/// A channel, and its level at the cursor if it has one yet.
#[derive(Clone, Copy)]
struct Reading {
    channel: &'static Channel,
    level: Option<Level>,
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
        excess_speed: app.current().excess_speed(state),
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
    space_out(&mut parts, inner.height.into());
    fit::lines(parts.concat(), inner, buffer);
}

/// Puts up to two blank lines above each part, from the bottom up, as far as there is room.
fn space_out(parts: &mut [CabLines], height: usize) {
    let used = parts.iter().map(Vec::len).sum();
    let blank_lines = height.saturating_sub(used).min(2 * parts.len());
    let bottom_up = (0..parts.len()).rev();
    for place in bottom_up.cycle().take(blank_lines) {
        parts[place].insert(0, Line::default());
    }
}

/// Takes the place of the cab or the bits once the controller has been unplugged.
pub(super) fn unplugged(app: &App, time: Time, area: Rect, buffer: &mut Buffer) {
    let title = if app.model().is_tableless() {
        "Bits"
    } else {
        "Cab"
    };
    let inner = side_pane(title, area, buffer);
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
    let centred = lines.into_iter().map(Line::centered).collect();
    fit::lines(centred, inner, buffer);
}

impl Cab<'_> {
    /// The readings of the channels in some roles.
    fn readings(&self, roles: &[Role]) -> Vec<Reading> {
        self.model
            .each(self.channels)
            .filter(|channel| roles.contains(&channel.role()))
            .map(|channel| Reading {
                channel,
                level: self.state.level(channel),
            })
            .collect()
    }

    /// The reading of the channel in a role, if there is exactly one.
    fn only_reading(&self, role: Role) -> Option<Reading> {
        match self.readings(&[role])[..] {
            [only] => Some(only),
            _ => None,
        }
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
        self.readings(&roles)
            .into_iter()
            .filter(|reading| reading.channel.is_numeric())
            .map(|reading| self.name_and_value(reading))
            .collect()
    }

    fn name_and_value(&self, reading: Reading) -> Line<'static> {
        let name = Span::styled(reading.channel.name(), theme::FAINT);
        self.spread(name, reading.value())
    }

    /// A name on the left and its value on the right of one line. A long name is cut so that the
    /// value fits.
    fn spread(&self, left: Span<'static>, right: Span<'static>) -> Line<'static> {
        let beside_value = self.width.saturating_sub(right.width() + 1);
        let room = beside_value.max(self.width / 2);
        let left = Span::styled(shortened(&left.content, room).into_owned(), left.style);
        let used = left.width() + right.width();
        let gap = self.width.saturating_sub(used).max(1);
        Line::from(vec![left, Span::raw(" ".repeat(gap)), right])
    }
}

impl Reading {
    fn height(self) -> Option<u16> {
        self.level?.height()
    }

    /// The value in words, in red if it is unknown or the emergency brake.
    fn value(self) -> Span<'static> {
        let Some(level) = self.level else {
            return Span::styled("-", theme::FAINT);
        };
        let style = if level == Level::Unknown || self.channel.is_emergency(level) {
            theme::TROUBLE
        } else if level == Level::Transition {
            theme::TRANSITION
        } else {
            theme::STRONG
        };
        Span::styled(self.channel.value_at(level).to_string(), style)
    }
}
