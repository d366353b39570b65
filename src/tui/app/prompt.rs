//! The line at the bottom where a time, a search or a file name is typed.
//!
//! A line that is refused leaves the prompt open. People go on to type a better one, and its letters would
//! otherwise be keys, of which `r` starts a replay.

use crossterm::event::{KeyCode, KeyEvent};

use super::motion::Way;
use super::{App, Effect, Prompt, PromptKind};
use crate::time::parse_time;
use crate::tui::completion;
use crate::tui::line_editor::LineEditor;
use crate::usb::Frame;

pub(in crate::tui) const DEFAULT_FILE: &str = "sequence.csv";

impl Prompt {
    /// The label, and the example that shows while nothing has been typed.
    pub fn wording(&self) -> (&'static str, &str) {
        match self.kind {
            PromptKind::GoTo => ("Go to:", "a time such as 1:30.5, or a frame such as #163"),
            PromptKind::Search => (
                "Search:",
                "brake=B4, atc_limit falls, rumble_left=on and speed>200; Tab completes",
            ),
            PromptKind::Save => ("Save as:", &self.file),
        }
    }
}

impl App {
    pub(super) fn open_prompt(&mut self, kind: PromptKind) {
        let editor = LineEditor::new(self.entered_lines(kind));
        self.prompt = Some(Prompt {
            kind,
            editor,
            file: DEFAULT_FILE.to_owned(),
        });
    }

    /// Asks for a file name again, and offers one that is not in use.
    pub fn save_failed(&mut self, problem: &str, unused: String) {
        self.complain(format!(
            "{problem}. Type another name, or press Enter for {unused}."
        ));
        self.open_prompt(PromptKind::Save);
        self.prompt = self.prompt.take().map(|prompt| Prompt {
            file: unused,
            ..prompt
        });
    }

    /// Pasted text is only ever text, and its line breaks enter nothing.
    pub fn paste(&mut self, text: &str) {
        match &mut self.prompt {
            Some(prompt) => prompt
                .editor
                .insert(text.trim().split(['\r', '\n']).next().unwrap_or_default()),
            None => self.tell("Pasted text is ignored, except at a prompt."),
        }
    }

    /// What has been entered at a prompt, from the oldest line on.
    pub(super) fn entered_lines(&self, kind: PromptKind) -> &[String] {
        self.entered.get(&kind).map_or(&[], Vec::as_slice)
    }

    pub(super) fn type_into_prompt(&mut self, key: KeyEvent) -> Option<Effect> {
        let mut prompt = self.prompt.take()?;
        match (prompt.kind, key.code) {
            (kind, KeyCode::Enter) => {
                let text = prompt.editor.text().trim();
                self.remember(kind, text);
                let effect = self.submit(&prompt, text);
                if self.notice.as_ref().is_some_and(|notice| notice.is_trouble) {
                    self.open_prompt(kind);
                }
                return effect;
            }
            (_, KeyCode::Esc) => return None,
            (PromptKind::GoTo | PromptKind::Save, KeyCode::Tab | KeyCode::BackTab) => {}
            // After a mistake, people press the prompt's key again out of habit.
            (PromptKind::Search, KeyCode::Char('/'))
            | (PromptKind::GoTo, KeyCode::Char('g' | ':'))
                if prompt.editor.text().is_empty() => {}
            _ => prompt
                .editor
                .press(key, |typed| completion::candidates(typed, self.model())),
        }
        self.prompt = Some(prompt);
        None
    }

    fn remember(&mut self, kind: PromptKind, text: &str) {
        if !text.is_empty() {
            let lines = self.entered.entry(kind).or_default();
            lines.retain(|line| line != text);
            lines.push(text.to_owned());
        }
    }

    fn submit(&mut self, prompt: &Prompt, text: &str) -> Option<Effect> {
        match prompt.kind {
            PromptKind::Save => {
                let (script, window) = self.marked()?;
                let file = if text.is_empty() { &prompt.file } else { text };
                return Some(Effect::Save(file.into(), script, window));
            }
            // An empty search repeats the last one, as in less.
            PromptKind::Search => self.search(Way::Forward),
            PromptKind::GoTo if text.is_empty() => {}
            PromptKind::GoTo => {
                let frame = ["#", "frame", "f"]
                    .iter()
                    .find_map(|prefix| text.strip_prefix(prefix)?.trim().parse().ok());
                match (frame, parse_time(text)) {
                    (Some(frame), _) => self.go_to_frame(Frame(frame)),
                    (None, Ok(time)) => self.go_to(time),
                    (None, Err(problem)) => {
                        self.complain(format!("{problem}, or a frame as #163."))
                    }
                }
            }
        }
        None
    }

    fn go_to_frame(&mut self, frame: Frame) {
        let histories = &self.store.histories;
        let distance = |&(history, serial): &(usize, usize)| {
            (
                histories[history].transfers[serial]
                    .stamp
                    .frame
                    .0
                    .abs_diff(frame.0),
                history != self.history,
            )
        };
        let serials_of = |history: usize| {
            (0..histories[history].transfers.len()).map(move |serial| (history, serial))
        };
        let Some((history, serial)) = (0..histories.len())
            .flat_map(serials_of)
            .min_by_key(distance)
        else {
            return;
        };
        if history != self.history {
            self.switch_to(history);
        }
        self.go_to_serial(serial);
        let nearest = self.current().transfers[serial].stamp.frame;
        if nearest != frame {
            self.tell(format!(
                "Frame {frame} carries no payload of a controller; {nearest} is the nearest that does."
            ));
        }
    }
}
