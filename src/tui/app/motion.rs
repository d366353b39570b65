//! Moves the cursor and the viewport.

use super::{App, Motion};
use crate::model::ChannelSet;
use crate::time::Time;
use crate::tui::viewport::Viewport;
use crate::tui::way::Way;
use crate::usb::Frame;

#[derive(Clone, Copy, Debug)]
pub(super) enum Zoom {
    In,
    Out,
}

/// Where a transfer is in the store.
#[derive(Clone, Copy)]
struct TransferPlace {
    history: usize,
    serial: usize,
}

impl App {
    /// Puts the cursor at a time, and leaves the viewport where it is.
    pub(super) fn put_cursor(&mut self, time: Time) {
        self.cursor = time.clamp(self.store.start, self.store.end);
        self.serial = self.current().serial_at(self.cursor);
    }

    /// Puts the cursor at a time, and moves the viewport to show it.
    pub(super) fn reveal_cursor_at(&mut self, time: Time) {
        self.put_cursor(time);
        self.viewport = self.viewport.showing(self.cursor, self.whole());
    }

    /// Moves the cursor to the viewport's nearer edge, if it is outside.
    pub(super) fn bring_cursor_into_view(&mut self) {
        self.put_cursor(self.cursor.clamp(self.viewport.start, self.viewport.end()));
    }

    /// Moves the cursor because the user asked, so it no longer follows a live capture.
    pub(super) fn go_to(&mut self, time: Time) {
        if self.motion == Motion::Following {
            self.motion = Motion::Still;
        }
        self.reveal_cursor_at(time);
    }

    pub(super) fn go_to_transfer(&mut self, serial: usize) {
        self.go_to(self.current().time(serial));
        self.serial = Some(serial);
    }

    pub(super) fn go_to_end(&mut self) {
        self.motion = self.motion_at_end();
        self.reveal_cursor_at(self.store.end);
    }

    /// Goes to the transfer that is nearest to a frame, whichever controller has it.
    pub(super) fn go_to_frame(&mut self, frame: Frame) {
        let Some(TransferPlace { history, serial }) = self.nearest_to_frame(frame) else {
            return;
        };
        if history != self.history {
            self.switch_to(history);
        }
        self.go_to_transfer(serial);
        let nearest = self.current().transfers[serial].stamp.frame;
        if nearest != frame {
            self.tell(format!(
                "Frame {frame} carries no payload of a controller; \
                 {nearest} is the nearest that does."
            ));
        }
    }

    /// Of two transfers that are equally near, that of the current controller wins.
    fn nearest_to_frame(&self, frame: Frame) -> Option<TransferPlace> {
        let histories = &self.store.histories;
        let places = (0..histories.len()).flat_map(|history| {
            let serials = 0..histories[history].transfers.len();
            serials.map(move |serial| TransferPlace { history, serial })
        });
        places.min_by_key(|place| {
            let stored = &histories[place.history].transfers[place.serial];
            let distance = stored.stamp.frame.0.abs_diff(frame.0);
            let needs_switch = place.history != self.history;
            (distance, needs_switch)
        })
    }

    pub(super) fn step_columns(&mut self, steps: i64) {
        let columns = self.screen().columns().max(1) as i64;
        let column_micros = (self.viewport.span.as_micros() / columns).max(1);
        self.go_to(self.cursor + Time::from_micros(column_micros.saturating_mul(steps)));
    }

    /// The nearest of some ascending serials before or after the cursor.
    fn nearest(&self, way: Way, serials: &[usize]) -> Option<usize> {
        self.nearest_by(way, serials, |serial| *serial)
    }

    /// Like [`Self::nearest`], for items that each have a serial.
    pub(super) fn nearest_by<T>(
        &self,
        way: Way,
        items: &[T],
        serial_of: impl Fn(&T) -> usize,
    ) -> Option<usize> {
        let before = items.partition_point(|item| Some(serial_of(item)) < self.serial);
        let up_to = items.partition_point(|item| Some(serial_of(item)) <= self.serial);
        let nearest = match way {
            Way::Forward => items.get(up_to),
            Way::Back if self.is_cursor_on_transfer() => items[..before].last(),
            // The cursor is past its own transfer, so that one counts as earlier.
            Way::Back => items[..up_to].last(),
        };
        nearest.map(serial_of)
    }

    fn is_cursor_on_transfer(&self) -> bool {
        self.serial
            .is_some_and(|serial| self.current().time(serial) == self.cursor)
    }

    /// Goes to a transfer, or says that there is no further `what` in this direction.
    fn jump(&mut self, target: Option<usize>, way: Way, what: &str) {
        match (target, way) {
            (Some(serial), _) => self.go_to_transfer(serial),
            (None, Way::Forward) => self.tell(format!("No later {what}.")),
            (None, Way::Back) => self.tell(format!("No earlier {what}.")),
        }
    }

    pub(super) fn jump_to_change(&mut self, way: Way, channels: ChannelSet) {
        let changes = channels.iter().filter_map(|channel| {
            let points = &self.current().points[channel];
            self.nearest_by(way, points, |point| point.serial())
        });
        let target = match way {
            Way::Forward => changes.min(),
            Way::Back => changes.max(),
        };
        self.jump(target, way, "change");
    }

    pub(super) fn jump_to_finding(&mut self, way: Way) {
        let target = self.nearest(way, &self.current().findings);
        self.jump(target, way, "finding");
    }

    pub(super) fn jump_to_event(&mut self, way: Way) {
        let target = self.nearest(way, &self.current().notable);
        self.jump(target, way, "event");
    }

    pub(super) fn jump_to_transfer(&mut self, way: Way) {
        let around_cursor = match self.serial {
            Some(serial) => serial.saturating_sub(1)..=serial + 1,
            None => 0..=0,
        };
        let count = self.current().transfers.len();
        let neighbours: Vec<_> = around_cursor.filter(|serial| *serial < count).collect();
        let target = self.nearest(way, &neighbours);
        self.jump(target, way, "transfer");
    }

    /// Zooms so that the time `about` stays where it is on the screen.
    pub(super) fn zoom(&mut self, zoom: Zoom, about: Time) {
        let factor = match zoom {
            Zoom::In => 0.5,
            Zoom::Out => 2.0,
        };
        self.viewport = self.viewport.zoomed(factor, about, self.whole());
    }

    /// Sets the mark at the cursor, or clears it if it is there already.
    pub(super) fn toggle_mark(&mut self) {
        if self.mark == Some(self.cursor) {
            self.mark = None;
        } else {
            self.mark = Some(self.cursor);
        }
    }

    pub(super) fn fit_marked(&mut self) {
        let Some(mark) = self.mark else {
            self.tell("Press m to set a mark first.");
            return;
        };
        self.viewport = Viewport::between(mark.min(self.cursor), mark.max(self.cursor));
    }
}
