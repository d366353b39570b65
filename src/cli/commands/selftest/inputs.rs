//! The live checklist of notches and buttons.

use std::io::{self, IsTerminal};

use crossterm::cursor::MoveToPreviousLine;
use crossterm::terminal::{self, Clear, ClearType};

use super::owner::{Owner, tell};
use crate::analysis::Checklist;
use crate::export::{Painter, Tone};
use crate::model::Role;
use crate::text::{listed, padded, screen_width, shortened};

const SURPRISES_LABEL: &str = "in no table";
const GAP: &str = "  ";

/// The notches of one handle, the directions of one pad, or all of the buttons.
pub(super) struct Group {
    pub label: &'static str,
    pub items: Vec<TickBox>,
}

pub(super) struct TickBox {
    name: String,
    pub is_seen: bool,
    is_current: bool,
    /// Whether it is a button that is pressed now.
    pub is_held_down: bool,
}

/// Shows the checklist until the owner presses Enter.
pub(super) fn test(owner: &mut Owner<'_>, latest: impl Fn() -> Checklist) {
    tell("\nMove each handle through every notch and press every button.");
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
        lines.iter().filter(|line| is_terminal || !shown.contains(line)).for_each(tell);
        shown = lines;
    });
}

pub(super) fn groups(checklist: &Checklist) -> Vec<Group> {
    let (mut groups, mut buttons) = (Vec::new(), Vec::new());
    for channel in checklist.channels() {
        let is_button = matches!(channel.role(), Role::Button | Role::Pedal);
        let items = checklist.items(channel).into_iter().map(|(level, is_seen)| {
            let is_current = checklist.state.level(channel) == Some(level);
            let name =
                if is_button { channel.short_name().to_owned() } else { channel.value_at(level).to_string() };
            TickBox { name, is_seen, is_current, is_held_down: is_button && is_current }
        });
        if is_button {
            buttons.extend(items);
        } else {
            groups.push(Group { label: channel.name(), items: items.collect() });
        }
    }
    if !buttons.is_empty() {
        groups.push(Group { label: "buttons", items: buttons });
    }
    groups
}

/// The buttons that are pressed in the last report. At the end of the test, they count as stuck.
pub(super) fn held_down(checklist: &Checklist) -> Vec<String> {
    let items = groups(checklist).into_iter().flat_map(|group| group.items);
    items.filter(|item| item.is_held_down).map(|item| item.name).collect()
}

impl Group {
    pub fn unseen(&self) -> Vec<&str> {
        self.items.iter().filter(|item| !item.is_seen).map(|item| &*item.name).collect()
    }

    pub fn in_words(&self) -> String {
        let (unseen, total) = (self.unseen(), self.items.len());
        match total - unseen.len() {
            0 => "none seen".to_owned(),
            seen if seen == total => format!("all {total} seen"),
            seen => format!("{seen} of {total} seen; not {}", listed(unseen, "or")),
        }
    }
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
        (tone, format!("[{}] {}", if item.is_seen { 'x' } else { ' ' }, item.name))
    };
    let mut rows: Vec<(&str, Vec<_>)> = groups(checklist)
        .into_iter()
        .map(|group| (group.label, group.items.into_iter().map(tick_box).collect()))
        .collect();
    rows.push((
        SURPRISES_LABEL,
        checklist.surprises.iter().map(|surprise| (Tone::Bad, surprise.clone())).collect(),
    ));
    lay_out(rows, width)
}

/// Puts each row's label in a column of its own, and flows its pieces over as many lines as they need.
fn lay_out(rows: Vec<(&str, Vec<(Tone, String)>)>, width: usize) -> Vec<String> {
    let label_width = rows.iter().map(|(label, _)| screen_width(label)).max().unwrap_or(0).min(width / 2);
    let room = width.saturating_sub(GAP.len() + label_width);
    let mut lines = Vec::new();
    for (label, pieces) in rows.into_iter().filter(|(_, pieces)| !pieces.is_empty()) {
        let start = |label: &str| GAP.to_owned() + &padded(&shortened(label, label_width), label_width);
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
        let pieces = |names: &[&str]| names.iter().map(|name| (Tone::Good, (*name).to_owned())).collect();
        let rows = vec![
            ("ブレーキ", pieces(&["[x] 解除", "[ ] 常用", "[ ] 非常"])),
            ("power", pieces(&["[ ] a name that is too long for one line"])),
        ];
        let lines = lay_out(rows, 30);
        let plain: Vec<_> = lines.iter().map(|line| anstream::adapter::strip_str(line).to_string()).collect();
        assert_eq!(
            plain,
            ["  ブレーキ  [x] 解除  [ ] 常用", "            [ ] 非常", "  power     [ ] a name that i…"]
        );
    }
}
