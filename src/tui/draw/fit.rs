//! Writes text into an area. Text that does not fit ends in an ellipsis.

use std::borrow::Cow;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::theme;
use crate::text::{ELLIPSIS, Inert, shortened, wrapped};

/// Writes a line into the area's first row.
pub(super) fn line(line: Line<'_>, area: Rect, buffer: &mut Buffer) {
    cut(line, area.width.into()).render(area, buffer);
}

/// Writes a line to a row. If there are more lines than rows, the last row ends in an ellipsis.
pub(super) fn lines(mut lines: Vec<Line<'_>>, area: Rect, buffer: &mut Buffer) {
    if lines.len() > area.height.into() {
        lines.truncate(area.height.into());
        if let Some(last) = lines.last_mut() {
            last.push_span(Span::styled(format!(" {ELLIPSIS}"), theme::FAINT));
        }
    }
    for (text, row) in lines.into_iter().zip(area.rows()) {
        line(text, row, buffer);
    }
}

/// The line in at most `width` columns, not counting spaces at its end.
pub(super) fn cut(mut line: Line<'_>, width: usize) -> Line<'_> {
    if line.width() <= width {
        return line;
    }
    let text = line.to_string();
    let Cow::Owned(short) = shortened(text.trim_end(), width) else {
        return line;
    };
    let mut bytes_left = short.len() - ELLIPSIS.len();
    for span in std::mem::take(&mut line.spans) {
        if span.content.len() > bytes_left {
            line.push_span(Span::styled(
                span.content[..bytes_left].to_owned() + ELLIPSIS,
                span.style,
            ));
            break;
        }
        bytes_left -= span.content.len();
        line.push_span(span);
    }
    line
}

/// A message as lines of at most `width` columns. Its own line breaks are kept, and whatever
/// else a terminal would obey is spelled out.
pub(super) fn paragraph(message: &str, style: Style, width: u16) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for text in message.lines().map(|text| Inert(text).to_string()) {
        let pieces = wrapped(&text, width.into());
        lines.extend(
            pieces
                .into_iter()
                .map(|piece| Line::from(Span::styled(piece.to_owned(), style))),
        );
    }
    lines
}

/// Lays pieces out in lines of at most `width`, with a space between them.
pub(super) fn flowed(
    pieces: impl IntoIterator<Item = Span<'static>>,
    width: usize,
) -> Vec<Line<'static>> {
    let mut lines = Vec::<Line<'_>>::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + piece.width() <= width => {
                line.extend([Span::raw(" "), piece])
            }
            _ => lines.push(piece.into()),
        }
    }
    lines
}
