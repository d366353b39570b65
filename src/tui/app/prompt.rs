//! The line at the bottom where a time, a search or a file name is typed.
//!
//! A line that is refused leaves the prompt open. People go on to type a better one, and its
//! letters would otherwise be keys, of which `r` starts a replay.

use crossterm::event::{KeyCode, KeyEvent};

use super::replay::MarkedRange;
use super::{App, Effect};
use crate::time::parse_time;
use crate::tui::completion;
use crate::tui::line_editor::LineEditor;
use crate::tui::way::Way;
use crate::usb::Frame;

pub(in crate::tui) const DEFAULT_FILE: &str = "sequence.csv";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PromptKind {
    GoTo,
    Search,
    Save,
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct Prompt {
    kind: PromptKind,
    pub editor: LineEditor,
    /// The file that an empty line saves to.
    file: String,
}

impl Prompt {
    pub fn label(&self) -> &'static str {
        match self.kind {
            PromptKind::GoTo => "Go to:",
            PromptKind::Search => "Search:",
            PromptKind::Save => "Save as:",
        }
    }

    /// The text that shows while nothing has been typed.
    pub fn example(&self) -> &str {
        match self.kind {
            PromptKind::GoTo => "a time such as 1:30.5, or a frame such as #163",
            PromptKind::Search => {
                "brake=B4, atc_limit falls, rumble_left=on and speed>200; Tab completes"
            }
            PromptKind::Save => &self.file,
        }
    }

    fn ignores(&self, key: KeyCode) -> bool {
        match (self.kind, key) {
            // Only a search has anything to complete.
            (PromptKind::GoTo | PromptKind::Save, KeyCode::Tab | KeyCode::BackTab) => true,
            // After a mistake, people press the prompt's key again out of habit.
            (PromptKind::Search, KeyCode::Char('/'))
            | (PromptKind::GoTo, KeyCode::Char('g' | ':')) => self.editor.text().is_empty(),
            _ => false,
        }
    }
}

impl App {
    pub(super) fn open_prompt(&mut self, kind: PromptKind) {
        self.prompt = Some(self.new_prompt(kind));
    }

    fn new_prompt(&self, kind: PromptKind) -> Prompt {
        Prompt {
            kind,
            editor: LineEditor::new(self.entered_lines(kind)),
            file: DEFAULT_FILE.to_owned(),
        }
    }

    /// Asks for a file name, if there is anything to save.
    pub(super) fn start_save(&mut self) {
        match self.marked_range() {
            Ok(_) => self.open_prompt(PromptKind::Save),
            Err(complaint) => self.complain(complaint),
        }
    }

    /// Asks for a file name again, and offers one that is not in use.
    pub fn save_failed(&mut self, problem: &str, unused: String) {
        self.complain(format!(
            "{problem}. Type another name, or press Enter for {unused}."
        ));
        self.prompt = Some(Prompt {
            file: unused,
            ..self.new_prompt(PromptKind::Save)
        });
    }

    /// Types the first line of pasted text into the prompt. Pasted text never acts as keys, so its
    /// line breaks enter nothing.
    pub fn paste(&mut self, text: &str) {
        let first_line = text.trim().split(['\r', '\n']).next().unwrap_or_default();
        match &mut self.prompt {
            Some(prompt) => prompt.editor.insert(first_line),
            None => self.tell("Pasted text is ignored, except at a prompt."),
        }
    }

    /// What has been entered at a prompt, from the oldest line on.
    pub(super) fn entered_lines(&self, kind: PromptKind) -> &[String] {
        self.entered.get(&kind).map_or(&[], Vec::as_slice)
    }

    pub(super) fn type_into_prompt(&mut self, key: KeyEvent) -> Option<Effect> {
        let mut prompt = self.prompt.take()?;
        match key.code {
            KeyCode::Enter => return self.enter(&prompt),
            KeyCode::Esc => return None,
            code if prompt.ignores(code) => {}
            _ => {
                let candidates_for = |typed: &str| completion::candidates(typed, self.model());
                prompt.editor.press(key, candidates_for);
            }
        }
        self.prompt = Some(prompt);
        None
    }

    /// Acts on a prompt's line, and opens the prompt again if the line is refused.
    fn enter(&mut self, prompt: &Prompt) -> Option<Effect> {
        let text = prompt.editor.text().trim();
        self.remember(prompt.kind, text);
        let mut effect = None;
        match prompt.kind {
            PromptKind::Save if text.is_empty() => effect = self.save_as(&prompt.file),
            PromptKind::Save => effect = self.save_as(text),
            // An empty search repeats the last one, as in `less`.
            PromptKind::Search => self.search(Way::Forward),
            PromptKind::GoTo if text.is_empty() => {}
            PromptKind::GoTo => self.go_to_typed(text),
        }
        let was_refused = self.notice.as_ref().is_some_and(|notice| notice.is_trouble);
        if was_refused {
            self.open_prompt(prompt.kind);
        }
        effect
    }

    fn remember(&mut self, kind: PromptKind, text: &str) {
        if !text.is_empty() {
            let lines = self.entered.entry(kind).or_default();
            lines.retain(|line| line != text);
            lines.push(text.to_owned());
        }
    }

    fn save_as(&mut self, file: &str) -> Option<Effect> {
        match self.marked_range() {
            Ok(MarkedRange { script, window }) => Some(Effect::Save(file.into(), script, window)),
            Err(complaint) => {
                self.complain(complaint);
                None
            }
        }
    }

    fn go_to_typed(&mut self, text: &str) {
        if let Some(frame) = parse_frame(text) {
            self.go_to_frame(frame);
            return;
        }
        match parse_time(text) {
            Ok(time) => self.go_to(time),
            Err(problem) => self.complain(format!("{problem}, or a frame as #163.")),
        }
    }
}

/// Reads `#163`, `frame 163` or `f163`.
fn parse_frame(text: &str) -> Option<Frame> {
    ["#", "frame", "f"].iter().find_map(|prefix| {
        let number = text.strip_prefix(prefix)?.trim();
        number.parse().ok().map(Frame)
    })
}
