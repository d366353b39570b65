//! Warnings about the input, and the mistake that kept a saved file from being reloaded.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::canvas::{clear, rounded_frame};
use super::fit;
use super::theme::{self, Symbol};
use crate::analysis::Severity;
use crate::text::{RemarkKind, counted};
use crate::tui::app::App;
use crate::tui::layout::Screen;

/// The banner has room for its frame and at least two rows of text.
const MIN_BANNER_HEIGHT: u16 = 4;

/// One item of the list that `W` opens.
struct Item<'a> {
    severity: Severity,
    text: &'a str,
}

/// Everything that `W` lists, with the errors first.
fn items(app: &App) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    for error in [&app.mistake, &app.store.damage].into_iter().flatten() {
        items.push(Item {
            severity: Severity::Error,
            text: error,
        });
    }
    for remark in app.remarks() {
        let severity = match remark.kind {
            RemarkKind::Warning => Severity::Warning,
            RemarkKind::Note => Severity::Note,
        };
        items.push(Item {
            severity,
            text: &remark.text,
        });
    }
    items
}

/// A count of the gravest kind in the list, for the header.
pub(super) fn badge(app: &App) -> Option<Span<'static>> {
    let items = items(app);
    let worst = items.iter().map(|item| item.severity).max()?;
    let count = items.iter().filter(|item| item.severity == worst).count();
    let text = match worst {
        Severity::Error if app.mistake.is_some() => "not reloaded".to_owned(),
        Severity::Error => "read in part".to_owned(),
        Severity::Warning => counted(count, "warning"),
        Severity::Note => counted(count, "note"),
    };
    let style = theme::of_severity(worst).style.patch(theme::SELECTED);
    Some(Span::styled(format!(" {text} (W) "), style))
}

/// The whole list, in lines of at most `width` columns.
pub(super) fn list(app: &App, width: u16) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for item in items(app) {
        let Symbol { glyph, style } = theme::of_severity(item.severity);
        let paragraph = fit::paragraph(item.text, theme::PLAIN, width.saturating_sub(2));
        for (row, mut line) in paragraph.into_iter().enumerate() {
            let bullet = if row == 0 { glyph } else { ' ' };
            line.spans
                .insert(0, Span::styled(format!("{bullet} "), style));
            lines.push(line);
        }
    }
    lines
}

/// Shows the mistake in place of the bottom panes, which leaves the lanes and the cab in view.
pub(super) fn banner(app: &App, screen: &Screen, buffer: &mut Buffer) {
    let Some(mistake) = &app.mistake else { return };
    let height = screen.events.height.max(MIN_BANNER_HEIGHT);
    let area = Rect {
        y: screen.footer.y.saturating_sub(height),
        height,
        ..screen.footer
    };
    let title = if app.is_attached() {
        " Not reloaded: r plays the last good version "
    } else {
        " Not reloaded: this is the last good version "
    };
    let mut block = rounded_frame(title.into(), area).border_style(theme::TROUBLE);
    let inner = block.inner(area);
    let lines = fit::paragraph(mistake, theme::PLAIN, inner.width);
    if lines.len() > inner.height.into() {
        block = block.title_bottom(Line::raw(" W shows all ").right_aligned());
    }
    clear(area, buffer);
    block.render(area, buffer);
    fit::lines(lines, inner, buffer);
}
