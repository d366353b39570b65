//! The prompt, and the list of completions above it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use super::canvas::clear;
use super::{fit, theme};
use crate::text::{ELLIPSIS, screen_width};
use crate::tui::app::Prompt;
use crate::tui::line_editor::Menu;

const MAX_MENU_ROWS: usize = 4;

/// Draws the prompt on the footer's row, and returns where the terminal's cursor belongs.
pub(super) fn prompt(prompt: &Prompt, footer: Rect, buffer: &mut Buffer) -> Position {
    let label = Span::styled(format!(" {} ", prompt.label()), theme::STRONG);
    let (before, after) = prompt.editor.split_at_cursor();
    // The cursor needs room for a wide character under it, and for an ellipsis after that.
    let room = usize::from(footer.width).saturating_sub(label.width() + 3);
    let before = end_of(before, room);
    let cursor_column = label.width() + screen_width(&before);

    let mut line = Line::from(vec![label, Span::raw(before), Span::raw(after)]);
    if prompt.editor.text().is_empty() {
        line.push_span(Span::styled(prompt.example(), theme::FAINT));
    }
    fit::line(line, footer, buffer);
    if let Some(menu) = &prompt.editor.menu {
        menu_above(menu, footer, buffer);
    }
    Position::new(footer.x + cursor_column as u16, footer.y)
}

fn menu_above(menu: &Menu, footer: Rect, buffer: &mut Buffer) {
    let rows = menu_rows(menu, footer.width.into());
    let height = rows.len().min(MAX_MENU_ROWS) as u16;
    let area = Rect {
        y: footer.y.saturating_sub(height),
        height,
        ..footer
    };
    clear(area, buffer);
    fit::lines(rows, area, buffer);
}

/// As much of the text's end as fits in `width` columns. An ellipsis stands for the rest.
fn end_of(text: &str, width: usize) -> String {
    if screen_width(text) <= width {
        return text.to_owned();
    }
    let ends = text.char_indices().rev().map(|(start, _)| &text[start..]);
    let longest = ends.take_while(|end| screen_width(end) < width).last();
    format!("{ELLIPSIS}{}", longest.unwrap_or_default())
}

/// The choices in rows, from the page that has the chosen one.
fn menu_rows(menu: &Menu, width: usize) -> Vec<Line<'_>> {
    if menu.candidates.choices.is_empty() {
        return vec![Line::styled(
            " Nothing here can be completed.",
            theme::FAINT,
        )];
    }
    let mut rows: Vec<Line<'_>> = Vec::new();
    let mut chosen_row = 0;
    for (index, choice) in menu.candidates.choices.iter().enumerate() {
        let is_chosen = menu.chosen == Some(index);
        let style = if is_chosen {
            theme::SELECTED
        } else {
            theme::MARK
        };
        let name = Span::styled(choice.trim_end(), style);
        let spans = [Span::raw(" "), name, Span::raw(" ")];
        match rows.last_mut() {
            // The last row may need two more columns for an ellipsis.
            Some(row) if row.width() + screen_width(choice) + 4 <= width => row.extend(spans),
            _ => rows.push(Line::from_iter(spans)),
        }
        if is_chosen {
            chosen_row = rows.len() - 1;
        }
    }
    let page = chosen_row / MAX_MENU_ROWS;
    rows.split_off(page * MAX_MENU_ROWS)
}
