//! One line of typed text, with a shell's editing keys, history and Tab completion.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

use super::way::Way;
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
        let under_cursor = text.char_indices().nth(self.input.cursor());
        let byte = under_cursor.map_or(text.len(), |(byte, _)| byte);
        text.split_at(byte)
    }

    fn before_cursor(&self) -> &str {
        let (before, _) = self.split_at_cursor();
        before
    }

    /// Handles a key. At Tab, `candidates_for` is given the text before the cursor.
    pub fn press(&mut self, key: KeyEvent, candidates_for: impl FnOnce(&str) -> Candidates) {
        // Every key closes the menu, and Tab opens it again.
        let menu = self.menu.take();
        match (key.code, key.modifiers) {
            (KeyCode::Tab, _) => self.press_tab(Way::Forward, menu, candidates_for),
            (KeyCode::BackTab, _) => self.press_tab(Way::Back, menu, candidates_for),
            (KeyCode::Up, _) | (KeyCode::Char('p'), KeyModifiers::CONTROL) => {
                self.recall(Way::Back)
            }
            (KeyCode::Down, _) | (KeyCode::Char('n'), KeyModifiers::CONTROL) => {
                self.recall(Way::Forward)
            }
            _ => {
                if let Some(edit) = edit_for(key) {
                    self.input.handle(edit);
                }
            }
        }
    }

    fn press_tab(
        &mut self,
        way: Way,
        menu: Option<Menu>,
        candidates_for: impl FnOnce(&str) -> Candidates,
    ) {
        match menu {
            Some(menu) if !menu.candidates.choices.is_empty() => self.step_through(menu, way),
            _ => self.complete(candidates_for(self.before_cursor())),
        }
    }

    /// Types text at the cursor.
    pub fn insert(&mut self, text: &str) {
        let printable: String = text
            .chars()
            .filter(|character| is_printable(*character))
            .collect();
        self.menu = None;
        self.replace_before_cursor(self.before_cursor().len(), &printable);
    }

    /// Moves to an earlier or later line. The line that is left keeps its edits.
    fn recall(&mut self, way: Way) {
        self.lines[self.current] = self.text().to_owned();
        self.current = way.step_from(self.current, self.lines.len());
        self.input = Input::new(self.lines[self.current].clone());
    }

    /// Types as much as all the choices share, and lists them unless there is just one.
    fn complete(&mut self, candidates: Candidates) {
        let shared = shared_start(&candidates.choices);
        let typed = &self.before_cursor()[candidates.start..];
        let keeps_typed = shared.to_lowercase().contains(&typed.to_lowercase());
        let has_one_choice = candidates.choices.len() == 1;
        if keeps_typed || has_one_choice {
            self.replace_before_cursor(candidates.start, shared);
        }
        if !has_one_choice {
            self.menu = Some(Menu {
                candidates,
                chosen: None,
            });
        }
    }

    fn step_through(&mut self, mut menu: Menu, way: Way) {
        let count = menu.candidates.choices.len();
        let next = match (menu.chosen, way) {
            (Some(chosen), _) => way.step_around(chosen, count),
            (None, Way::Forward) => 0,
            (None, Way::Back) => count - 1,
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

/// Whether a terminal would show a character, and not obey it. The editor takes no others, so its
/// line can be drawn as it is.
fn is_printable(character: char) -> bool {
    let text = character.to_string();
    Inert(&text).to_string() == text
}

/// The longest text that all the choices start with.
fn shared_start(choices: &[String]) -> &str {
    let Some(first) = choices.first() else {
        return "";
    };
    let is_shared = |start: &str| choices.iter().all(|choice| choice.starts_with(start));
    let mut shared = first.chars();
    while !is_shared(shared.as_str()) {
        shared.next_back();
    }
    shared.as_str()
}
