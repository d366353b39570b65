//! What the colours and marks of the lanes and the axis mean.

use ratatui::text::{Line, Span};

use super::{fit, theme, trace};
use crate::analysis::Severity;
use crate::model::Model;
use crate::usb::Direction;

/// Each mark in its own style, in lines of at most `width` columns.
pub(super) fn legend(model: &Model, width: u16) -> Vec<Line<'static>> {
    let [input, output] = Direction::BOTH.map(theme::of_direction);
    let findings = [
        (Severity::Error, "error"),
        (Severity::Warning, "warning"),
        (Severity::Note, "note"),
    ];
    let marks = [
        ((trace::BAR, input), "cyan: input"),
        ((trace::BAR, output), "magenta: output"),
        ((trace::BAR, theme::FAINT), "faint: only briefly"),
        ((trace::EMERGENCY, theme::TROUBLE), "emergency"),
        (('⠒', theme::SPEED), "green: speed"),
        (('⠂', theme::SPEED_LIMIT), "red: ATC limit"),
        (('⠖', theme::BOTH_CURVES), "yellow: both"),
        ((trace::TRANSITION, theme::TRANSITION), "between notches"),
        ((trace::UNKNOWN, theme::TROUBLE), "unknown value"),
        (('▼', theme::STRONG), "cursor"),
        (('▽', theme::MARK), "mark"),
    ];
    let letters = trace::button_letters(model).into_iter();
    let buttons =
        letters.map(|(index, letter)| ((letter, input), model.channels()[index].short_name()));
    let all = (marks.into_iter())
        .chain(findings.map(|(severity, name)| (theme::of_severity(severity), name)))
        .chain(
            buttons.filter(|((letter, _), name)| !name.eq_ignore_ascii_case(&letter.to_string())),
        )
        .chain([(('+', input), "several buttons")]);
    let pieces =
        all.map(|((mark, style), meaning)| Span::styled(format!("{mark} {meaning} "), style));
    fit::flowed(pieces, usize::from(width) + 1)
}
