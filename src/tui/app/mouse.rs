//! What clicks, drags and the wheel do.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::motion::Zoom;
use super::{App, Motion};
use crate::time::Time;
use crate::tui::layout::Screen;
use crate::tui::way::Way;

/// What moving the mouse does while its button is down. It depends on where the button went down.
#[derive(Clone, Copy, Debug)]
pub(super) enum Drag {
    /// The cursor follows the mouse.
    Cursor,
    /// A range is marked, from its start to the mouse.
    Range(RangeStart),
}

/// Where the button went down in the lanes.
#[derive(Clone, Copy, Debug)]
pub(super) struct RangeStart {
    column: usize,
    time: Time,
    /// The mark from before the drag, which comes back if the drag turns out to be a click.
    earlier_mark: Option<Time>,
}

impl App {
    pub fn use_mouse(&mut self, event: MouseEvent) {
        if !self.is_ready() || self.motion == Motion::Replaying {
            return;
        }
        let screen = self.screen();
        let at = Position::new(event.column, event.row);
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
            self.scroll_list(way, 1);
        } else if screen.events.union(screen.detail).contains(at) {
            self.jump_to_event(way);
        } else if let Some(column) = viewport_column(screen, at) {
            let zoom = match way {
                Way::Back => Zoom::In,
                Way::Forward => Zoom::Out,
            };
            self.zoom(zoom, self.viewport.edge(column, screen.columns()));
            self.bring_cursor_into_view();
        } else if screen.lanes.contains(at) {
            self.select(way);
        }
    }

    fn button_down(&mut self, screen: &Screen, at: Position) {
        self.drag = None;
        if self.overlay.is_some() {
            self.overlay = None;
            return;
        }
        self.click(screen, at);
        let drag = match column_in(screen.plot(screen.lanes), at) {
            Some(column) => Drag::Range(RangeStart {
                column,
                time: self.cursor,
                earlier_mark: self.mark,
            }),
            None => Drag::Cursor,
        };
        self.drag = Some(drag);
    }

    fn drag_to(&mut self, screen: &Screen, at: Position) {
        match self.drag {
            Some(Drag::Cursor) => self.click(screen, at),
            Some(Drag::Range(start)) => self.drag_range(screen, start, at),
            None => {}
        }
    }

    fn drag_range(&mut self, screen: &Screen, start: RangeStart, at: Position) {
        let plot = screen.plot(screen.lanes);
        let last_column = screen.columns().saturating_sub(1);
        let column = usize::from(at.x.saturating_sub(plot.x)).min(last_column);
        self.motion = Motion::Still;
        if column == start.column {
            // A hand that slips within one column has clicked, and not dragged.
            self.mark = start.earlier_mark;
            self.put_cursor(start.time);
            return;
        }
        self.mark = Some(start.time);
        if column == 0 {
            self.put_cursor(self.viewport.start);
        } else if column == last_column {
            self.put_cursor(self.viewport.end());
        } else {
            self.go_to_column(screen, column, at);
        }
    }

    fn click(&mut self, screen: &Screen, at: Position) {
        self.notice = None;
        if let Some(strip) = screen.strip_at(at) {
            self.selected = strip.lane.index;
        }
        if let Some(column) = column_in(screen.plot(screen.overview), at) {
            self.go_to(self.whole().edge(column, screen.columns()));
        } else if let Some(column) = viewport_column(screen, at) {
            self.go_to_column(screen, column, at);
        } else if let Some(serial) = self.event_at(screen.events, at) {
            self.go_to_transfer(serial);
        }
    }

    /// A column can be minutes wide. If the lane under the mouse changes within the column, the
    /// cursor goes to that change. The viewport stays where it is.
    fn go_to_column(&mut self, screen: &Screen, column: usize, at: Position) {
        let viewport = self.viewport;
        let start = viewport.edge(column, screen.columns());
        let end = viewport.edge(column + 1, screen.columns());

        let history = self.current();
        let serials = history.transfers_before(start)..history.transfers_before(end);
        let strip = screen.strip_at(at);
        let channels = strip.map(|strip| strip.channels).unwrap_or_default();
        let first_change = channels
            .iter()
            .filter_map(|channel| history.points_in(channel, serials.clone()).first())
            .map(|point| point.serial())
            .min();
        match first_change {
            Some(serial) => self.go_to_transfer(serial),
            None => self.go_to(start),
        }
        self.viewport = viewport;
    }

    /// The transfer that the Events pane lists at a position. The pane's first row is its title.
    fn event_at(&self, pane: Rect, at: Position) -> Option<usize> {
        if !pane.contains(at) || at.y == pane.y {
            return None;
        }
        let row = usize::from(at.y - pane.y - 1);
        self.listed_events(pane.height - 1).get(row).copied()
    }

    /// The transfers that a list of this height shows, with the cursor's transfer in the middle.
    pub fn listed_events(&self, height: u16) -> &[usize] {
        let height = usize::from(height);
        let notable = &self.current().notable;
        let passed = self.current().notable_up_to(self.serial).len();
        let centred = passed.saturating_sub(height / 2 + 1);
        let first = centred.min(notable.len().saturating_sub(height));
        let end = notable.len().min(first + height);
        &notable[first..end]
    }
}

/// The viewport's column at a position, if that is on the axis or the traces.
fn viewport_column(screen: &Screen, at: Position) -> Option<usize> {
    let chart = screen.axis.union(screen.lanes);
    column_in(screen.plot(chart), at)
}

fn column_in(area: Rect, at: Position) -> Option<usize> {
    area.contains(at).then(|| (at.x - area.x).into())
}
