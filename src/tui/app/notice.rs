//! The message in the footer.

use std::time::Duration;

use super::App;
use crate::text::{Remark, RemarkKind};

#[derive(Clone, Debug)]
pub(in crate::tui) struct Notice {
    pub text: String,
    pub is_trouble: bool,
    /// How much longer the notice shows. Without a time, it stays until the next key.
    pub time_left: Option<Duration>,
}

impl App {
    pub fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_trouble: false,
            time_left: None,
        });
    }

    pub(super) fn tell_briefly(&mut self, text: impl Into<String>, time: Duration) {
        self.notice = Some(Notice {
            text: text.into(),
            is_trouble: false,
            time_left: Some(time),
        });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_trouble: true,
            time_left: None,
        });
    }

    pub(super) fn announce(&mut self, remark: &Remark) {
        match remark.kind {
            RemarkKind::Warning => self.complain(&remark.text),
            RemarkKind::Note => self.tell(&remark.text),
        }
    }

    /// Puts the first warning in the footer, if there is one, so that it is seen before a show is
    /// played.
    pub fn announce_warnings(&mut self) {
        let warnings: Vec<_> = self
            .remarks()
            .filter(|remark| remark.kind == RemarkKind::Warning)
            .collect();
        let text = match warnings[..] {
            [] => return,
            [only] => only.text.clone(),
            [first, ..] => format!("{}; W lists all {} warnings", first.text, warnings.len()),
        };
        self.complain(text);
    }

    /// Takes a brief notice away once its time is up.
    pub(super) fn age_notice(&mut self, elapsed: Duration) {
        if let Some(notice) = &mut self.notice
            && let Some(time_left) = &mut notice.time_left
        {
            *time_left = time_left.saturating_sub(elapsed);
            if time_left.is_zero() {
                self.notice = None;
            }
        }
    }
}
