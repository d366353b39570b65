//! What clicks and the wheel do.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::motion::Way;
use super::{App, Motion};
use crate::tui::layout::Screen;

impl App {
    pub fn point(&mut self, event: MouseEvent) {
        if !self.is_ready() || self.motion == Motion::Replaying {
            return;
        }
        let (screen, at) = (self.screen(), Position::new(event.column, event.row));
        let way = match event.kind {
            MouseEventKind::Down(MouseButton::Left) if self.overlay.is_some() => return self.overlay = None,
            MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left) => {
                return self.click(&screen, at);
            }
            MouseEventKind::ScrollLeft => return self.step_columns(-1),
            MouseEventKind::ScrollRight => return self.step_columns(1),
            MouseEventKind::ScrollUp => Way::Back,
            MouseEventKind::ScrollDown => Way::Forward,
            _ => return,
        };
        if screen.events.union(screen.detail).contains(at) {
            self.jump_to_event(way);
        } else if let Some(column) = column_in(screen.plot(screen.axis.union(screen.lanes)), at) {
            let zoom = if way == Way::Back { Way::Forward } else { Way::Back };
            self.zoom(zoom, self.viewport.edge(column, screen.columns()));
            self.put_cursor(self.cursor.clamp(self.viewport.start, self.viewport.end()));
        } else if screen.lanes.contains(at) {
            self.select(way);
        }
    }

    fn click(&mut self, screen: &Screen, at: Position) {
        self.notice = None;
        let strip = screen.strips.iter().find(|strip| strip.area.contains(at));
        self.selected = strip.map_or(self.selected, |strip| strip.lane.index);
        if let Some(column) = column_in(screen.plot(screen.overview), at) {
            self.go_to(self.whole().edge(column, screen.columns()));
        } else if let Some(column) = column_in(screen.plot(screen.axis.union(screen.lanes)), at) {
            // A column can be minutes wide, so a click on a change means that change.
            let (history, viewport) = (self.current(), self.viewport);
            let [start, end] = [column, column + 1].map(|column| viewport.edge(column, screen.columns()));
            let entries = history.entries_before(start)..history.entries_before(end);
            let channels = strip.map(|strip| strip.channels).unwrap_or_default();
            match channels
                .iter()
                .filter_map(|index| Some(history.points_in(index, entries.clone()).first()?.entry()))
                .min()
            {
                Some(entry) => self.go_to_entry(entry),
                None => self.go_to(start),
            }
            self.viewport = viewport;
        } else if screen.events.contains(at) {
            let row = usize::from(at.y - screen.events.y).checked_sub(1);
            if let Some(entry) = row
                .and_then(|row| self.listed_events(screen.events.height.saturating_sub(1)).get(row).copied())
            {
                self.go_to_entry(entry);
            }
        }
    }

    /// The entries that a list of this height shows, with the cursor's in the middle.
    pub fn listed_events(&self, height: u16) -> &[usize] {
        let (notable, height) = (&self.current().notable, usize::from(height));
        let passed = notable.partition_point(|entry| Some(*entry) <= self.entry);
        let first = passed.saturating_sub(height / 2 + 1).min(notable.len().saturating_sub(height));
        &notable[first..notable.len().min(first + height)]
    }
}

fn column_in(area: Rect, at: Position) -> Option<usize> {
    area.contains(at).then(|| (at.x - area.x).into())
}
