//! Warnings about the input, and the mistake that kept a saved file from being reloaded.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::canvas::{clear, rounded_frame};
use super::{fit, theme};
use crate::analysis::Severity;
use crate::text::{RemarkKind, counted};
use crate::tui::app::App;
use crate::tui::layout::Screen;

/// The frame's two rows, and two of text.
const MIN_BANNER_HEIGHT: u16 = 4;

/// Everything that `W` lists, with the errors first.
fn all(app: &App) -> impl Iterator<Item = (Severity, &str)> {
    let errors = [&app.mistake, &app.store.damage].into_iter().flatten();
    let remarks = app.remarks().map(|remark| match remark.kind {
        RemarkKind::Warning => (Severity::Warning, &*remark.text),
        RemarkKind::Note => (Severity::Note, &*remark.text),
    });
    errors
        .map(|error| (Severity::Error, &**error))
        .chain(remarks)
}

/// A count of the gravest kind in the list, for the header.
pub(super) fn badge(app: &App) -> Option<Span<'static>> {
    let worst = all(app).map(|(severity, _)| severity).max()?;
    let count = all(app).filter(|(severity, _)| *severity == worst).count();
    let text = match worst {
        Severity::Error if app.mistake.is_some() => "not reloaded".to_owned(),
        Severity::Error => "read in part".to_owned(),
        Severity::Warning => counted(count, "warning"),
        Severity::Note => counted(count, "note"),
    };
    Some(Span::styled(
        format!(" {text} (W) "),
        theme::of_severity(worst).1.patch(theme::SELECTED),
    ))
}

/// The whole list, in lines of at most `width` columns.
pub(super) fn list(app: &App, width: u16) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for (severity, text) in all(app) {
        let (glyph, style) = theme::of_severity(severity);
        for (row, mut line) in fit::paragraph(text, theme::PLAIN, width.saturating_sub(2))
            .into_iter()
            .enumerate()
        {
            line.spans.insert(
                0,
                Span::styled(format!("{} ", if row == 0 { glyph } else { ' ' }), style),
            );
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
    let title = match app.show {
        Some(_) => " Not reloaded: r plays the last good version ",
        None => " Not reloaded: this is the last good version ",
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
