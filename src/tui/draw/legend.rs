//! What the colours and marks of the lanes and the axis mean.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::theme::{self, Symbol};
use super::{axis, buttons, fit, trace};
use crate::analysis::Severity;
use crate::model::Model;
use crate::usb::Direction;

const INPUT: Style = theme::of_direction(Direction::Input);
const OUTPUT: Style = theme::of_direction(Direction::Output);

/// The symbols that are the same for every model, with their meanings.
const SYMBOLS: [(Symbol, &str); 14] = [
    (Symbol::new(trace::BAR, INPUT), "cyan: input"),
    (Symbol::new(trace::BAR, OUTPUT), "magenta: output"),
    (Symbol::new(trace::BAR, theme::FAINT), "faint: only briefly"),
    (Symbol::new(trace::EMERGENCY, theme::TROUBLE), "emergency"),
    (Symbol::new('⠒', theme::SPEED), "green: speed"),
    (Symbol::new('⠂', theme::SPEED_LIMIT), "red: ATC limit"),
    (Symbol::new('⠖', theme::BOTH_CURVES), "yellow: both"),
    (
        Symbol::new(trace::TRANSITION, theme::TRANSITION),
        "between notches",
    ),
    (Symbol::new(trace::UNKNOWN, theme::TROUBLE), "unknown value"),
    (axis::CURSOR, "cursor"),
    (axis::MARK, "mark"),
    (theme::of_severity(Severity::Error), "error"),
    (theme::of_severity(Severity::Warning), "warning"),
    (theme::of_severity(Severity::Note), "note"),
];

/// Each symbol in its own style, in lines of at most `width` columns.
pub(super) fn legend(model: &Model, width: u16) -> Vec<Line<'static>> {
    let mut pieces = Vec::new();
    for (symbol, meaning) in SYMBOLS {
        pieces.push(explained(symbol, meaning));
    }
    for (index, letter) in buttons::letters(model) {
        let name = model.channels()[index].short_name();
        let explains_itself = name.eq_ignore_ascii_case(&letter.to_string());
        if !explains_itself {
            pieces.push(explained(Symbol::new(letter, INPUT), name));
        }
    }
    let several = Symbol::new(buttons::SEVERAL, INPUT);
    pieces.push(explained(several, "several buttons"));
    // Each piece ends in a space, which need not fit.
    fit::flowed(pieces, usize::from(width) + 1)
}

fn explained(symbol: Symbol, meaning: &str) -> Span<'static> {
    Span::styled(format!("{} {meaning} ", symbol.glyph), symbol.style)
}
