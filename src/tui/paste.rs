//! Tells pasted text from typed keys, where the terminal does not.
//!
//! A Windows console delivers a paste as key presses, so the `r` of `rumble.csv` would start a
//! replay. Those presses are all queued at once, and no typist gets three different keys into one
//! instant. A held key can queue up too, but it repeats itself.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyModifiers};

/// Keys that are closer together than this were queued at once.
const BURST_GAP: Duration = Duration::from_millis(3);
/// A long paste comes in pieces, which are up to this far apart.
const PASTE_GAP: Duration = Duration::from_millis(50);
/// Two fingers can land together, so it takes this many different keys to make a paste.
const PASTE_KEYS: usize = 3;

pub(super) trait EventSource {
    /// The next event, unless none comes within the wait. Without a wait, there is no limit.
    fn next_within(&mut self, wait: Option<Duration>) -> io::Result<Option<Event>>;
}

/// Passes a source's events on, with each burst of text keys joined into a paste.
pub(super) struct PasteFinder<S> {
    source: S,
    ready: VecDeque<Event>,
}

impl<S: EventSource> PasteFinder<S> {
    pub fn new(source: S) -> Self {
        Self {
            source,
            ready: VecDeque::new(),
        }
    }

    /// Reads up to the first pause, or the first event that is no text.
    fn read_burst(&mut self, first_wait: Option<Duration>) -> io::Result<()> {
        let mut keys = Vec::new();
        let mut text = String::new();
        let mut different_keys = 0;
        let mut wait = first_wait;
        let mut other_event = None;
        while let Some(event) = self.source.next_within(wait)? {
            let Some(character) = text_of(&event) else {
                other_event = Some(event);
                break;
            };
            if !text.ends_with(character) {
                different_keys += 1;
            }
            keys.push(event);
            text.push(character);
            wait = Some(if different_keys < PASTE_KEYS {
                BURST_GAP
            } else {
                PASTE_GAP
            });
        }
        if different_keys < PASTE_KEYS {
            self.ready.extend(keys);
        } else {
            self.ready.push_back(Event::Paste(text));
        }
        self.ready.extend(other_event);
        Ok(())
    }
}

impl<S: EventSource> EventSource for PasteFinder<S> {
    fn next_within(&mut self, wait: Option<Duration>) -> io::Result<Option<Event>> {
        if self.ready.is_empty() {
            self.read_burst(wait)?;
        }
        Ok(self.ready.pop_front())
    }
}

/// The character that a key types, if pasted text could have it.
fn text_of(event: &Event) -> Option<char> {
    let Event::Key(key) = event else {
        return None;
    };
    let has_control = key.modifiers.contains(KeyModifiers::CONTROL);
    let has_alt = key.modifiers.contains(KeyModifiers::ALT);
    match key.code {
        // Windows reports AltGr, which types characters such as @, as Ctrl and Alt together.
        KeyCode::Char(character) if has_control == has_alt => Some(character),
        KeyCode::Enter => Some('\n'),
        KeyCode::Tab => Some('\t'),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crossterm::event::KeyEvent;

    use super::*;

    /// Each event has the time that it comes after the one before.
    struct FakeSource(VecDeque<(Duration, Event)>);

    impl EventSource for FakeSource {
        fn next_within(&mut self, wait: Option<Duration>) -> io::Result<Option<Event>> {
            match (self.0.front_mut(), wait) {
                (Some((gap, _)), Some(wait)) if *gap > wait => {
                    *gap -= wait;
                    Ok(None)
                }
                _ => Ok(self.0.pop_front().map(|(_, event)| event)),
            }
        }
    }

    fn key(character: char) -> Event {
        Event::Key(match character {
            '\n' => KeyCode::Enter.into(),
            '→' => KeyCode::Right.into(),
            '\x03' => KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL),
            _ => KeyCode::Char(character).into(),
        })
    }

    fn keys(text: &str) -> Vec<Event> {
        text.chars().map(key).collect()
    }

    fn paste(text: &str) -> Event {
        Event::Paste(text.to_owned())
    }

    /// Each piece of text is queued at once, so many milliseconds after the piece before.
    fn delivered(pieces: &[(u64, &str)]) -> Vec<Event> {
        let mut events = VecDeque::new();
        for (millis, text) in pieces {
            let mut gap = Duration::from_millis(*millis);
            for event in keys(text) {
                events.push_back((gap, event));
                gap = Duration::ZERO;
            }
        }
        let mut finder = PasteFinder::new(FakeSource(events));
        std::iter::from_fn(|| finder.next_within(None).unwrap()).collect()
    }

    #[test]
    fn a_burst_of_text_is_one_paste() {
        assert_eq!(delivered(&[(0, "rumble.csv\n")]), [paste("rumble.csv\n")]);
        assert_eq!(
            delivered(&[(0, "my-show"), (20, "r"), (20, "r")]),
            [paste("my-showrr")]
        );
    }

    #[test]
    fn keys_before_and_after_a_paste_stay_keys() {
        assert_eq!(
            delivered(&[(0, "/"), (200, "brake=B4"), (300, "\n")]),
            [key('/'), paste("brake=B4"), key('\n')]
        );
    }

    #[test]
    fn quickly_typed_keys_are_all_passed_on() {
        assert_eq!(
            delivered(&[(0, "g"), (8, "1"), (8, "2"), (8, "\n")]),
            keys("g12\n")
        );
        assert_eq!(delivered(&[(0, "g1"), (30, "2\n")]), keys("g12\n"));
    }

    #[test]
    fn a_held_key_is_passed_on_however_it_queues_up() {
        for held in ["llllllllll", "→→→→→→", "lllllm"] {
            assert_eq!(delivered(&[(0, held)]), keys(held));
        }
    }

    #[test]
    fn ctrl_c_is_never_part_of_a_paste() {
        assert_eq!(delivered(&[(0, "show\x03")]), [paste("show"), key('\x03')]);
    }
}
