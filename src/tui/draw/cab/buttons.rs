//! The D-pad, the buttons and the pedal.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Cab, CabLines, Reading};
use crate::model::{Channel, Level, Role};
use crate::tui::draw::fit::flowed;
use crate::tui::draw::theme;

/// The D-pad's levels in three rows, laid out as its directions are.
const PAD: [[u16; 3]; 3] = [[8, 1, 2], [7, 0, 3], [6, 5, 4]];
const PAD_CENTRE: u16 = 0;
const PAD_WIDTH: usize = 7;

impl Cab<'_> {
    /// The D-pad, if there is one, with the buttons to its right.
    pub(super) fn pad_and_buttons(&self) -> CabLines {
        let buttons = self.buttons_in_order().into_iter().map(button);
        let Some(pad) = self.readings(&[Role::Dpad]).pop() else {
            return flowed(buttons, self.width);
        };
        let mut button_rows = flowed(buttons, self.width.saturating_sub(PAD_WIDTH));
        if button_rows.len() < PAD.len() {
            button_rows.resize(PAD.len(), Line::default());
        }
        let mut lines = CabLines::new();
        for (row, buttons) in button_rows.into_iter().enumerate() {
            let mut line = pad_row(pad, row);
            line.extend(buttons);
            lines.push(line);
        }
        lines
    }

    /// The buttons with a single letter in the order of the alphabet, the others, and the pedal.
    fn buttons_in_order(&self) -> Vec<Reading> {
        let (mut buttons, with_words): (Vec<_>, Vec<_>) = self
            .readings(&[Role::Button])
            .into_iter()
            .partition(|button| has_one_letter(button.channel));
        buttons.sort_by_key(|button| button.channel.short_name());
        buttons.extend(with_words);
        buttons.extend(self.readings(&[Role::Pedal]));
        buttons
    }
}

fn has_one_letter(button: &Channel) -> bool {
    button.short_name().len() == 1
}

fn button(Reading { channel, level }: Reading) -> Span<'static> {
    let name = if has_one_letter(channel) {
        channel.short_name().to_uppercase()
    } else {
        channel.short_name().to_owned()
    };
    match level {
        Some(Level::At(1)) => Span::styled(name, pressed_style(channel)),
        Some(Level::Unknown) => Span::styled(name + "?", theme::TROUBLE),
        _ => Span::styled(name, theme::FAINT),
    }
}

/// One row of the D-pad, in [`PAD_WIDTH`] columns. Rows below the pad are blank.
fn pad_row(pad: Reading, row: usize) -> Line<'static> {
    let mut line = Line::default();
    if let Some(ways) = PAD.get(row) {
        for &way in ways {
            line.push_span(arrow(pad, way));
            line.push_span(" ");
        }
    }
    line.push_span(" ".repeat(PAD_WIDTH - line.width()));
    line
}

fn arrow(pad: Reading, way: u16) -> Span<'static> {
    let glyph = theme::ARROWS[usize::from(way)].to_string();
    match pad.level {
        Some(Level::Unknown) if way == PAD_CENTRE => Span::styled("?", theme::TROUBLE),
        Some(Level::At(held)) if held == way && way != PAD_CENTRE => {
            Span::styled(glyph, pressed_style(pad.channel))
        }
        _ => Span::styled(glyph, theme::FAINT),
    }
}

fn pressed_style(channel: &Channel) -> Style {
    theme::of_channel(channel).bold().patch(theme::SELECTED)
}
