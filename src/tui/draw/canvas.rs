//! The cells, lines and frames that every part of the screen is drawn with.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Borders, Clear, Padding, Widget};

use super::{fit, theme};
use crate::text::screen_width;

/// Empties an area that is to be drawn over the screen.
pub(super) fn clear(area: Rect, buffer: &mut Buffer) {
    Clear.render(area, buffer);
    // A wide character just left of the area would reach into it, and hide its first column.
    let Some(x) = area.x.checked_sub(1) else {
        return;
    };
    for y in area.top()..area.bottom() {
        if let Some(cell) = buffer.cell_mut((x, y))
            && screen_width(cell.symbol()) > 1
        {
            cell.reset();
        }
    }
}

/// Draws a pane's borders and title, and returns the area inside them.
pub(super) fn pane(title: Line<'_>, borders: Borders, area: Rect, buffer: &mut Buffer) -> Rect {
    let title = fit::cut(title, area.width.saturating_sub(1).into());
    let block = Block::new()
        .borders(borders)
        .border_style(theme::FAINT)
        .title(title.style(theme::UNFAINT));
    let inner = block.inner(area);
    block.render(area, buffer);
    inner
}

/// Draws the frame of the pane to the right of the lanes, and returns the area for its text.
pub(super) fn side_pane(title: &str, area: Rect, buffer: &mut Buffer) -> Rect {
    let title = Line::styled(format!(" {title} "), theme::STRONG);
    pane(title, Borders::TOP | Borders::LEFT, area, buffer).inner(Margin::new(1, 0))
}

/// The frame of a box that opens over the screen.
pub(super) fn rounded_frame(title: Line<'_>, area: Rect) -> Block<'_> {
    let title = fit::cut(title, area.width.saturating_sub(2).into());
    Block::bordered()
        .border_type(BorderType::Rounded)
        .padding(Padding::horizontal(1))
        .title(title)
}

pub(super) fn horizontal_line(row: Rect, buffer: &mut Buffer) {
    for x in row.left()..row.right() {
        put(buffer, x, row.y, '─', theme::FAINT);
    }
}

/// One row of an area, counted from its top. It is empty if the area has no such row.
pub(super) fn row_of(area: Rect, row: u16) -> Rect {
    let y = area.y + row;
    Rect {
        y,
        height: 1,
        ..area
    }
    .intersection(area)
}

pub(super) fn fill(area: Rect, glyph: char, style: Style, buffer: &mut Buffer) {
    for position in area.positions() {
        put(buffer, position.x, position.y, glyph, style);
    }
}

/// Writes one cell, if it is on the screen.
pub(super) fn put(buffer: &mut Buffer, x: u16, y: u16, glyph: char, style: Style) {
    if let Some(cell) = buffer.cell_mut((x, y)) {
        cell.reset();
        cell.set_char(glyph).set_style(style);
    }
}
