//! What each key does.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::motion::Way::{Back, Forward};
use super::{App, Effect, Motion, Overlay, PromptKind};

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
    ("space { }", "play; slower, faster"),
    ("", "Mouse"),
    ("click", "cursor, lane or event"),
    ("drag", "mark a range"),
    ("wheel", "zoom; scroll events"),
    ("", "Leave"),
    ("q Ctrl-C", "quit"),
    ("", "Look"),
    ("+ -", "zoom in, out"),
    ("f F", "fit all, fit the range"),
    ("↑ ↓ k j", "select a lane"),
    ("x X a", "hide it, idle; show all"),
    ("c R", "cab on or off; raw bytes"),
    ("Enter", "the transfer in full"),
    ("Tab", "switch controller"),
    ("W", "warnings about the file"),
    ("", "Range"),
    ("m", "mark one end; Esc clears"),
    ("s", "save it as a sequence"),
    ("r", "replay it; Esc stops"),
    ("", "In a prompt"),
    ("Tab", "complete a name"),
    ("↑ ↓", "earlier lines"),
    ("Esc", "cancel"),
];

impl App {
    pub fn press(&mut self, key: KeyEvent) -> Option<Effect> {
        // AltGr comes as Control and Alt together, and types `{` or `[` on many keyboards.
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL)
            && !key.modifiers.contains(KeyModifiers::ALT);
        if is_control && key.code == KeyCode::Char('c') {
            // In a prompt, Ctrl-C only cancels the prompt, as it does in a shell.
            return self.prompt.take().is_none().then_some(Effect::Quit);
        }
        self.notice = None;
        if self.prompt.is_some() {
            return self.type_into_prompt(key);
        }
        match key.code {
            KeyCode::Char('q') => return Some(Effect::Quit),
            _ if !self.is_ready() => {}
            KeyCode::Esc | KeyCode::Char('r' | ' ') if self.motion == Motion::Replaying => {
                return Some(Effect::StopReplay);
            }
            _ if self.motion == Motion::Replaying => self.tell("Replaying. Esc stops."),
            code if self.shows_list() => self.press_in_list(code),
            KeyCode::Char(_) if is_control => {}
            _ => return self.command(key),
        }
        None
    }

    /// Whether the list of keys or of warnings is open.
    pub(super) fn shows_list(&self) -> bool {
        matches!(self.overlay, Some(Overlay::Help | Overlay::Warnings))
    }

    /// Only drawing knows how long the list is, so it is drawing that limits the scroll.
    pub(super) fn scroll_list(&mut self, lines: i16) {
        self.scroll = self.scroll.saturating_add_signed(lines);
    }

    fn press_in_list(&mut self, key: KeyCode) {
        let page = (self.area.height / 2) as i16;
        match key {
            KeyCode::Down | KeyCode::Char('j') => self.scroll_list(1),
            KeyCode::Up | KeyCode::Char('k') => self.scroll_list(-1),
            KeyCode::PageDown => self.scroll_list(page),
            KeyCode::PageUp => self.scroll_list(-page),
            _ => self.overlay = None,
        }
    }

    fn command(&mut self, key: KeyEvent) -> Option<Effect> {
        use KeyCode::{
            BackTab, Char, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
        };
        let step = if key.modifiers.contains(KeyModifiers::SHIFT) {
            BIG_STEP
        } else {
            1
        };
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
            Char('g' | ':') => self.open_prompt(PromptKind::GoTo),
            Char('/') => self.open_prompt(PromptKind::Search),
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
            Char('?') => (self.overlay, self.scroll) = (Some(Overlay::Help), 0),
            Char('W') => (self.overlay, self.scroll) = (Some(Overlay::Warnings), 0),

            Char('m') => self.mark = Some(self.cursor).filter(|cursor| self.mark != Some(*cursor)),
            Esc if self.overlay.is_some() => self.overlay = None,
            Esc => self.mark = None,
            Char('s') if self.marked().is_some() => self.open_prompt(PromptKind::Save),
            Char('r') => return self.start_replay(),
            _ => {}
        }
        None
    }
}
