//! Runs the command on a pipe that stays open.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use super::{PATIENCE, command};

/// The command, with its input still open.
pub struct Live {
    pub child: Child,
    lines: Receiver<String>,
}

impl Live {
    pub fn feed(words: &str, bytes: &[u8]) -> Self {
        Self::start(&mut command(words), bytes)
    }

    pub fn start(command: &mut Command, bytes: &[u8]) -> Self {
        let mut live = Self::reading(command.stdin(Stdio::piped()));
        live.child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
        live
    }

    /// Starts a command whose input the caller has set.
    pub fn reading(command: &mut Command) -> Self {
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (output, (sender, lines)) = (
            BufReader::new(child.stdout.take().unwrap()),
            mpsc::channel(),
        );
        std::thread::spawn(move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    pub fn prints(&self, text: &str) -> bool {
        std::iter::from_fn(|| self.lines.recv_timeout(PATIENCE).ok())
            .any(|line| line.contains(text))
    }

    pub fn status(mut self) -> Option<i32> {
        drop(self.child.stdin.take());
        let (sender, ended) = mpsc::channel();
        std::thread::spawn(move || sender.send(self.child.wait().unwrap().code()));
        ended.recv_timeout(PATIENCE).expect("the command ends")
    }
}
