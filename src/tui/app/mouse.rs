//! What clicks, drags and the wheel do.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::motion::Way;
use super::{App, Drag, Motion};
use crate::tui::layout::Screen;

impl App {
    pub fn use_mouse(&mut self, event: MouseEvent) {
        if !self.is_ready() || self.motion == Motion::Replaying {
            return;
        }
        let (screen, at) = (self.screen(), Position::new(event.column, event.row));
        match event.kind {
            MouseEventKind::Down(MouseButton::Left) => self.button_down(&screen, at),
            MouseEventKind::Drag(MouseButton::Left) => self.drag_to(&screen, at),
            MouseEventKind::Up(MouseButton::Left) => self.drag = None,
            MouseEventKind::ScrollLeft => self.step_columns(-1),
            MouseEventKind::ScrollRight => self.step_columns(1),
            MouseEventKind::ScrollUp => self.turn_wheel(&screen, at, Way::Back),
            MouseEventKind::ScrollDown => self.turn_wheel(&screen, at, Way::Forward),
            _ => {}
        }
    }

    fn turn_wheel(&mut self, screen: &Screen, at: Position, way: Way) {
        if self.shows_list() {
            self.scroll_list(way.sign() as i16);
        } else if screen.events.union(screen.detail).contains(at) {
            self.jump_to_event(way);
        } else if let Some(column) = column_in(screen.plot(screen.axis.union(screen.lanes)), at) {
            let zoom = if way == Way::Back {
                Way::Forward
            } else {
                Way::Back
            };
            self.zoom(zoom, self.viewport.edge(column, screen.columns()));
            self.put_cursor(self.cursor.clamp(self.viewport.start, self.viewport.end()));
        } else if screen.lanes.contains(at) {
            self.select(way);
        }
    }

    fn button_down(&mut self, screen: &Screen, at: Position) {
        self.drag = None;
        if self.overlay.take().is_some() {
            return;
        }
        self.click(screen, at);
        self.drag = Some(match column_in(screen.plot(screen.lanes), at) {
            Some(column) => Drag::Range {
                column,
                time: self.cursor,
                earlier_mark: self.mark,
            },
            None => Drag::Cursor,
        });
    }

    fn drag_to(&mut self, screen: &Screen, at: Position) {
        match self.drag {
            Some(Drag::Cursor) => self.click(screen, at),
            Some(Drag::Range {
                column: first_column,
                time,
                earlier_mark,
            }) => {
                let last_column = screen.columns().saturating_sub(1);
                let column =
                    usize::from(at.x.saturating_sub(screen.plot(screen.lanes).x)).min(last_column);
                self.motion = Motion::Still;
                // A hand that slips within one column has clicked, and not dragged.
                self.mark = if column == first_column {
                    earlier_mark
                } else {
                    Some(time)
                };
                match column {
                    _ if column == first_column => self.put_cursor(time),
                    0 => self.put_cursor(self.viewport.start),
                    _ if column == last_column => self.put_cursor(self.viewport.end()),
                    _ => self.go_to_column(screen, column, at),
                }
            }
            None => {}
        }
    }

    fn click(&mut self, screen: &Screen, at: Position) {
        self.notice = None;
        if let Some(strip) = screen.strip_at(at) {
            self.selected = strip.lane.index;
        }
        if let Some(column) = column_in(screen.plot(screen.overview), at) {
            self.go_to(self.whole().edge(column, screen.columns()));
        } else if let Some(column) = column_in(screen.plot(screen.axis.union(screen.lanes)), at) {
            self.go_to_column(screen, column, at);
        } else if screen.events.contains(at) && at.y > screen.events.y {
            // The pane's first row is its title.
            let listed = self.listed_events(screen.events.height - 1);
            if let Some(&serial) = listed.get(usize::from(at.y - screen.events.y - 1)) {
                self.go_to_serial(serial);
            }
        }
    }

    /// A column can be minutes wide. If the lane under the mouse changes within the column, the
    /// cursor goes to that change. The window stays where it is.
    fn go_to_column(&mut self, screen: &Screen, column: usize, at: Position) {
        let (history, viewport) = (self.current(), self.viewport);
        let [start, end] =
            [column, column + 1].map(|column| viewport.edge(column, screen.columns()));
        let serials = history.transfers_before(start)..history.transfers_before(end);
        let channels = screen
            .strip_at(at)
            .map(|strip| strip.channels)
            .unwrap_or_default();
        let first_change = |channel| {
            Some(
                history
                    .points_in(channel, serials.clone())
                    .first()?
                    .serial(),
            )
        };
        match channels.iter().filter_map(first_change).min() {
            Some(serial) => self.go_to_serial(serial),
            None => self.go_to(start),
        }
        self.viewport = viewport;
    }

    /// The transfers that a list of this height shows, with the cursor's transfer in the middle.
    pub fn listed_events(&self, height: u16) -> &[usize] {
        let (notable, height) = (&self.current().notable, usize::from(height));
        let passed = notable.partition_point(|serial| Some(*serial) <= self.serial);
        let first = passed
            .saturating_sub(height / 2 + 1)
            .min(notable.len().saturating_sub(height));
        &notable[first..notable.len().min(first + height)]
    }
}

fn column_in(area: Rect, at: Position) -> Option<usize> {
    area.contains(at).then(|| (at.x - area.x).into())
}
