//! Moving the cursor, the window and the selection.

use super::{App, Load, Motion, PLAY_RATES};
use crate::model::{ChannelSet, Model};
use crate::time::Time;
use crate::tui::history::RawHistory;
use crate::tui::viewport::Viewport;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Back,
    Forward,
}

impl Way {
    pub fn sign(self) -> i64 {
        if self == Self::Forward { 1 } else { -1 }
    }

    /// The next index in this direction in a list of `count` items. It stops at either end.
    fn step_from(self, place: usize, count: usize) -> usize {
        place
            .saturating_add_signed(self.sign() as isize)
            .min(count.saturating_sub(1))
    }
}

impl App {
    /// Puts the cursor at a time, and leaves the window where it is.
    pub(super) fn put_cursor(&mut self, time: Time) {
        self.cursor = time.clamp(self.store.start, self.store.end);
        self.serial = self.current().serial_at(self.cursor);
    }

    /// Puts the cursor at a time, and keeps it in view.
    pub(super) fn place(&mut self, time: Time) {
        self.put_cursor(time);
        self.viewport = self.viewport.showing(self.cursor, self.whole());
    }

    /// Moves the cursor because the user asked, so it no longer follows a live capture.
    pub(super) fn go_to(&mut self, time: Time) {
        if self.motion == Motion::Following {
            self.motion = Motion::Still;
        }
        self.place(time);
    }

    pub(super) fn go_to_serial(&mut self, serial: usize) {
        self.go_to(self.current().time(serial));
        self.serial = Some(serial);
    }

    pub(super) fn go_to_end(&mut self) {
        self.motion = self.motion_at_end();
        self.place(self.store.end);
    }

    pub(super) fn motion_at_end(&self) -> Motion {
        if self.load == Load::Live {
            Motion::Following
        } else {
            Motion::Still
        }
    }

    pub(super) fn step_columns(&mut self, columns: i64) {
        let width = (self.viewport.span.as_micros() / self.screen().columns().max(1) as i64).max(1);
        self.go_to(self.cursor + Time::from_micros(width.saturating_mul(columns)));
    }

    /// The nearest transfer before or after the cursor, out of `items`, whose transfers must ascend.
    pub(super) fn nearest<T>(
        &self,
        way: Way,
        items: &[T],
        serial_of: impl Fn(&T) -> usize,
    ) -> Option<usize> {
        let is_on_serial = self
            .serial
            .is_some_and(|serial| self.current().time(serial) == self.cursor);
        let passed = items.partition_point(|item| match way {
            Way::Back if is_on_serial => Some(serial_of(item)) < self.serial,
            _ => Some(serial_of(item)) <= self.serial,
        });
        items
            .get(if way == Way::Forward {
                passed
            } else {
                passed.checked_sub(1)?
            })
            .map(serial_of)
    }

    fn jump(&mut self, target: Option<usize>, way: Way, what: &str) {
        match target {
            Some(serial) => self.go_to_serial(serial),
            None => self.tell(format!(
                "No {} {what}.",
                if way == Way::Forward {
                    "later"
                } else {
                    "earlier"
                }
            )),
        }
    }

    pub(super) fn jump_to_change(&mut self, way: Way, channels: ChannelSet) {
        let changes = channels.iter().filter_map(|index| {
            self.nearest(way, &self.current().points[index], |point| point.serial())
        });
        let target = if way == Way::Forward {
            changes.min()
        } else {
            changes.max()
        };
        self.jump(target, way, "change");
    }

    pub(super) fn jump_to_finding(&mut self, way: Way) {
        self.jump(
            self.nearest(way, &self.current().findings, |serial| *serial),
            way,
            "finding",
        );
    }

    pub(super) fn jump_to_event(&mut self, way: Way) {
        self.jump(
            self.nearest(way, &self.current().notable, |serial| *serial),
            way,
            "event",
        );
    }

    pub(super) fn jump_to_transfer(&mut self, way: Way) {
        let neighbours = self.serial.map_or(0, |serial| serial.saturating_sub(1))
            ..self.serial.map_or(1, |serial| serial + 2);
        let neighbours: Vec<_> = neighbours
            .filter(|serial| *serial < self.current().transfers.len())
            .collect();
        self.jump(
            self.nearest(way, &neighbours, |serial| *serial),
            way,
            "transfer",
        );
    }

    pub(super) fn zoom(&mut self, way: Way, about: Time) {
        self.viewport = self.viewport.zoomed(
            if way == Way::Forward { 0.5 } else { 2.0 },
            about,
            self.whole(),
        );
    }

    pub(super) fn fit_marked(&mut self) {
        let Some(mark) = self.mark else {
            return self.tell("Press m to set a mark first.");
        };
        self.viewport = Viewport::between(mark.min(self.cursor), mark.max(self.cursor));
    }

    pub(super) fn toggle_play(&mut self) {
        if self.motion == Motion::Still && self.cursor >= self.store.end && self.load != Load::Live
        {
            self.place(self.store.start);
        }
        self.motion = if self.motion == Motion::Still {
            Motion::Playing
        } else {
            Motion::Still
        };
    }

    pub(super) fn change_rate(&mut self, way: Way) {
        self.rate = way.step_from(self.rate, PLAY_RATES.len());
        self.tell(format!("Playing speed ×{}", self.play_rate()));
    }

    pub(super) fn selected_channels(&self) -> ChannelSet {
        let screen = self.screen();
        screen
            .strips
            .get(screen.place_of(self.selected).unwrap_or(0))
            .map_or(ChannelSet::EMPTY, |strip| strip.channels)
    }

    pub(super) fn select(&mut self, way: Way) {
        let screen = self.screen();
        let place = way.step_from(
            screen.place_of(self.selected).unwrap_or(0),
            screen.strips.len(),
        );
        self.selected = screen.strips.get(place).map_or(0, |strip| strip.lane.index);
    }

    pub(super) fn hide(&mut self, channels: ChannelSet) {
        let place = self.screen().place_of(self.selected).unwrap_or(0);
        self.hidden
            .extend(self.model().each(channels).map(|channel| channel.name()));
        let screen = self.screen();
        if let (None, Some(strip)) = (
            screen.place_of(self.selected),
            screen.strips.get(place).or(screen.strips.last()),
        ) {
            self.selected = strip.lane.index;
        }
    }

    pub(super) fn hide_idle(&mut self) {
        self.hide(self.shown() & !self.current().active());
    }

    pub(super) fn show_all(&mut self) {
        self.hidden.clear();
        self.shows_idle_bytes = true;
        self.filter.channels.clear();
        self.filter.direction = None;
    }

    pub(super) fn toggle_raw(&mut self) {
        if self.decoded().model().has_name_of(Model::raw()) {
            return self.tell("This device has no table, so it is always shown raw.");
        }
        self.raw = self.raw.is_none().then(|| RawHistory::of(self.decoded()));
        (self.selected, self.shows_idle_bytes) = (0, false);
    }

    pub(super) fn switch(&mut self, way: Way) {
        let count = self.store.histories.len();
        if count == 1 {
            return self.tell("This capture has one controller.");
        }
        self.switch_to((self.history + count).saturating_add_signed(way.sign() as isize) % count);
        if self.serial.is_none() {
            self.go_to_serial(self.current().first_complete_serial().unwrap_or(0));
        }
    }

    pub(super) fn switch_to(&mut self, history: usize) {
        (self.history, self.selected, self.raw) = (history, 0, None);
        self.serial = self.current().serial_at(self.cursor);
    }
}
