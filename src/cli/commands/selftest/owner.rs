//! The person at the controller, who reads standard error and answers in lines.

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;

use crate::cli::recording::POLL_INTERVAL;
use crate::hardware::Recorder;
use crate::signals;
use crate::text::{Quoted, plain_cell};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Yes,
    No,
    Again,
    Skip,
    /// What happened instead, in their own words, made safe to print.
    Remark(String),
}

pub(super) struct Owner<'a> {
    lines: Receiver<String>,
    recorder: &'a Recorder,
    /// They quit, their input ended, a signal came or the controller failed.
    has_left: bool,
}

pub(super) fn tell(text: impl Display) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

impl<'a> Owner<'a> {
    pub fn new(recorder: &'a Recorder) -> Self {
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            let mut lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(plain_cell(&String::from_utf8_lossy(&line))))
        });
        Self { lines, recorder, has_left: false }
    }

    pub fn has_left(&self) -> bool {
        self.has_left || signals::check().is_err() || self.recorder.has_failed()
    }

    pub fn ask(&mut self, question: impl Display) -> Answer {
        let _ = write!(anstream::stderr(), "{question} [y/n] ");
        let answer = self.listen(|| {});
        // A terminal has echoed the Enter.
        if !io::stdin().is_terminal() || signals::check().is_err() {
            tell("");
        }
        answer
    }

    /// Waits for a line, and calls `meanwhile` every few moments.
    pub fn listen(&mut self, mut meanwhile: impl FnMut()) -> Answer {
        while !self.has_left() {
            meanwhile();
            match self.lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) => match &*line.to_lowercase() {
                    "y" | "yes" => return Answer::Yes,
                    "n" | "no" => return Answer::No,
                    "r" | "again" => return Answer::Again,
                    "" | "s" | "skip" => return Answer::Skip,
                    "q" | "quit" => self.has_left = true,
                    _ => return Answer::Remark(Quoted(&line).to_string()),
                },
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => self.has_left = true,
            }
        }
        Answer::Skip
    }
}
