//! Which controller and which of its lanes are shown, and which lane is selected.

use super::{App, Load};
use crate::export::possible_channels;
use crate::model::{ChannelSet, Model, Role};
use crate::tui::history::RawHistory;
use crate::tui::way::Way;

impl App {
    /// The channels that the input can have.
    pub fn channels(&self) -> ChannelSet {
        possible_channels(self.current().controller, self.current().known())
    }

    /// The channels that have a lane.
    pub fn shown(&self) -> ChannelSet {
        let model = self.model();
        let unhidden = model.select(|channel| !self.hidden.contains(&channel.name()));
        let mut shown = self.channels() & unhidden;
        // The filter names the channels of the controller's own model, and not its raw bytes.
        if self.raw.is_none() {
            shown = shown & self.filter.channels_of(model);
        }
        let active = shown & self.current().active();
        if self.hides_idle_bytes() && !active.is_empty() {
            active
        } else {
            shown
        }
    }

    /// A tableless model's channels that never change are hidden, unless the user asks for them.
    fn hides_idle_bytes(&self) -> bool {
        let has_named_channels = self.raw.is_none() && !self.filter.channels.is_empty();
        self.model().is_tableless() && !self.shows_idle_lanes && !has_named_channels
    }

    /// The buttons that never change, which may give their rows to a speed that does. In a live
    /// capture, any button may yet be pressed.
    pub(super) fn spare_channels(&self) -> ChannelSet {
        let model = self.model();
        let active = self.current().active();
        let are_asked_for = self.shows_idle_lanes || !self.filter.channels.is_empty();
        let has_moving_speed = !(model.readouts() & active).is_empty();
        if are_asked_for || !has_moving_speed || self.load != Load::Complete {
            return ChannelSet::EMPTY;
        }
        let buttons = model
            .select(|channel| matches!(channel.role(), Role::Button | Role::Pedal | Role::Dpad));
        buttons & !active
    }

    pub(super) fn selected_channels(&self) -> ChannelSet {
        let screen = self.screen();
        let place = screen.place_of(self.selected).unwrap_or(0);
        match screen.strips.get(place) {
            Some(strip) => strip.channels,
            None => ChannelSet::EMPTY,
        }
    }

    /// Selects the lane above or below.
    pub(super) fn select(&mut self, way: Way) {
        let screen = self.screen();
        let place = screen.place_of(self.selected).unwrap_or(0);
        let next = way.step_from(place, screen.strips.len());
        self.selected = screen.strips.get(next).map_or(0, |strip| strip.lane.index);
    }

    /// Hides some channels. If the selected lane goes, the one that takes its place is selected.
    pub(super) fn hide(&mut self, channels: ChannelSet) {
        let old_place = self.screen().place_of(self.selected).unwrap_or(0);
        let names = self.model().each(channels).map(|channel| channel.name());
        self.hidden.extend(names);

        let screen = self.screen();
        if screen.place_of(self.selected).is_none()
            && let Some(strip) = screen.strips.get(old_place).or(screen.strips.last())
        {
            self.selected = strip.lane.index;
        }
    }

    pub(super) fn hide_idle(&mut self) {
        self.hide(self.shown() & !self.current().active());
    }

    pub(super) fn show_all(&mut self) {
        self.hidden.clear();
        self.shows_idle_lanes = true;
        self.filter.channels.clear();
        self.filter.direction = None;
    }

    /// Whether the current controller was read with the `raw` model in the first place.
    pub(super) fn is_always_raw(&self) -> bool {
        self.decoded().model().has_name_of(Model::raw())
    }

    pub(super) fn toggle_raw(&mut self) {
        if self.is_always_raw() {
            self.tell("This device has no table, so it is always shown raw.");
            return;
        }
        self.raw = match self.raw {
            Some(_) => None,
            None => Some(RawHistory::of(self.decoded())),
        };
        self.selected = 0;
        self.shows_idle_lanes = false;
        self.search_again();
    }

    /// Shows the next or the previous controller.
    pub(super) fn switch(&mut self, way: Way) {
        let count = self.store.histories.len();
        if count == 1 {
            self.tell("This capture has one controller.");
            return;
        }
        self.switch_to(way.step_around(self.history, count));
        if self.serial.is_none() {
            self.go_to_transfer(self.current().first_with_all_values().unwrap_or(0));
        }
    }

    /// Shows the controller that has this index in the store.
    pub(super) fn switch_to(&mut self, history: usize) {
        self.history = history;
        self.selected = 0;
        self.raw = None;
        self.serial = self.current().serial_at(self.cursor);
        self.search_again();
    }
}
