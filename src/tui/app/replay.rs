//! Replaying on a controller, and the marked range that is replayed or saved.

use super::{App, Effect, Motion};
use crate::replay::{Plan, PlanOptions, Script};
use crate::text::listed;
use crate::time::{Time, Window};

impl App {
    /// The controller's outputs and the marked range. If either is missing, the user is told.
    pub(super) fn marked(&mut self) -> Option<(Script, Window)> {
        self.marked_outputs()
            .map_err(|complaint| self.complain(complaint))
            .ok()
    }

    fn marked_outputs(&self) -> Result<(Script, Window), &'static str> {
        let mark = self
            .mark
            .ok_or("Mark a range first: press m at one end, and move to the other.")?;
        let (mut script, to) = (self.decoded().script(), mark.max(self.cursor));
        if script
            .outputs
            .first()
            .is_none_or(|output| output.stamp.time > to)
        {
            return Err("There are no outputs in the marked range that can be sent.");
        }
        // An attached controller's outputs are those that its show has sent.
        script.is_recording = self
            .show
            .as_ref()
            .map_or(!self.is_preview(), |show| show.is_recording);
        Ok((
            script,
            Window {
                from: Some(mark.min(self.cursor)),
                to: Some(to),
            },
        ))
    }

    pub(super) fn start_replay(&mut self) -> Option<Effect> {
        let (script, window) = match (self.marked_outputs(), &self.show) {
            (Err(_), Some(show)) => (show.clone(), Window::default()),
            _ => self.marked()?,
        };
        let (speed, stated_order) = (self.play_rate(), self.stated_pair_order);
        let options = PlanOptions {
            window,
            speed,
            stated_order,
            ..PlanOptions::default()
        };
        let Some(plan) = Plan::new(&script, options) else {
            self.complain("This controller takes no outputs.");
            return None;
        };
        if let Some(disclosure) = plan
            .model
            .disclosure()
            .filter(|_| !std::mem::replace(&mut self.has_shown_disclosure, true))
        {
            let ids = listed(plan.model.ids, "or");
            self.tell(format!(
                "{disclosure} to an attached device {ids}. Press r again to go ahead."
            ));
            return None;
        }
        if let Some(remark) = &plan.order_remark {
            self.remark(remark);
        }
        self.cursor_before_replay = self.cursor;
        self.motion = Motion::Replaying;
        Some(Effect::Replay(plan))
    }

    pub fn replay_reached(&mut self, time: Time) {
        if self.motion == Motion::Replaying && !self.is_following() {
            self.place(time);
        }
    }

    pub fn replay_ended(&mut self, result: Result<String, String>) {
        if self.is_following() && self.mark.is_none() {
            self.go_to_end();
        } else {
            self.motion = Motion::Still;
            self.place(self.cursor_before_replay);
        }
        self.apply_waiting_reloads();
        match result {
            Ok(summary) => self.tell(summary),
            Err(trouble) => self.complain(trouble),
        }
    }
}
