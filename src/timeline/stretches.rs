//! Finds the stretches of time in which a search is true, and gives each one as it ends.
//!
//! A stretch is under way while three things hold: the search is true, the controller is attached,
//! and the time is between `--from` and `--to`.

use super::search::{Searches, Truth};
use super::states::ControllerStates;
use super::{Change, Filter, SteadyTime, StretchRule};
use crate::identify::{Controller, DeviceId, Event, EventChunk, PresenceChange};
use crate::time::{Time, Window};
use crate::usb::{Frame, Stamp};

pub(crate) struct Stretch {
    /// The wanted channels, as they were when the stretch began.
    pub start: Change,
    pub duration: Time,
}

pub(crate) struct StretchFinder {
    states: ControllerStates,
    searches: Searches,
    window: Window,
    /// The time of `--from`, until the capture has passed it.
    opens_at: Option<Time>,
    /// The time of `--to`, until the capture has passed it.
    closes_at: Option<Time>,
    /// The devices, by id.
    devices: Vec<Followed>,
    /// The stretches that ended in the last chunk.
    ended: Vec<Stretch>,
}

/// What a device's stretches depend on, apart from its values.
#[derive(Default)]
struct Followed {
    controller: Option<Controller>,
    rule: StretchRule,
    /// Whether a stretch would be under way, were it not for `--from` and `--to`.
    is_matching: bool,
    /// The frame of its last payload.
    frame: Frame,
    clock: SteadyTime,
    under_way: Option<UnderWay>,
}

struct UnderWay {
    start: Change,
    /// The time of the start on the device's steady clock.
    since: Time,
}

impl StretchFinder {
    pub fn new(search: &str, filter: Filter) -> Self {
        let window = filter.window;
        Self {
            states: ControllerStates::new(filter),
            searches: Searches::new(search),
            window,
            opens_at: window.from,
            closes_at: window.to,
            devices: Vec::new(),
            ended: Vec::new(),
        }
    }

    /// Takes in a chunk, and returns the stretches that ended in it.
    pub fn find(&mut self, chunk: &EventChunk<'_>) -> &[Stretch] {
        self.ended.clear();
        for run in chunk.runs() {
            for event in run.events {
                self.take_in(event);
            }
            if let Some(change) = run.presence_change {
                self.follow_presence(change);
            }
        }
        &self.ended
    }

    /// Returns the stretches that are still under way at the `end` of the timeline.
    pub fn finish(&mut self, end: Time) -> &[Stretch] {
        self.ended.clear();
        if let Some(from) = self.opens_at
            && from <= end
        {
            self.open(from);
        }
        for followed in &mut self.devices {
            // After a jump back, the capture's latest time may be one from before the jump.
            if !followed.clock.has_jumped() {
                followed.clock.advance(end);
            }
            self.ended.extend(followed.end_stretch());
        }
        &self.ended
    }

    fn take_in(&mut self, event: &Event<'_>) {
        let Some(controller) = event.controller else {
            return;
        };
        let stamp = event.transfer.stamp;
        let index = self.advance(controller.id, stamp.time);
        self.devices[index].controller = Some(controller);
        let Some(update) = event.update() else {
            return;
        };
        let transitions = self.states.filter.transitions;
        let tracked = self.states.of(controller);
        let changed = tracked.apply(&update, transitions);
        let truth = match self.searches.of(controller) {
            Some(search) => search.follow(&tracked.state, changed),
            None => Truth::False,
        };
        self.devices[index].frame = stamp.frame;
        let truth = self.devices[index].rule.follow(truth);
        self.follow_truth(index, truth, stamp);
    }

    fn follow_presence(&mut self, change: PresenceChange) {
        let index = self.advance(change.device, change.stamp.time);
        let followed = &mut self.devices[index];
        let Some(controller) = followed.controller else {
            return;
        };
        let state = &mut self.states.of(controller).state;
        let search = self.searches.of(controller);
        let truth = followed
            .rule
            .follow_presence(change.presence, state, search);
        self.follow_truth(index, truth, change.stamp);
    }

    fn follow_truth(&mut self, index: usize, truth: Truth, stamp: Stamp) {
        if truth != Truth::False {
            self.devices[index].is_matching = true;
            self.begin_if_due(index, stamp);
        }
        if !truth.lasts() {
            self.devices[index].is_matching = false;
            self.end(index);
        }
    }

    /// Lets time pass up to a device's next event, and returns that device's index.
    fn advance(&mut self, device: DeviceId, time: Time) -> usize {
        self.pass_window_edges(time);
        let index = self.index_of(device);
        self.devices[index].clock.advance(time);
        if self.window.ends_before(time) {
            // A clock that jumps back can take a capture past `--to` more than once.
            self.end(index);
        }
        index
    }

    fn pass_window_edges(&mut self, time: Time) {
        if let Some(from) = self.opens_at
            && time > from
        {
            self.open(from);
        }
        if let Some(to) = self.closes_at
            && time > to
        {
            self.close(to);
        }
    }

    /// Starts to follow the device, if it is new.
    fn index_of(&mut self, device: DeviceId) -> usize {
        let index = device.index();
        if index >= self.devices.len() {
            self.devices.resize_with(index + 1, Followed::default);
        }
        index
    }

    /// Begins a stretch at `--from` for each controller for which the search is true already.
    fn open(&mut self, from: Time) {
        self.opens_at = None;
        for index in 0..self.devices.len() {
            let followed = &mut self.devices[index];
            followed.clock.advance(from);
            let frame = followed.frame;
            self.begin_if_due(index, Stamp { time: from, frame });
        }
    }

    /// Ends every stretch at `--to`.
    fn close(&mut self, to: Time) {
        self.closes_at = None;
        for followed in &mut self.devices {
            followed.clock.advance(to);
            self.ended.extend(followed.end_stretch());
        }
    }

    fn begin_if_due(&mut self, index: usize, stamp: Stamp) {
        let followed = &mut self.devices[index];
        let Some(controller) = followed.controller else {
            return;
        };
        let is_due = followed.is_matching && self.window.contains(stamp.time);
        if is_due && followed.under_way.is_none() {
            let direction = match self.searches.of(controller) {
                Some(search) => search.channel().direction(),
                None => return,
            };
            followed.under_way = Some(UnderWay {
                start: self.states.of(controller).whole(stamp, direction),
                since: followed.clock.now(),
            });
        }
    }

    fn end(&mut self, index: usize) {
        if let Some(stretch) = self.devices[index].end_stretch() {
            self.ended.push(stretch);
        }
    }
}

impl Followed {
    /// Ends the stretch that is under way, if any, at the time that the clock has reached.
    fn end_stretch(&mut self) -> Option<Stretch> {
        let UnderWay { start, since } = self.under_way.take()?;
        let duration = self.clock.now() - since;
        Some(Stretch { start, duration })
    }
}
