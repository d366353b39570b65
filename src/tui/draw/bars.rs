//! The header and the footer.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::canvas::clear;
use super::{fit, theme, warnings};
use crate::identify::Basis;
use crate::text::counted;
use crate::tui::app::{App, Load, Motion, Notice};

/// The footer's hints, from the most important down. As many as fit are shown.
const KEYS: [(&str, &str); 10] = [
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
const RANGE_KEYS: [(&str, &str); 3] = [("s", "save"), ("r", "replay"), ("Esc", "unmark")];
const LAST_KEYS: [(&str, &str); 2] = [("?", "keys"), ("q", "quit")];

pub(super) fn header(app: &App, area: Rect, buffer: &mut Buffer) {
    let mut status = vec![Span::raw(" ")];
    let motion = match app.motion {
        Motion::Playing => format!("▶ ×{}", app.play_rate()),
        Motion::Replaying => "▶ on the controller".to_owned(),
        Motion::Following => "● live".to_owned(),
        Motion::Still if app.load == Load::Live => "paused; End follows".to_owned(),
        Motion::Still => String::new(),
    };
    if !motion.is_empty() {
        status.push(Span::styled(format!("{motion}  "), theme::STRONG.green()));
    }
    if let Some(mark) = app.mark {
        status.push(Span::styled(
            format!("Δ {}  ", (app.cursor - mark).abs().brief()),
            theme::MARK,
        ));
    }
    status.push(Span::styled(format!("{} s ", app.cursor), theme::STRONG));
    let status = Line::from(status);

    let (history, histories) = (app.current(), app.store.histories.len());
    let inferred = if history.controller.basis == Basis::Traffic {
        ", inferred"
    } else {
        ""
    };
    let among = if histories > 1 {
        format!(" ({} of {histories}, Tab)", app.history + 1)
    } else {
        String::new()
    };
    let mut title = vec![
        Span::styled(
            format!(" {} {}", history.model(), history.controller.address),
            theme::STRONG,
        ),
        Span::raw(format!("{inferred}{among}  ")),
    ];
    if let Some(badge) = warnings::badge(app) {
        title.extend([badge, Span::raw("  ")]);
    }
    if let Some(worst) = history.worst {
        let (glyph, style) = theme::of_severity(worst);
        title.push(Span::styled(
            format!("{glyph} {}  ", counted(history.findings.len(), "finding")),
            style,
        ));
    }
    title.push(Span::styled(&app.name, theme::FAINT));
    let room = area.width.saturating_sub(status.width() as u16);
    fit::line(
        Line::from(title),
        Rect {
            width: room,
            ..area
        },
        buffer,
    );
    status.right_aligned().render(area, buffer);
}

pub(super) fn footer(app: &App, area: Rect, buffer: &mut Buffer) {
    match &app.notice {
        Some(shown) => notice(shown, area, buffer),
        None => keys(app, area.width).render(area, buffer),
    }
}

/// A long notice covers as many rows above its own as it needs.
pub(super) fn notice(notice: &Notice, area: Rect, buffer: &mut Buffer) {
    let width = area.width.saturating_sub(2);
    let lines = fit::paragraph(
        &notice.text,
        if notice.is_trouble {
            theme::TROUBLE
        } else {
            theme::STRONG
        },
        width,
    );
    let height = lines.len().min(area.y.into()) as u16;
    let area = Rect {
        y: area.bottom() - height,
        height,
        ..area
    };
    clear(area, buffer);
    fit::lines(
        lines,
        Rect {
            x: area.x + 1,
            width,
            ..area
        },
        buffer,
    );
}

fn keys(app: &App, width: u16) -> Line<'static> {
    let hint = |(key, action): &(&str, &str)| {
        [
            Span::styled(format!(" {key}"), theme::STRONG),
            Span::styled(format!(" {action} "), theme::FAINT),
        ]
    };
    let size = |pair: &(&str, &str)| hint(pair).iter().map(Span::width).sum::<usize>();
    let offered: Vec<_> = match (app.motion, app.mark) {
        (Motion::Replaying, _) => vec![&("Esc", "stop the replay")],
        (_, Some(_)) => RANGE_KEYS.iter().chain(&KEYS).collect(),
        (_, None) if app.show.is_some() => [&("r", "replay")].into_iter().chain(&KEYS).collect(),
        (_, None) => KEYS.iter().collect(),
    };
    let mut used: usize = LAST_KEYS.iter().map(size).sum();
    let fitting = offered.into_iter().take_while(|pair| {
        used += size(pair);
        used <= width.into()
    });
    fitting.chain(&LAST_KEYS).flat_map(hint).collect()
}
