//! The person at the controller, who reads standard error and answers a line at a time.

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::hardware::Recorder;
use crate::signals;
use crate::text::{Inert, Remark, decode, plain_cell};

/// How soon a signal, a failure or a new report is noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Yes,
    No,
    Again,
    Skip,
    /// The owner's own words, made safe to print.
    Words(String),
}

pub(super) struct Owner<'a> {
    lines: Receiver<Vec<u8>>,
    /// The controller that is being tested.
    pub recorder: &'a Recorder,
    /// Shows the owner a warning or a note.
    pub say: fn(Remark),
    /// Whether the owner typed q, or standard input ended.
    pub has_quit: bool,
    /// Whether an output found the controller gone, which can happen before the recorder notices.
    pub is_unplugged: bool,
}

pub(super) fn tell(text: impl Display) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

impl<'a> Owner<'a> {
    pub fn new(recorder: &'a Recorder, say: fn(Remark)) -> Self {
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || forward_lines(&sender));
        Self {
            lines,
            recorder,
            say,
            has_quit: false,
            is_unplugged: false,
        }
    }

    /// Whether the test is over, for any reason.
    pub fn is_test_over(&self) -> bool {
        self.has_quit
            || self.is_unplugged
            || signals::check().is_err()
            || self.recorder.has_failed()
    }

    /// Returns `None` if the test ends before there is an answer. The owner's own words may be
    /// praise or a complaint, so they go to `comments`, and a plain question follows.
    pub fn ask(&mut self, question: &str, comments: &mut Vec<String>) -> Option<Answer> {
        let answer = self.ask_once(question);
        let Some(Answer::Words(words)) = answer else {
            return answer;
        };
        comments.push(words);
        self.ask("Noted. Did it work?", comments)
    }

    /// Asks something that is no step of the test, so that quitting here does not cut the test
    /// short.
    pub fn ask_after_test(&mut self, question: &str) -> Option<Answer> {
        if self.is_test_over() {
            return None;
        }
        let answer = self.ask_once(question);
        self.has_quit = false;
        answer
    }

    fn ask_once(&mut self, question: &str) -> Option<Answer> {
        let _ = write!(anstream::stderr(), "{question} [y/n] ");
        let answer = self.listen(|| {});
        let has_echoed_enter = io::stdin().is_terminal() && (answer.is_some() || self.has_quit);
        if !has_echoed_enter {
            tell("");
        }
        answer
    }

    /// Waits for an answer, and calls `meanwhile` many times a second.
    pub fn listen(&mut self, mut meanwhile: impl FnMut()) -> Option<Answer> {
        while !self.is_test_over() {
            meanwhile();
            match self.lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) => match parse(&line) {
                    Some(answer) => return Some(answer),
                    None => self.has_quit = true,
                },
                Err(RecvTimeoutError::Disconnected) => self.has_quit = true,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        None
    }
}

/// Sends each line of standard input, until the input ends or nobody listens any more.
fn forward_lines(sender: &Sender<Vec<u8>>) {
    for line in io::stdin().lock().split(b'\n').map_while(Result::ok) {
        let Ok(()) = sender.send(line) else {
            return;
        };
    }
}

/// Returns `None` for a request to quit. Many owners type with a Japanese input method, which
/// turns `y` into `ｙ`, and `n` into `ｎ` or `ん`.
fn parse(line: &[u8]) -> Option<Answer> {
    let line = plain_cell(&decode(line));
    let answer = match line.to_lowercase().trim_end_matches(['.', '!', '。']) {
        "y" | "yes" | "はい" | "ハイ" | "ﾊｲ" => Answer::Yes,
        "n" | "no" | "ん" | "いいえ" | "イイエ" | "ｲｲｴ" => Answer::No,
        "r" | "again" | "もう一度" => Answer::Again,
        "" | "s" | "skip" => Answer::Skip,
        "q" | "quit" => return None,
        _ => Answer::Words(format!("'{}'", Inert(&line))),
    };
    Some(answer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_understood_in_english_and_japanese() {
        let shift_jis_hai = b"\x82\xcd\x82\xa2\r";
        for yes in [
            "Y\r".as_bytes(),
            "ｙ".as_bytes(),
            "はい".as_bytes(),
            "　はい。".as_bytes(),
            shift_jis_hai,
        ] {
            assert_eq!(parse(yes), Some(Answer::Yes), "{yes:?}");
        }
        for no in ["No.", "ｎ", "ん", "いいえ"] {
            assert_eq!(parse(no.as_bytes()), Some(Answer::No), "{no}");
        }
        assert_eq!([parse(b"\r"), parse(b"Q")], [Some(Answer::Skip), None]);
    }

    #[test]
    fn the_owners_words_are_kept_whole_and_cannot_steer_the_terminal() {
        let long = "it lights, but only the left half of it, \
                    and it flickers whenever the brake handle is moved";
        assert_eq!(
            parse(long.as_bytes()),
            Some(Answer::Words(format!("'{long}'")))
        );
        assert!(
            matches!(parse(b"dim \x1b[2J"), Some(Answer::Words(words)) if !words.contains('\x1b'))
        );
    }
}
