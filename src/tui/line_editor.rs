//! One line of typed text, with a shell's editing keys, history and Tab completion.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

use crate::text::Inert;

/// The ways to finish the word before the cursor.
#[derive(Clone, Debug, Default)]
pub(super) struct Candidates {
    /// The byte at which that word starts.
    pub start: usize,
    pub choices: Vec<String>,
}

/// The choices that Tab has listed, and that further presses step through.
#[derive(Clone, Debug)]
pub(super) struct Menu {
    pub candidates: Candidates,
    pub chosen: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct LineEditor {
    input: Input,
    /// The earlier lines from the oldest on, and then the new line.
    lines: Vec<String>,
    /// Which of `lines` is being edited.
    current: usize,
    pub menu: Option<Menu>,
}

impl LineEditor {
    /// Starts on an empty line. Up brings back the `earlier` lines, the last one first.
    pub fn new(earlier: &[String]) -> Self {
        let lines = [earlier, &[String::new()]].concat();
        Self {
            input: Input::default(),
            lines,
            current: earlier.len(),
            menu: None,
        }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// The text before the cursor, and the text from the cursor on.
    pub fn split_at_cursor(&self) -> (&str, &str) {
        let text = self.text();
        text.split_at(
            text.char_indices()
                .nth(self.input.cursor())
                .map_or(text.len(), |(byte, _)| byte),
        )
    }

    /// At Tab, `complete` is given the text before the cursor.
    pub fn press(&mut self, key: KeyEvent, complete: impl FnOnce(&str) -> Candidates) {
        let menu = self.menu.take();
        match (key.code, key.modifiers) {
            (KeyCode::Tab | KeyCode::BackTab, _) => match menu {
                Some(menu) if !menu.candidates.choices.is_empty() => {
                    self.step_through(menu, key.code == KeyCode::Tab);
                }
                _ => self.complete(complete(self.split_at_cursor().0)),
            },
            (KeyCode::Up, _) | (KeyCode::Char('p'), KeyModifiers::CONTROL) => self.recall(-1),
            (KeyCode::Down, _) | (KeyCode::Char('n'), KeyModifiers::CONTROL) => self.recall(1),
            _ => {
                if let Some(edit) = edit_for(key) {
                    self.input.handle(edit);
                }
            }
        }
    }

    /// Types text at the cursor.
    pub fn insert(&mut self, text: &str) {
        let printable: String = text
            .chars()
            .filter(|character| is_printable(*character))
            .collect();
        self.menu = None;
        self.replace_before_cursor(self.split_at_cursor().0.len(), &printable);
    }

    /// Moves through the history. The line that is left keeps its edits.
    fn recall(&mut self, step: isize) {
        self.lines[self.current] = self.text().to_owned();
        self.current = self
            .current
            .saturating_add_signed(step)
            .min(self.lines.len() - 1);
        self.input = Input::new(self.lines[self.current].clone());
    }

    /// Types as much as all the choices share, and lists them unless there is just one.
    fn complete(&mut self, candidates: Candidates) {
        let shared = shared_start(&candidates.choices);
        let typed = &self.split_at_cursor().0[candidates.start..];
        if shared.to_lowercase().contains(&typed.to_lowercase()) || candidates.choices.len() == 1 {
            self.replace_before_cursor(candidates.start, shared);
        }
        if candidates.choices.len() != 1 {
            self.menu = Some(Menu {
                candidates,
                chosen: None,
            });
        }
    }

    fn step_through(&mut self, mut menu: Menu, is_forward: bool) {
        let count = menu.candidates.choices.len();
        let next = match (menu.chosen, is_forward) {
            (None, true) => 0,
            (Some(chosen), true) => (chosen + 1) % count,
            (chosen, false) => (chosen.unwrap_or(0) + count - 1) % count,
        };
        self.replace_before_cursor(menu.candidates.start, &menu.candidates.choices[next]);
        menu.chosen = Some(next);
        self.menu = Some(menu);
    }

    fn replace_before_cursor(&mut self, start: usize, replacement: &str) {
        let (before, after) = self.split_at_cursor();
        let before = before[..start].to_owned() + replacement;
        self.input = Input::new(format!("{before}{after}")).with_cursor(before.chars().count());
    }
}

/// tui-input's own keys, and the keys of bash that it lacks or reads differently.
fn edit_for(key: KeyEvent) -> Option<InputRequest> {
    let edit = match (key.code, key.modifiers) {
        (KeyCode::Char('b') | KeyCode::Left, KeyModifiers::ALT) => InputRequest::GoToPrevWord,
        (KeyCode::Char('f') | KeyCode::Right, KeyModifiers::ALT) => InputRequest::GoToNextWord,
        (KeyCode::Char('d'), KeyModifiers::ALT) => InputRequest::DeleteNextWord,
        (KeyCode::Char('d'), KeyModifiers::CONTROL) => InputRequest::DeleteNextChar,
        (KeyCode::Char('u'), KeyModifiers::CONTROL) => InputRequest::DeleteFromStart,
        (KeyCode::Backspace, KeyModifiers::CONTROL) => InputRequest::DeletePrevWord,
        (KeyCode::Backspace, KeyModifiers::SHIFT) => InputRequest::DeletePrevChar,
        _ => to_input_request(&Event::Key(key))?,
    };
    match edit {
        InputRequest::InsertChar(character) if !is_printable(character) => None,
        _ => Some(edit),
    }
}

/// A character that the terminal would obey is not taken, so the line can be drawn as it is.
fn is_printable(character: char) -> bool {
    let text = character.to_string();
    Inert(&text).to_string() == text
}

/// The longest text that all the choices start with.
fn shared_start(choices: &[String]) -> &str {
    let Some(first) = choices.first() else {
        return "";
    };
    let mut shared = first.chars();
    while !choices
        .iter()
        .all(|choice| choice.starts_with(shared.as_str()))
    {
        shared.next_back();
    }
    shared.as_str()
}
