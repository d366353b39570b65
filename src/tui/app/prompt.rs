//! The line at the bottom where a time, a search or a file name is typed.

use crossterm::event::KeyCode;

use super::motion::Way;
use super::{App, Effect};
use crate::time::parse_time;
use crate::usb::Frame;

const DEFAULT_FILE: &str = "sequence.csv";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PromptKind {
    GoTo,
    Search,
    Save,
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct Prompt {
    purpose: PromptKind,
    pub text: String,
}

impl Prompt {
    pub(super) fn new(purpose: PromptKind) -> Self {
        Self { purpose, text: String::new() }
    }

    /// Its label, and what to show while nothing has been typed.
    pub fn wording(&self) -> (&'static str, &'static str) {
        match self.purpose {
            PromptKind::GoTo => ("Go to:", "a time such as 1:30.5, or a frame such as #163"),
            PromptKind::Search => ("Search:", "brake=emergency, speed>200, speed>atc_limit, atc_limit falls"),
            PromptKind::Save => ("Save as:", DEFAULT_FILE),
        }
    }
}

impl App {
    pub(super) fn type_into_prompt(&mut self, key: KeyCode, is_control: bool) -> Option<Effect> {
        let prompt = self.prompt.as_mut()?;
        match key {
            KeyCode::Enter => {
                return self.prompt.take().and_then(|prompt| self.submit(prompt.purpose, prompt.text.trim()));
            }
            KeyCode::Esc => self.prompt = None,
            KeyCode::Backspace => _ = prompt.text.pop(),
            KeyCode::Char('h') if is_control => _ = prompt.text.pop(),
            KeyCode::Char('u') if is_control => prompt.text.clear(),
            KeyCode::Char(character) if !is_control && !character.is_control() => prompt.text.push(character),
            _ => {}
        }
        None
    }

    fn submit(&mut self, purpose: PromptKind, text: &str) -> Option<Effect> {
        match purpose {
            PromptKind::Save => {
                let (script, window) = self.marked()?;
                return Some(Effect::Save(
                    if text.is_empty() { DEFAULT_FILE } else { text }.into(),
                    script,
                    window,
                ));
            }
            _ if text.is_empty() => {}
            PromptKind::Search => {
                self.last_search = Some(text.to_owned());
                self.search(Way::Forward);
            }
            PromptKind::GoTo => {
                let frame = ["#", "frame", "f"]
                    .iter()
                    .find_map(|prefix| text.strip_prefix(prefix)?.trim().parse().ok());
                match (frame, parse_time(text)) {
                    (Some(frame), _) => self.go_to_frame(Frame(frame)),
                    (None, Ok(time)) => self.go_to(time),
                    (None, Err(problem)) => self.complain(format!("{problem}, or a frame as #163.")),
                }
            }
        }
        None
    }

    fn go_to_frame(&mut self, frame: Frame) {
        let distance = |(history, entry): &(usize, usize)| {
            (
                self.store.histories[*history].entries[*entry].stamp.frame.0.abs_diff(frame.0),
                *history != self.history,
            )
        };
        let entries = self
            .store
            .histories
            .iter()
            .enumerate()
            .flat_map(|(place, history)| (0..history.entries.len()).map(move |entry| (place, entry)));
        let Some((history, entry)) = entries.min_by_key(distance) else { return };
        if history != self.history {
            self.switch_to(history);
        }
        self.go_to_entry(entry);
        let nearest = self.current().entries[entry].stamp.frame;
        if nearest != frame {
            self.tell(format!(
                "Frame {frame} carries no payload of a controller; {nearest} is the nearest that does."
            ));
        }
    }
}
