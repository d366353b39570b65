//! What the game shows: readouts, LED gauges, lamps and motors.

use ratatui::text::{Line, Span};

use super::{Cab, CabLines, Reading};
use crate::model::{Level, Role};
use crate::text::{padded, screen_width, shortened};
use crate::tui::draw::fit::flowed;
use crate::tui::draw::theme;

/// Each row of the digits 0 to 9, three cells to a digit.
const SEGMENTS: [&str; 3] = [
    "┏━┓  ╻╺━┓╺━┓╻ ╻┏━╸┏━╸╺━┓┏━┓┏━┓",
    "┃ ┃  ┃┏━┛╺━┫┗━┫┗━┓┣━┓  ┃┣━┫┗━┫",
    "┗━┛  ╹┗━╸╺━┛  ╹╺━┛┗━┛  ╹┗━┛╺━┛",
];
pub(in crate::tui::draw) const GAUGE_LED: char = '▊';
pub(in crate::tui::draw) const MOTOR_ON: char = '≋';
const DIGIT_WIDTH: usize = 3;
/// A gauge's name is left out if it would have to be cut to fewer columns than this.
const MIN_GAUGE_LABEL_WIDTH: usize = 5;
const MAX_GAUGE_LABEL_WIDTH: usize = 9;
/// The Shinkansen's short gauge warns of the speed limit, and its long gauge shows the speed. A
/// gauge of at most this many LEDs is drawn as the short one.
const MAX_WARNING_LEDS: usize = 10;
/// From this width on, the digits of a readout have gaps between them.
const WIDTH_FOR_GAPS: usize = 30;

impl Cab<'_> {
    /// The speed and its limit in large digits, if the model has one of each.
    pub(super) fn readouts(&self) -> CabLines {
        let Some(speed) = self.only_reading(Role::Speed) else {
            return CabLines::new();
        };
        let Some(limit) = self.only_reading(Role::SpeedLimit) else {
            return CabLines::new();
        };
        let speed_title = match self.excess_speed {
            Some(excess) => {
                let alarm = theme::TROUBLE.patch(theme::SELECTED);
                Span::styled(format!(" {excess} over "), alarm)
            }
            None => Span::styled("speed km/h", theme::FAINT),
        };
        let titles = self.spread(speed_title, Span::styled("ATC limit", theme::FAINT));
        let gap = if self.width >= WIDTH_FOR_GAPS {
            " "
        } else {
            ""
        };
        let mut lines = vec![titles];
        for row in 0..SEGMENTS.len() {
            let mut speed_digits = digits(speed, row, gap);
            if self.excess_speed.is_some() {
                speed_digits.style = theme::TROUBLE;
            }
            lines.push(self.spread(speed_digits, digits(limit, row, gap)));
        }
        lines
    }

    pub(super) fn gauges(&self) -> CabLines {
        let gauges = self.readings(&[Role::Gauge]);
        gauges.into_iter().map(|gauge| self.gauge(gauge)).collect()
    }

    fn gauge(&self, gauge: Reading) -> Line<'static> {
        let leds = usize::from(gauge.channel.top());
        let lit = usize::from(gauge.height().unwrap_or(0));
        let label = gauge_label(gauge.channel.name(), self.width.saturating_sub(leds));
        let lit_leds = if leds <= MAX_WARNING_LEDS {
            Span::styled(theme::ON.to_string().repeat(lit), theme::TRANSITION)
        } else {
            Span::styled(
                GAUGE_LED.to_string().repeat(lit),
                theme::of_channel(gauge.channel),
            )
        };
        let other_leds = if gauge.level == Some(Level::Unknown) {
            Span::styled("?".repeat(leds - lit), theme::TROUBLE)
        } else {
            Span::styled("·".repeat(leds - lit), theme::FAINT)
        };
        Line::from(vec![
            Span::styled(label, theme::FAINT),
            lit_leds,
            other_leds,
        ])
    }

    /// The lamps, and below them the motors.
    pub(super) fn lamps(&self) -> CabLines {
        let mut lines = flowed(self.indicators(Role::Lamp), self.width);
        let motors = self.indicators(Role::Motor);
        if !motors.is_empty() {
            // The word is written once, and not in each motor's name.
            let mut pieces = vec![Span::styled("rumble", theme::FAINT)];
            for motor in motors {
                let name = motor.content.replace("rumble ", "");
                pieces.push(Span::styled(name, motor.style));
            }
            lines.extend(flowed(pieces, self.width));
        }
        lines
    }

    /// An indicator for each level above off of the channels in a role, unless they are numbers.
    fn indicators(&self, role: Role) -> Vec<Span<'static>> {
        let mut indicators = Vec::new();
        for reading in self.readings(&[role]) {
            if reading.channel.is_numeric() {
                continue;
            }
            for height in 1..=reading.channel.top() {
                indicators.push(indicator(reading, height));
            }
        }
        indicators
    }
}

/// A named light that is on while its channel is at this height.
fn indicator(Reading { channel, level }: Reading, height: u16) -> Span<'static> {
    let name = if channel.is_switch() {
        channel.name().trim_end_matches("_lamp").replace('_', " ")
    } else {
        channel.value_at(Level::At(height)).to_string()
    };
    let is_on = level == Some(Level::At(height));
    let lit = theme::of_channel(channel).bold();
    let (glyph, style) = match level {
        Some(Level::Unknown) => ('?', theme::TROUBLE),
        _ if is_on && channel.role() == Role::Motor => (MOTOR_ON, lit),
        _ if is_on => (theme::ON, lit),
        _ => (theme::OFF, theme::FAINT),
    };
    Span::styled(format!("{glyph} {name}"), style)
}

/// The last word of a gauge's name, in at most `room` columns.
fn gauge_label(full_name: &str, room: usize) -> String {
    let name = match full_name.rsplit('_').next() {
        Some(last_word) if last_word.starts_with(char::is_alphabetic) => last_word,
        _ => full_name,
    };
    if room <= screen_width(name).min(MIN_GAUGE_LABEL_WIDTH) {
        return String::new();
    }
    let label = format!("{} ", shortened(name, room - 1));
    padded(&label, room.min(MAX_GAUGE_LABEL_WIDTH))
}

/// One row of a three-digit readout.
fn digits(Reading { channel, level }: Reading, row: usize, gap: &str) -> Span<'static> {
    let (text, style) = match level {
        Some(Level::At(number)) => (format!("{number:>3}"), theme::of_channel(channel).bold()),
        Some(Level::Unknown) => ("???".to_owned(), theme::TROUBLE),
        _ => ("···".to_owned(), theme::FAINT),
    };
    let cells: Vec<String> = text.chars().map(|digit| large_digit(digit, row)).collect();
    Span::styled(cells.join(gap), style)
}

/// One row of a large digit. Any other character is drawn at its own size, in the middle.
fn large_digit(character: char, row: usize) -> String {
    let Some(digit) = character.to_digit(10) else {
        let middle = if row == 1 { character } else { ' ' };
        return format!("{middle:^DIGIT_WIDTH$}");
    };
    let start = digit as usize * DIGIT_WIDTH;
    SEGMENTS[row]
        .chars()
        .skip(start)
        .take(DIGIT_WIDTH)
        .collect()
}
