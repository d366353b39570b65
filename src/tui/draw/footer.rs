//! The bottom row: a notice, or else hints at the keys.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::canvas::clear;
use super::{fit, theme};
use crate::tui::app::{App, Motion, Notice};

/// Some keys, and what they do.
type Hint = (&'static str, &'static str);

/// The usual hints, from the most important down. As many as fit are shown.
const HINTS: [Hint; 10] = [
    ("←→", "move"),
    ("+-", "zoom"),
    (",.", "change"),
    ("/", "search"),
    ("space", "play"),
    ("m", "mark"),
    ("↑↓", "lane"),
    ("g", "go to"),
    ("f", "fit"),
    ("[]", "finding"),
];
const RANGE_HINTS: [Hint; 4] = [
    ("F", "fit it"),
    ("s", "save"),
    ("r", "replay"),
    ("Esc", "unmark"),
];
const MATCH_HINTS: [Hint; 3] = [("nN", "match"), ("M", "mark it"), ("Esc", "unshade")];
const ATTACHED_HINTS: [Hint; 1] = [("r", "replay")];
const REPLAY_HINTS: [Hint; 1] = [("Esc", "stop the replay")];
/// These hints end the row, and are never left out.
const LAST_HINTS: [Hint; 2] = [("?", "keys"), ("q", "quit")];

pub(super) fn footer(app: &App, area: Rect, buffer: &mut Buffer) {
    match &app.notice {
        Some(shown) => notice(shown, area, buffer),
        None => hints(app, area.width).render(area, buffer),
    }
}

/// Draws a notice on a row. A long one covers as many rows above as it needs.
pub(super) fn notice(notice: &Notice, row: Rect, buffer: &mut Buffer) {
    let style = if notice.is_trouble {
        theme::TROUBLE
    } else {
        theme::STRONG
    };
    let width = row.width.saturating_sub(2);
    let lines = fit::paragraph(&notice.text, style, width);
    let height = lines.len().min(row.y.into()) as u16;
    let area = Rect {
        y: row.bottom() - height,
        height,
        ..row
    };
    let text_area = Rect {
        x: area.x + 1,
        width,
        ..area
    };
    clear(area, buffer);
    fit::lines(lines, text_area, buffer);
}

fn hints(app: &App, width: u16) -> Line<'static> {
    let mut line = Line::default();
    let mut used: usize = LAST_HINTS.into_iter().map(hint_width).sum();
    for hint in offered_hints(app) {
        used += hint_width(hint);
        if used > width.into() {
            break;
        }
        line.extend(hint_spans(hint));
    }
    line.extend(LAST_HINTS.into_iter().flat_map(hint_spans));
    line
}

fn offered_hints(app: &App) -> Vec<Hint> {
    if app.motion == Motion::Replaying {
        return REPLAY_HINTS.to_vec();
    }
    let first: &[Hint] = if app.mark.is_some() {
        &RANGE_HINTS
    } else if app.matches.is_some() {
        &MATCH_HINTS
    } else if app.is_attached() {
        &ATTACHED_HINTS
    } else {
        &[]
    };
    [first, &HINTS].concat()
}

fn hint_spans((keys, action): Hint) -> [Span<'static>; 2] {
    [
        Span::styled(format!(" {keys}"), theme::STRONG),
        Span::styled(format!(" {action} "), theme::FAINT),
    ]
}

fn hint_width(hint: Hint) -> usize {
    hint_spans(hint).iter().map(Span::width).sum()
}
