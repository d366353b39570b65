//! What the game shows: readouts, LED gauges, lamps and motors.

use ratatui::text::{Line, Span};

use super::{Cab, CabLines};
use crate::model::{Channel, Level, Role};
use crate::text::{padded, screen_width, shortened};
use crate::tui::draw::fit::flowed;
use crate::tui::draw::theme;

/// Each row of the digits 0 to 9, three cells to a digit.
const SEGMENTS: [&str; 3] = [
    "┏━┓  ╻╺━┓╺━┓╻ ╻┏━╸┏━╸╺━┓┏━┓┏━┓",
    "┃ ┃  ┃┏━┛╺━┫┗━┫┗━┓┣━┓  ┃┣━┫┗━┫",
    "┗━┛  ╹┗━╸╺━┛  ╹╺━┛┗━┛  ╹┗━┛╺━┛",
];
const DIGIT_WIDTH: usize = 3;
/// A gauge's name is left out if it would have to be cut to fewer columns than this.
const MIN_GAUGE_LABEL_WIDTH: usize = 5;

impl Cab<'_> {
    pub(super) fn readouts(&self) -> CabLines {
        let (&[speed], &[limit]) = (
            &self.channels(&[Role::Speed])[..],
            &self.channels(&[Role::SpeedLimit])[..],
        ) else {
            return CabLines::new();
        };
        let gap = if self.width >= 30 { " " } else { "" };
        let row = |row| self.spread(digits(speed, row, gap), digits(limit, row, gap));
        let titles = self.spread(
            Span::styled("speed km/h", theme::FAINT),
            Span::styled("ATC limit", theme::FAINT),
        );
        [titles]
            .into_iter()
            .chain((0..SEGMENTS.len()).map(row))
            .collect()
    }

    pub(super) fn gauges(&self) -> CabLines {
        let gauge = |(channel, level): (&Channel, Option<Level>)| {
            let (leds, lit) = (
                usize::from(channel.top()),
                usize::from(level.and_then(Level::height).unwrap_or(0)),
            );
            let last_word = channel.name().rsplit('_').next();
            let name = last_word
                .filter(|word| word.starts_with(char::is_alphabetic))
                .unwrap_or(channel.name());
            let room = self.width.saturating_sub(leds);
            let label = if room > screen_width(name).min(MIN_GAUGE_LABEL_WIDTH) {
                padded(&format!("{} ", shortened(name, room - 1)), room.min(9))
            } else {
                String::new()
            };
            let (dark, dark_style) = if level == Some(Level::Unknown) {
                ("?", theme::TROUBLE)
            } else {
                ("·", theme::FAINT)
            };
            // The Shinkansen's short gauge warns of the speed limit, and its long gauge shows the speed.
            let (glyph, style) = if leds <= 10 {
                ("●", theme::TRANSITION)
            } else {
                ("▊", theme::of_channel(channel))
            };
            Line::from(vec![
                Span::styled(label, theme::FAINT),
                Span::styled(glyph.repeat(lit), style),
                Span::styled(dark.repeat(leds - lit), dark_style),
            ])
        };
        self.channels(&[Role::Gauge])
            .into_iter()
            .map(gauge)
            .collect()
    }

    pub(super) fn lamps(&self) -> CabLines {
        let lamps = |(channel, level): (&Channel, Option<Level>)| -> Vec<Span<'static>> {
            let lamp = |place: u16| {
                let name = if channel.is_switch() {
                    channel.name().trim_end_matches("_lamp").replace('_', " ")
                } else {
                    channel.value_at(Level::At(place)).to_string()
                };
                match level {
                    Some(Level::Unknown) => Span::styled(format!("? {name}"), theme::TROUBLE),
                    Some(Level::At(lit)) if lit == place => {
                        let glyph = if channel.role() == Role::Motor {
                            '≋'
                        } else {
                            '●'
                        };
                        Span::styled(format!("{glyph} {name}"), theme::of_channel(channel).bold())
                    }
                    _ => Span::styled(format!("○ {name}"), theme::FAINT),
                }
            };
            (1..=channel.top())
                .filter(|_| !channel.is_numeric())
                .map(lamp)
                .collect()
        };
        let mut motors = self
            .channels(&[Role::Motor])
            .into_iter()
            .flat_map(lamps)
            .peekable();
        let label = motors.peek().map(|_| Span::styled("rumble", theme::FAINT));
        let motors =
            motors.map(|motor| Span::styled(motor.content.replace("rumble ", ""), motor.style));
        let lamps = self.channels(&[Role::Lamp]).into_iter().flat_map(lamps);
        [
            flowed(lamps, self.width),
            flowed(label.into_iter().chain(motors), self.width),
        ]
        .concat()
    }
}

/// One row of a three-digit readout.
fn digits((channel, level): (&Channel, Option<Level>), row: usize, gap: &str) -> Span<'static> {
    let (text, style) = match level {
        Some(Level::At(number)) => (format!("{number:>3}"), theme::of_channel(channel).bold()),
        Some(Level::Unknown) => ("???".to_owned(), theme::TROUBLE),
        _ => ("···".to_owned(), theme::FAINT),
    };
    let cells = |character: char| match character.to_digit(10) {
        Some(digit) => SEGMENTS[row]
            .chars()
            .skip(digit as usize * DIGIT_WIDTH)
            .take(DIGIT_WIDTH)
            .collect(),
        None => format!("{:^DIGIT_WIDTH$}", if row == 1 { character } else { ' ' }),
    };
    Span::styled(
        text.chars().map(cells).collect::<Vec<String>>().join(gap),
        style,
    )
}
