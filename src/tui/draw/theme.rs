//! Styles. Only the terminal's own named colours are used, and never as a background, so that
//! light and dark themes both work.

use ratatui::style::{Color, Modifier, Style};

use crate::analysis::Severity;
use crate::model::{Channel, Role};
use crate::tui::app::Colours;
use crate::usb::Direction;

pub(super) const PLAIN: Style = Style::new();
pub(super) const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub(super) const FAINT: Style = Style::new().add_modifier(Modifier::DIM);
/// For text that is drawn over something faint.
pub(super) const UNFAINT: Style = Style::new().remove_modifier(Modifier::DIM);
pub(super) const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
/// For a letter or an arrow that is true throughout a column, and for one that is true for a part.
pub(super) const HELD: Style = SELECTED;
pub(super) const PRESSED: Style = STRONG;

pub(super) const TRANSITION: Style = Style::new().fg(Color::Yellow);
pub(super) const TROUBLE: Style = STRONG.fg(Color::Red);
pub(super) const FAINT_TROUBLE: Style = FAINT.fg(Color::Red);
pub(super) const MARK: Style = STRONG.fg(Color::Blue);
pub(super) const SPEED: Style = Style::new().fg(Color::Green);
/// The limit has no colour, so that red in the speed's lane always means trouble.
pub(super) const SPEED_LIMIT: Style = Style::new().fg(Color::Reset);

/// A lamp or a switch.
pub(super) const ON: char = '●';
pub(super) const OFF: char = '○';

/// A character in a style.
#[derive(Clone, Copy, Debug)]
pub(super) struct Symbol {
    pub glyph: char,
    pub style: Style,
}

impl Symbol {
    pub const fn new(glyph: char, style: Style) -> Self {
        Self { glyph, style }
    }
}

/// A curve that is only just over its limit has the shape of one that is not, so without colour
/// it is reversed.
pub(super) const fn overspeed(colours: Colours) -> Style {
    match colours {
        Colours::On => TROUBLE,
        Colours::Off => SELECTED,
    }
}

pub(super) const fn of_direction(direction: Direction) -> Style {
    Style::new().fg(match direction {
        Direction::Input => Color::Cyan,
        Direction::Output => Color::Magenta,
    })
}

pub(super) const fn of_channel(channel: &Channel) -> Style {
    match channel.role() {
        Role::Speed | Role::Gauge => SPEED,
        Role::SpeedLimit => SPEED_LIMIT,
        _ => of_direction(channel.direction()),
    }
}

pub(super) const fn of_severity(severity: Severity) -> Symbol {
    match severity {
        Severity::Error => Symbol::new('✗', TROUBLE),
        Severity::Warning => Symbol::new('!', STRONG.fg(Color::Yellow)),
        Severity::Note => Symbol::new('i', STRONG.fg(Color::Blue)),
    }
}

/// The D-pad's directions, in the order of every model's table.
pub(super) const ARROWS: [char; 9] = ['·', '↑', '↗', '→', '↘', '↓', '↙', '←', '↖'];
