//! Lets time pass: the cursor plays through the capture, or follows a live one.

use std::time::Duration;

use super::{App, Load, Motion};
use crate::time::Time;
use crate::tui::way::Way;

const PLAY_RATES: [f64; 9] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0];

/// An index into [`PLAY_RATES`].
#[derive(Clone, Copy, Debug)]
pub(super) struct PlayRate(usize);

impl Default for PlayRate {
    fn default() -> Self {
        let real_time = PLAY_RATES.iter().position(|rate| *rate == 1.0);
        Self(real_time.unwrap_or(0))
    }
}

impl App {
    pub fn play_rate(&self) -> f64 {
        PLAY_RATES[self.rate.0]
    }

    pub(super) fn change_rate(&mut self, way: Way) {
        self.rate = PlayRate(way.step_from(self.rate.0, PLAY_RATES.len()));
        self.tell(format!("Playing speed ×{}", self.play_rate()));
    }

    /// Pauses or plays. At the end of a stored capture, playing starts over.
    pub(super) fn toggle_play(&mut self) {
        if self.motion != Motion::Still {
            self.motion = Motion::Still;
            return;
        }
        if self.cursor >= self.store.end && self.load != Load::Live {
            self.reveal_cursor_at(self.store.start);
        }
        self.motion = Motion::Playing;
    }

    /// What the cursor does once it has reached the end of the capture.
    pub(super) fn motion_at_end(&self) -> Motion {
        if self.load == Load::Live {
            Motion::Following
        } else {
            Motion::Still
        }
    }

    /// Whether the cursor stays at the present. It does so during a replay on an attached
    /// controller too, since the replay shows up in the recording.
    pub(super) fn is_following(&self) -> bool {
        match self.motion {
            Motion::Following => true,
            Motion::Replaying => self.is_attached(),
            Motion::Still | Motion::Playing => false,
        }
    }

    /// An attached controller sends nothing while nothing moves, so the browser advances the time
    /// itself.
    fn has_running_clock(&self) -> bool {
        self.is_attached() && self.load == Load::Live && self.is_ready()
    }

    /// How soon the screen changes without a key or new data. `None` lets the browser sleep.
    pub fn next_change_in(&self) -> Option<Duration> {
        if self.motion == Motion::Playing || self.has_running_clock() {
            return Some(Duration::ZERO);
        }
        self.notice.as_ref()?.time_left
    }

    /// Lets time pass: playback and a live view move on, and a brief notice goes away.
    pub fn tick(&mut self, elapsed: Duration) {
        self.age_notice(elapsed);
        let seconds = elapsed.as_secs_f64();
        if self.has_running_clock() {
            self.store.end = self.store.end + Time::from_secs_f64(seconds);
            if self.is_following() {
                self.reveal_cursor_at(self.store.end);
            }
        }
        if self.motion == Motion::Playing {
            let played = Time::from_secs_f64(seconds * self.play_rate());
            self.reveal_cursor_at(self.cursor + played);
            if self.cursor >= self.store.end {
                self.motion = self.motion_at_end();
            }
        }
    }
}
