//! The top row: what is shown on the left, and where the cursor is on the right.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::theme::{self, Symbol};
use super::{fit, warnings};
use crate::identify::Basis;
use crate::text::counted;
use crate::tui::app::{App, Load, Motion};

pub(super) fn header(app: &App, area: Rect, buffer: &mut Buffer) {
    let status = status(app);
    let title_area = Rect {
        width: area.width.saturating_sub(status.width() as u16),
        ..area
    };
    fit::line(title(app), title_area, buffer);
    status.right_aligned().render(area, buffer);
}

/// The controller, its counts of warnings and findings, and the input's name.
fn title(app: &App) -> Line<'_> {
    let history = app.current();
    let controller = history.controller;
    let name = format!(" {} {}", controller.model, controller.address);
    let mut title = Line::from(Span::styled(name, theme::STRONG));
    if controller.basis == Basis::Traffic {
        title.push_span(", inferred");
    }
    let controllers = app.store.histories.len();
    if controllers > 1 {
        title.push_span(format!(" ({} of {controllers}, Tab)", app.history + 1));
    }
    title.push_span("  ");
    if let Some(badge) = warnings::badge(app) {
        title.push_span(badge);
        title.push_span("  ");
    }
    if let Some(worst) = history.worst {
        let Symbol { glyph, style } = theme::of_severity(worst);
        let findings = counted(history.findings.len(), "finding");
        title.push_span(Span::styled(format!("{glyph} {findings}  "), style));
    }
    match app.show.as_ref().and_then(|show| show.file.as_ref()) {
        Some(file) => title.push_span(Span::styled(format!("r plays {file}"), theme::FAINT)),
        None => title.push_span(Span::styled(&app.name, theme::FAINT)),
    }
    title
}

/// What moves the cursor, the length of the marked range, and the cursor's time.
fn status(app: &App) -> Line<'static> {
    let mut status = Line::from(" ");
    if let Some(motion) = motion_in_words(app) {
        status.push_span(Span::styled(format!("{motion}  "), theme::STRONG.green()));
    }
    if let Some(mark) = app.mark {
        let length = (app.cursor - mark).abs().brief();
        status.push_span(Span::styled(format!("Δ {length}  "), theme::MARK));
    }
    status.push_span(Span::styled(format!("{} s ", app.cursor), theme::STRONG));
    status
}

fn motion_in_words(app: &App) -> Option<String> {
    match app.motion {
        Motion::Playing => Some(format!("▶ ×{}", app.play_rate())),
        Motion::Replaying => Some(match app.show_time {
            Some(time) => format!("▶ show at {:.1} s", time.as_secs_f64()),
            None => "▶ on the controller".to_owned(),
        }),
        Motion::Following => Some("● live".to_owned()),
        Motion::Still if app.load == Load::Live => Some("paused; End follows".to_owned()),
        Motion::Still => None,
    }
}
