//! The live checklist of notches and buttons.

use std::io::{self, IsTerminal};

use crossterm::cursor::MoveToPreviousLine;
use crossterm::terminal::{self, Clear, ClearType};
use ratatui::text::Span;

use super::Summary;
use super::owner::{Owner, tell};
use crate::analysis::Checklist;
use crate::export::{Painter, Tone};
use crate::model::Role;
use crate::text::{joined, listed};

const LABEL_WIDTH: usize = 12;

struct Item {
    name: String,
    is_seen: bool,
    is_current: bool,
}

/// Until the owner presses Enter.
pub(super) fn test(owner: &mut Owner<'_>, latest: impl Fn() -> Checklist) {
    tell("\nMove each handle through every notch and press every button, then press Enter.");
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

pub(super) fn summary(checklist: &Checklist) -> Summary {
    let row = |(label, items): (&str, Vec<Item>)| {
        let missing: Vec<_> = items.iter().filter(|item| !item.is_seen).map(|item| &item.name).collect();
        let result = match missing.len() {
            0 => format!("all {} seen", items.len()),
            count if count == items.len() => "none seen".to_owned(),
            count => {
                format!("{} of {} seen; not {}", items.len() - count, items.len(), listed(missing, "or"))
            }
        };
        vec![label.to_owned(), result]
    };
    let surprises = if checklist.surprises.is_empty() {
        "nothing".to_owned()
    } else {
        joined(&checklist.surprises, "; ")
    };
    groups(checklist).into_iter().map(row).chain([vec!["in no table".to_owned(), surprises]]).collect()
}

/// One for each handle or pad, and one for all the buttons.
fn groups(checklist: &Checklist) -> Vec<(&'static str, Vec<Item>)> {
    let (mut groups, mut buttons) = (Vec::new(), Vec::new());
    for channel in checklist.channels() {
        let is_button = matches!(channel.role(), Role::Button | Role::Pedal);
        let items = checklist.items(channel).into_iter().map(|(level, is_seen)| Item {
            name: if is_button {
                channel.short_name().to_owned()
            } else {
                channel.value_at(level).to_string()
            },
            is_seen,
            is_current: checklist.state.level(channel) == Some(level),
        });
        if is_button { buttons.extend(items) } else { groups.push((channel.name(), items.collect())) }
    }
    groups.extend((!buttons.is_empty()).then_some(("buttons", buttons)));
    groups
}

/// Each fits the width, so that their number says how far up the next drawing starts.
fn lines(checklist: &Checklist, width: usize, marks_current: bool) -> Vec<String> {
    let piece = |item: Item| {
        let tone = if item.is_current && marks_current {
            Tone::Strong
        } else if item.is_seen {
            Tone::Good
        } else {
            Tone::Faint
        };
        (tone, format!("[{}] {}", if item.is_seen { 'x' } else { ' ' }, item.name))
    };
    let groups =
        groups(checklist).into_iter().map(|(label, items)| (label, items.into_iter().map(piece).collect()));
    let surprises: Vec<_> =
        checklist.surprises.iter().map(|surprise| (Tone::Bad, surprise.clone())).collect();
    let mut lines: Vec<String> = Vec::new();
    for (mut label, pieces) in groups.chain([("in no table", surprises)]) {
        let mut used = width;
        for (tone, text) in pieces {
            let size = Span::raw(&text).width() + 2;
            if used + size > width {
                lines.push(format!("  {:<LABEL_WIDTH$}", std::mem::take(&mut label)));
                used = Span::raw(&lines[lines.len() - 1]).width();
            }
            lines
                .last_mut()
                .into_iter()
                .for_each(|line| *line += &format!("  {}", Painter { is_coloured: true }.paint(tone, &text)));
            used += size;
        }
    }
    lines
}
