//! The one lane that all the buttons share when rows are short.

use std::collections::BTreeMap;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::put;
use super::theme::{self, HELD, PRESSED};
use super::trace::{EMERGENCY, REST, Series};
use crate::model::{Channel, Model, Role};

/// Drawn where more than one button is pressed.
pub(super) const SEVERAL: char = '+';

/// Draws all the buttons in one row. A press shows its button's letter.
pub(super) fn buttons(model: &Model, series: &[Series], area: Rect, buffer: &mut Buffer) {
    let letters = letters(model);
    for (column, x) in (area.x..area.right()).enumerate() {
        let pressed: Vec<&Series> = series
            .iter()
            .filter(|button| highest(button, column) > Some(0))
            .collect();
        if let Some(first) = pressed.first() {
            let glyph = match letters.get(&first.channel.index()) {
                Some(letter) if pressed.len() == 1 => *letter,
                _ => SEVERAL,
            };
            let is_held = |button: &&Series| button.spans[column].range == Some((1, 1));
            let emphasis = if pressed.iter().all(is_held) {
                HELD
            } else {
                PRESSED
            };
            let style = theme::of_channel(first.channel).patch(emphasis);
            put(buffer, x, area.y, glyph, style);
        } else if series
            .iter()
            .any(|button| highest(button, column).is_some())
        {
            put(buffer, x, area.y, REST, theme::FAINT);
        }
    }
}

/// A button's highest level in a column, if it has a value there.
fn highest(button: &Series, column: usize) -> Option<u16> {
    let (_, high) = button.spans.get(column)?.range?;
    Some(high)
}

/// A different letter for each button, by its index.
pub(super) fn letters(model: &Model) -> BTreeMap<usize, char> {
    let mut buttons: Vec<_> = model.each(model.with_role(Role::Button)).collect();
    buttons.sort_by_key(|button| button.short_name().len());
    let mut letters = BTreeMap::new();

    // Of the buttons with one initial, the one with the shortest name keeps it.
    let mut others = Vec::new();
    for button in buttons {
        match choices(button).next() {
            Some(initial) if is_free(initial, &letters) => {
                letters.insert(button.index(), initial);
            }
            _ => others.push(button),
        }
    }
    // The others take any free letter but the emergency brake's.
    for button in others {
        let free = choices(button).find(|&letter| letter != EMERGENCY && is_free(letter, &letters));
        if let Some(letter) = free {
            letters.insert(button.index(), letter);
        }
    }
    letters
}

/// The characters of a button's name in capitals, and then the alphabet.
fn choices(button: &Channel) -> impl Iterator<Item = char> {
    let own = button.short_name().chars();
    own.map(|letter| letter.to_ascii_uppercase())
        .chain('A'..='Z')
}

fn is_free(letter: char, letters: &BTreeMap<usize, char>) -> bool {
    letter.is_ascii_alphanumeric() && !letters.values().any(|taken| *taken == letter)
}
