//! Shows the checklist of notches and buttons while the owner moves them.

use std::io::{self, IsTerminal};

use crossterm::cursor::MoveToPreviousLine;
use crossterm::terminal::{self, Clear, ClearType};

use super::checklist::{Checklist, TickBox};
use super::owner::{Owner, tell};
use crate::export::{Painter, Tone};
use crate::text::{padded, screen_width, shortened};

const SURPRISES_LABEL: &str = "in no table";
const GAP: &str = "  ";

/// Shows the checklist until the owner presses Enter.
pub(super) fn test(owner: &mut Owner<'_>, latest: impl Fn() -> Checklist) {
    tell("\nMove each handle through every notch, and press every button and any pedal.");
    tell("Then put the handles back in neutral, let go of everything, and press Enter.");
    let is_terminal = io::stderr().is_terminal();
    let mut shown: Vec<String> = Vec::new();
    owner.listen(|| {
        let width = terminal::size()
            .ok()
            .filter(|(columns, _)| is_terminal && *columns > 0)
            .map_or(80, |(columns, _)| columns);
        let lines = lines(&latest(), usize::from(width).saturating_sub(1), is_terminal);
        if lines == shown {
            return;
        } else if is_terminal && !shown.is_empty() {
            let _ = crossterm::execute!(
                io::stderr(),
                MoveToPreviousLine(shown.len() as u16),
                Clear(ClearType::FromCursorDown)
            );
        }
        // A log cannot be drawn over, so it gets only the lines that are new.
        lines
            .iter()
            .filter(|line| is_terminal || !shown.contains(line))
            .for_each(tell);
        shown = lines;
    });
}

/// The checklist's lines. None is wider than `width`, so their count says how far to move up for a redraw.
fn lines(checklist: &Checklist, width: usize, marks_current: bool) -> Vec<String> {
    let tick_box = |item: TickBox| {
        let tone = if item.is_current && marks_current {
            Tone::Strong
        } else if item.is_seen {
            Tone::Good
        } else {
            Tone::Faint
        };
        (
            tone,
            format!("[{}] {}", if item.is_seen { 'x' } else { ' ' }, item.name),
        )
    };
    let mut rows: Vec<(&str, Vec<_>)> = checklist
        .groups()
        .into_iter()
        .map(|group| (group.label, group.items.into_iter().map(tick_box).collect()))
        .collect();
    rows.push((
        SURPRISES_LABEL,
        checklist
            .surprises
            .iter()
            .map(|surprise| (Tone::Bad, surprise.to_string()))
            .collect(),
    ));
    lay_out(rows, width)
}

/// Puts each row's label in a column of its own, and flows its pieces over as many lines as they need.
fn lay_out(rows: Vec<(&str, Vec<(Tone, String)>)>, width: usize) -> Vec<String> {
    let label_width = rows
        .iter()
        .map(|(label, _)| screen_width(label))
        .max()
        .unwrap_or(0)
        .min(width / 2);
    let room = width.saturating_sub(GAP.len() + label_width);
    let mut lines = Vec::new();
    for (label, pieces) in rows.into_iter().filter(|(_, pieces)| !pieces.is_empty()) {
        let start =
            |label: &str| GAP.to_owned() + &padded(&shortened(label, label_width), label_width);
        let (mut line, mut used) = (start(label), 0);
        for (tone, text) in pieces {
            let text = shortened(&text, room.saturating_sub(GAP.len()));
            let size = GAP.len() + screen_width(&text);
            if used > 0 && used + size > room {
                lines.push(std::mem::replace(&mut line, start("")));
                used = 0;
            }
            line += &format!("{GAP}{}", Painter { is_coloured: true }.paint(tone, &text));
            used += size;
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn japanese_names_line_up_and_no_line_is_too_wide() {
        let pieces = |names: &[&str]| {
            names
                .iter()
                .map(|name| (Tone::Good, (*name).to_owned()))
                .collect()
        };
        let rows = vec![
            ("ブレーキ", pieces(&["[x] 解除", "[ ] 常用", "[ ] 非常"])),
            (
                "power",
                pieces(&["[ ] a name that is too long for one line"]),
            ),
        ];
        let lines = lay_out(rows, 30);
        let plain: Vec<_> = lines
            .iter()
            .map(|line| anstream::adapter::strip_str(line).to_string())
            .collect();
        assert_eq!(
            plain,
            [
                "  ブレーキ  [x] 解除  [ ] 常用",
                "            [ ] 非常",
                "  power     [ ] a name that i…"
            ]
        );
    }
}
