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
/// The width of a log, and of a terminal that does not tell its own.
const DEFAULT_COLUMNS: u16 = 80;

/// Where standard error goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Screen {
    Terminal,
    /// A file or a pipe, which cannot be drawn over.
    Log,
}

/// A label, and the pieces of text that follow it.
struct Row<'a> {
    label: &'a str,
    pieces: Vec<Piece>,
}

struct Piece {
    tone: Tone,
    text: String,
}

/// Shows the checklist until the owner presses Enter.
pub(super) fn test(owner: &mut Owner<'_>, latest: impl Fn() -> Checklist) {
    tell("\nMove each handle through every notch, and press every button and any pedal.");
    tell("Then put the handles back in neutral, let go of everything, and press Enter.");
    let screen = if io::stderr().is_terminal() {
        Screen::Terminal
    } else {
        Screen::Log
    };
    let mut shown: Vec<String> = Vec::new();
    owner.listen(|| {
        let width = screen.width();
        let lines = lay_out(rows(&latest(), screen), width);
        if lines != shown {
            screen.redraw(&shown, &lines);
            shown = lines;
        }
    });
}

impl Screen {
    /// How wide a line may be. The last column stays empty, so that no terminal wraps the line.
    fn width(self) -> usize {
        let columns = match terminal::size() {
            Ok((columns, _)) if self == Self::Terminal && columns > 0 => columns,
            _ => DEFAULT_COLUMNS,
        };
        usize::from(columns - 1)
    }

    /// A terminal gets `lines` in place of those that are `shown`. A log gets only the new ones.
    fn redraw(self, shown: &[String], lines: &[String]) {
        if self == Self::Terminal && !shown.is_empty() {
            let _ = crossterm::execute!(
                io::stderr(),
                MoveToPreviousLine(shown.len() as u16),
                Clear(ClearType::FromCursorDown)
            );
        }
        for line in lines {
            if self == Self::Terminal || !shown.contains(line) {
                tell(line);
            }
        }
    }
}

/// A row for each group of tick boxes, and one for the surprises.
fn rows(checklist: &Checklist, screen: Screen) -> Vec<Row<'static>> {
    let mut rows = Vec::new();
    for group in checklist.groups() {
        let boxes = group.items.iter().map(|item| tick_box(item, screen));
        rows.push(Row {
            label: group.label,
            pieces: boxes.collect(),
        });
    }
    let surprises = checklist.surprises.iter().map(|surprise| Piece {
        tone: Tone::Bad,
        text: surprise.to_string(),
    });
    rows.push(Row {
        label: SURPRISES_LABEL,
        pieces: surprises.collect(),
    });
    rows
}

fn tick_box(item: &TickBox, screen: Screen) -> Piece {
    let tone = if item.is_current && screen == Screen::Terminal {
        Tone::Strong
    } else if item.is_seen {
        Tone::Good
    } else {
        Tone::Faint
    };
    let tick = if item.is_seen { 'x' } else { ' ' };
    Piece {
        tone,
        text: format!("[{tick}] {}", item.name),
    }
}

/// Puts each row's label in a column of its own, and flows its pieces over as many lines as they
/// need. No line is wider than `width`, so their count says how far to move up for a redraw.
fn lay_out(rows: Vec<Row<'_>>, width: usize) -> Vec<String> {
    let widest_label = rows.iter().map(|row| screen_width(row.label)).max();
    let label_width = widest_label.unwrap_or(0).min(width / 2);
    let room = width.saturating_sub(GAP.len() + label_width);
    let start_line = |label: &str| {
        let label = shortened(label, label_width);
        format!("{GAP}{}", padded(&label, label_width))
    };
    let painter = Painter { is_coloured: true };

    let mut lines = Vec::new();
    for row in rows.into_iter().filter(|row| !row.pieces.is_empty()) {
        let mut line = start_line(row.label);
        let mut used = 0;
        for piece in row.pieces {
            let text = shortened(&piece.text, room.saturating_sub(GAP.len()));
            let size = GAP.len() + screen_width(&text);
            if used > 0 && used + size > room {
                lines.push(line);
                line = start_line("");
                used = 0;
            }
            line += &format!("{GAP}{}", painter.paint(piece.tone, &text));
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
        let piece = |text: &&str| Piece {
            tone: Tone::Good,
            text: (*text).to_owned(),
        };
        let row = |label, texts: &[&str]| Row {
            label,
            pieces: texts.iter().map(piece).collect(),
        };
        let rows = vec![
            row("ブレーキ", &["[x] 解除", "[ ] 常用", "[ ] 非常"]),
            row("power", &["[ ] a name that is too long for one line"]),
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
