//! Starts a replay of the marked range on a controller, and follows it to its end.

use super::{App, Effect, Motion};
use crate::replay::{Plan, PlanOptions, Script};
use crate::sequence::takes_effect_in;
use crate::text::{Remark, listed};
use crate::time::{Time, Window};

/// What is replayed or saved: all of a controller's outputs, and the part that the user marked.
pub(super) struct MarkedRange {
    pub script: Script,
    pub window: Window,
}

impl App {
    /// Fails with a complaint for the footer if there is no mark, or no output before its end.
    pub(super) fn marked_range(&self) -> Result<MarkedRange, &'static str> {
        let Some(mark) = self.mark else {
            return Err("Mark a range first: press m at one end, and move to the other.");
        };
        let window = Window {
            from: Some(mark.min(self.cursor)),
            to: Some(mark.max(self.cursor)),
        };
        let mut script = self.decoded().script();
        let first_output = script.outputs().iter().next();
        if first_output.is_none_or(|output| !takes_effect_in(window, output.stamp.time)) {
            return Err("There are no outputs in the marked range that can be sent.");
        }
        script.is_recording = match &self.show {
            // An attached controller's outputs are those that its show has sent.
            Some(show) => show.script.is_recording,
            None => !self.is_preview(),
        };
        if self.is_preview() {
            // A sequence's closing row is no output.
            script = script.lasting_until(self.store.end);
        }
        Ok(MarkedRange { script, window })
    }

    /// Replays the marked range. Without one, an attached controller plays its whole show.
    pub(super) fn start_replay(&mut self) -> Option<Effect> {
        let marked = self.marked_range();
        let plays_show = marked.is_err();
        let MarkedRange { script, window } = match (marked, &self.show) {
            (Ok(range), _) => range,
            (Err(_), Some(show)) => MarkedRange {
                script: show.script.clone(),
                window: Window::default(),
            },
            (Err(complaint), None) => {
                self.complain(complaint);
                return None;
            }
        };
        let options = PlanOptions {
            window,
            speed: self.play_rate(),
            stated_order: self.stated_pair_order,
            ..PlanOptions::default()
        };
        let Some(plan) = Plan::new(&script, options) else {
            self.complain("This controller takes no outputs.");
            return None;
        };
        // A model file may have come from anybody, so the first `r` only says what it would send.
        if !self.has_shown_disclosure
            && let Some(disclosure) = plan.model.disclosure()
        {
            self.has_shown_disclosure = true;
            let ids = listed(plan.model.ids, "or");
            self.tell(format!(
                "{disclosure} to an attached device {ids}. Press r again to go ahead."
            ));
            return None;
        }
        // The footer has room for one remark, and a motor that runs on matters most.
        let long_run = plan.long_run_warnings().into_iter().next();
        if let Some(remark) = long_run.or_else(|| plan.order_remark()) {
            self.announce(&remark);
        }
        self.show_time = plays_show.then(|| plan.start());
        self.cursor_before_replay = self.cursor;
        self.motion = Motion::Replaying;
        Some(Effect::Replay(plan))
    }

    pub fn warn_of_device(&mut self, warning: Remark) {
        self.announce(&warning);
        self.device_warning = Some(warning);
    }

    pub fn replay_reached(&mut self, time: Time) {
        if let Some(show_time) = &mut self.show_time {
            *show_time = time;
        }
        if self.motion == Motion::Replaying && !self.is_following() {
            self.reveal_cursor_at(time);
        }
    }

    pub fn replay_ended(&mut self, result: Result<String, String>) {
        self.show_time = None;
        if self.is_following() && self.mark.is_none() {
            self.go_to_end();
        } else {
            self.motion = Motion::Still;
            self.reveal_cursor_at(self.cursor_before_replay);
        }
        self.apply_waiting_reloads();
        match result {
            Ok(summary) => self.tell(summary),
            Err(trouble) => self.complain(trouble),
        }
    }
}
