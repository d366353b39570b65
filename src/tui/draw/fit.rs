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

/// Writes each line into a row. If lines are left over, the last row ends in an ellipsis.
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
            let end = span.content[..bytes_left].to_owned() + ELLIPSIS;
            line.push_span(Span::styled(end, span.style));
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
    for text in message.lines() {
        let inert = Inert(text).to_string();
        for piece in wrapped(&inert, width.into()) {
            lines.push(Line::from(Span::styled(piece.to_owned(), style)));
        }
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
