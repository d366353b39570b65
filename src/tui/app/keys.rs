//! What each key does.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::motion::Way::{Back, Forward};
use super::prompt::PromptKind;
use super::{App, Effect, Motion, Overlay, Prompt};

const BIG_STEP: i64 = 10;

/// Keys and what they do, for `?`. A row without keys is a heading.
pub(in crate::tui) const HELP: &[(&str, &str)] = &[
    ("", "Move"),
    ("← → h l", "a column; H L ten"),
    ("PgUp PgDn", "a window"),
    ("Home End", "start, end; also 0 $"),
    (", .", "previous, next change"),
    ("b w", "the same in this lane"),
    ("< >", "the same by transfer"),
    ("[ ]", "previous, next finding"),
    ("g :", "go to a time or #frame"),
    ("/ n N", "search, next, previous"),
    ("space", "play, pause"),
    ("{ }", "play slower, faster"),
    ("", "Mouse"),
    ("click", "cursor, lane or event"),
    ("wheel", "zoom; scroll events"),
    ("", "Look"),
    ("+ -", "zoom in, out"),
    ("f F", "fit all, fit the range"),
    ("↑ ↓ k j", "select a lane"),
    ("x X", "hide it, hide idle ones"),
    ("a", "show all lanes"),
    ("c R", "cab on or off; raw bytes"),
    ("Enter", "the transfer in full"),
    ("Tab", "switch controller"),
    ("", "Range"),
    ("m", "mark one end; Esc clears"),
    ("s", "save it as a sequence"),
    ("r", "replay it; Esc stops"),
    ("", "Leave"),
    ("q Ctrl-C", "quit"),
];

impl App {
    pub fn press(&mut self, key: KeyEvent) -> Option<Effect> {
        // AltGr comes as Control and Alt together, and types `{` or `[` on many keyboards.
        let is_control =
            key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT);
        if is_control && key.code == KeyCode::Char('c') {
            return Some(Effect::Quit);
        }
        self.notice = None;
        if self.prompt.is_some() {
            return self.type_into_prompt(key.code, is_control);
        }
        match key.code {
            KeyCode::Char('q') => return Some(Effect::Quit),
            _ if !self.is_ready() => {}
            KeyCode::Esc | KeyCode::Char('r' | ' ') if self.motion == Motion::Replaying => {
                return Some(Effect::StopReplay);
            }
            _ if self.motion == Motion::Replaying => self.tell("Replaying. Esc stops."),
            KeyCode::Down | KeyCode::Char('j') if self.scroll_help(1) => {}
            KeyCode::Up | KeyCode::Char('k') if self.scroll_help(-1) => {}
            _ if matches!(self.overlay, Some(Overlay::Help(_))) => self.overlay = None,
            KeyCode::Char(_) if is_control => {}
            _ => return self.command(key),
        }
        None
    }

    fn scroll_help(&mut self, lines: i16) -> bool {
        let Some(Overlay::Help(scroll)) = &mut self.overlay else { return false };
        *scroll = scroll.saturating_add_signed(lines).min(HELP.len() as u16);
        true
    }

    fn command(&mut self, key: KeyEvent) -> Option<Effect> {
        use KeyCode::{BackTab, Char, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};
        let step = if key.modifiers.contains(KeyModifiers::SHIFT) { BIG_STEP } else { 1 };
        match key.code {
            Left | Char('h') => self.step_columns(-step),
            Right | Char('l') => self.step_columns(step),
            Char('H') => self.step_columns(-BIG_STEP),
            Char('L') => self.step_columns(BIG_STEP),
            PageUp => self.go_to(self.cursor - self.viewport.span),
            PageDown => self.go_to(self.cursor + self.viewport.span),
            Home | Char('0') => self.go_to(self.store.start),
            End | Char('$' | 'G') => self.go_to_end(),
            Char(',') => self.jump_to_change(Back, self.shown()),
            Char('.') => self.jump_to_change(Forward, self.shown()),
            Char('b') => self.jump_to_change(Back, self.selected_channels()),
            Char('w') => self.jump_to_change(Forward, self.selected_channels()),
            Char('<') => self.jump_to_transfer(Back),
            Char('>') => self.jump_to_transfer(Forward),
            Char('[') => self.jump_to_finding(Back),
            Char(']') => self.jump_to_finding(Forward),
            Char('g' | ':') => self.prompt = Some(Prompt::new(PromptKind::GoTo)),
            Char('/') => self.prompt = Some(Prompt::new(PromptKind::Search)),
            Char('n') => self.search(Forward),
            Char('N') => self.search(Back),
            Char(' ') => self.toggle_play(),
            Char('{') => self.change_rate(Back),
            Char('}') => self.change_rate(Forward),

            Char('+' | '=') => self.zoom(Forward, self.cursor),
            Char('-' | '_') => self.zoom(Back, self.cursor),
            Char('f') => self.viewport = self.whole(),
            Char('F') => self.fit_marked(),
            Up | Char('k') => self.select(Back),
            Down | Char('j') => self.select(Forward),
            Char('x') => self.hide(self.selected_channels()),
            Char('X') => self.hide_idle(),
            Char('a') => self.show_all(),
            Char('c') => self.with_cab = !self.with_cab,
            Char('R') => self.toggle_raw(),
            Enter => self.overlay = self.overlay.xor(Some(Overlay::Detail)),
            Tab => self.switch(Forward),
            BackTab => self.switch(Back),
            Char('?') => self.overlay = Some(Overlay::Help(0)),

            Char('m') => self.mark = Some(self.cursor).filter(|cursor| self.mark != Some(*cursor)),
            Esc if self.overlay.is_some() => self.overlay = None,
            Esc => self.mark = None,
            Char('s') => self.prompt = self.marked().map(|_| Prompt::new(PromptKind::Save)),
            Char('r') => return self.start_replay(),
            _ => {}
        }
        None
    }
}
