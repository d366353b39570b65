//! Colour for terminals.

use std::fmt::{self, Display};

use anstyle::{AnsiColor, Style};

use crate::usb::Direction;

/// The role of a piece of text, which decides its colour. Only the terminal's named colours are
/// used, so the text is readable in every theme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    Strong,
    Faint,
    Input,
    Output,
    Good,
    Warning,
    Bad,
}

impl Tone {
    pub const fn of(direction: Direction) -> Self {
        match direction {
            Direction::Input => Self::Input,
            Direction::Output => Self::Output,
        }
    }

    fn style(self) -> Style {
        match self {
            Self::Plain => Style::new(),
            Self::Strong => Style::new().bold(),
            Self::Faint => Style::new().dimmed(),
            Self::Input => AnsiColor::Cyan.on_default(),
            Self::Output => AnsiColor::Magenta.on_default(),
            Self::Good => AnsiColor::Green.on_default(),
            Self::Warning => AnsiColor::Yellow.on_default().bold(),
            Self::Bad => AnsiColor::Red.on_default().bold(),
        }
    }
}

/// Paints text, or leaves it plain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Painter {
    pub is_coloured: bool,
}

impl Painter {
    pub fn paint<T: Display>(self, tone: Tone, text: T) -> impl Display + use<T> {
        let style = if self.is_coloured {
            tone.style()
        } else {
            Style::new()
        };
        Painted { style, text }
    }
}

struct Painted<T> {
    style: Style,
    text: T,
}

impl<T: Display> Display for Painted<T> {
    /// A width in the format pads the text, and does not count the colour codes.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.style)?;
        self.text.fmt(f)?;
        write!(f, "{:#}", self.style)
    }
}
