//! What each key does.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::motion::Zoom;
use super::{App, Effect, Motion, Overlay, PromptKind};
use crate::tui::way::Way::{self, Back, Forward};

/// How many columns the cursor moves with Shift.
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
    ("/", "search; Esc unshades"),
    ("n N", "next, previous match"),
    ("M", "mark this match"),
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
    ("x", "hide the selected lane"),
    ("X", "hide unchanging lanes"),
    ("a", "show every lane"),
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
            if self.prompt.is_some() {
                self.prompt = None;
                return None;
            }
            return Some(Effect::Quit);
        }
        self.notice = None;
        if self.prompt.is_some() {
            return self.type_into_prompt(key);
        }
        if key.code == KeyCode::Char('q') {
            return Some(Effect::Quit);
        }
        if !self.is_ready() {
            return None;
        }
        if self.motion == Motion::Replaying {
            return self.press_in_replay(key.code);
        }
        if self.shows_list() {
            self.press_in_list(key.code);
            return None;
        }
        if is_control && matches!(key.code, KeyCode::Char(_)) {
            return None;
        }
        self.command(key)
    }

    fn press_in_replay(&mut self, key: KeyCode) -> Option<Effect> {
        if matches!(key, KeyCode::Esc | KeyCode::Char('r' | ' ')) {
            return Some(Effect::StopReplay);
        }
        self.tell("Replaying. Esc stops.");
        None
    }

    /// Whether the list of keys or of warnings is open.
    pub(super) fn shows_list(&self) -> bool {
        matches!(self.overlay, Some(Overlay::Help | Overlay::Warnings))
    }

    fn open_list(&mut self, list: Overlay) {
        self.overlay = Some(list);
        self.scroll = 0;
    }

    /// Only drawing knows how long the list is, so it is drawing that limits the scroll.
    pub(super) fn scroll_list(&mut self, way: Way, lines: u16) {
        self.scroll = match way {
            Back => self.scroll.saturating_sub(lines),
            Forward => self.scroll.saturating_add(lines),
        };
    }

    fn press_in_list(&mut self, key: KeyCode) {
        let page = self.area.height / 2;
        match key {
            KeyCode::Down | KeyCode::Char('j') => self.scroll_list(Forward, 1),
            KeyCode::Up | KeyCode::Char('k') => self.scroll_list(Back, 1),
            KeyCode::PageDown => self.scroll_list(Forward, page),
            KeyCode::PageUp => self.scroll_list(Back, page),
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

            Char('+' | '=') => self.zoom(Zoom::In, self.cursor),
            Char('-' | '_') => self.zoom(Zoom::Out, self.cursor),
            Char('f') => self.viewport = self.whole(),
            Char('F') => self.fit_marked(),
            Up | Char('k') => self.select(Back),
            Down | Char('j') => self.select(Forward),
            Char('x') => self.hide(self.selected_channels()),
            Char('X') => self.hide_idle(),
            Char('a') => self.show_all(),
            Char('c') => self.with_cab = !self.with_cab,
            Char('R') => self.toggle_raw(),
            Enter if self.overlay.is_some() => self.overlay = None,
            Enter => self.overlay = Some(Overlay::Detail),
            Tab => self.switch(Forward),
            BackTab => self.switch(Back),
            Char('?') => self.open_list(Overlay::Help),
            Char('W') => self.open_list(Overlay::Warnings),

            Char('m') => self.toggle_mark(),
            Char('M') => self.mark_match(),
            Esc if self.overlay.is_some() => self.overlay = None,
            Esc if self.mark.is_some() => self.mark = None,
            Esc => self.matches = None,
            Char('s') => self.start_save(),
            Char('r') => return self.start_replay(),
            _ => {}
        }
        None
    }
}
