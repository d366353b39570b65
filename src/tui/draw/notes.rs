//! What a sequence's author wrote beside the row at the cursor.

use std::ops::Range;

use ratatui::text::Line;

use super::{fit, theme};
use crate::sequence::Notes;
use crate::tui::history::History;

/// A ramp's steps all have the line at which it arrives, so the next line may be this many
/// transfers away, and need not be the first that differs.
const LOOK_AHEAD: usize = 1000;

/// The notes of the rows that made a transfer, in lines of at most `width` columns.
pub(super) fn notes(
    notes: &Notes,
    history: &History,
    serial: usize,
    width: u16,
) -> Vec<Line<'static>> {
    let file_lines = lines_of(history, serial);
    let own_line = file_lines.start;
    let now = history.time(serial);
    let mut lines = Vec::new();
    for line in file_lines {
        let Some(note) = notes.of_line(line) else {
            continue;
        };
        let is_reached = note.time <= now;
        let text = match (line == own_line, is_reached) {
            (true, true) => note.text.to_owned(),
            (true, false) => format!("Ramping to line {line}: {}", note.text),
            (false, true) => format!("Line {line}: {}", note.text),
            (false, false) => continue,
        };
        lines.extend(fit::paragraph(&text, theme::PLAIN, width));
    }
    if lines.is_empty() {
        lines.push(Line::styled("This row has no note.", theme::FAINT));
    }
    lines
}

/// The transfer's line, and those that follow it without making a transfer of their own. In a long
/// table, one transfer can have a row for each channel.
fn lines_of(history: &History, serial: usize) -> Range<u64> {
    let own = history.transfers[serial].stamp.frame.0;
    let later = &history.transfers[serial + 1..];
    let nearby = later.iter().take(LOOK_AHEAD);
    let lines = nearby.map(|stored| stored.stamp.frame.0);
    let furthest = own + history.model().channels().len() as u64;
    let end = match lines.filter(|line| *line > own).min() {
        Some(next) => next.min(furthest),
        None if later.len() <= LOOK_AHEAD => furthest,
        None => own + 1,
    };
    own..end
}
