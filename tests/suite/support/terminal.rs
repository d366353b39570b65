//! Runs the command in a real pseudo-terminal.

use std::fs;
use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::Instant;

use portable_pty::{CommandBuilder, MasterPty, PtySize, native_pty_system};

use super::{PATIENCE, PROGRAM, USER_VARIABLES, no_config_folder};

pub struct Terminal {
    _master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    seen: Vec<u8>,
}

impl Terminal {
    /// Runs a shell script in `captures/`, where `$0` is the program.
    pub fn run(script: &str) -> Self {
        let pty = native_pty_system()
            .openpty(PtySize {
                rows: 24,
                cols: 80,
                ..PtySize::default()
            })
            .unwrap();
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", script, PROGRAM]);
        command.cwd(fs::canonicalize("captures").unwrap());
        command.env("XDG_CONFIG_HOME", no_config_folder());
        for variable in USER_VARIABLES {
            command.env_remove(variable);
        }
        let mut shell = pty.slave.spawn_command(command).unwrap();
        let (mut screen, (sender, output)) =
            (pty.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut space = [0; 4096];
            while screen
                .read(&mut space)
                .is_ok_and(|count| count > 0 && sender.send(space[..count].to_vec()).is_ok())
            {
            }
            shell.wait()
        });
        Self {
            keyboard: pty.master.take_writer().unwrap(),
            _master: pty.master,
            output,
            seen: Vec::new(),
        }
    }

    /// Waits for text that comes after whatever was last waited for.
    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        self.text_before(text);
        self
    }

    /// Waits for text as [`Self::shows`] does, and returns what came before it.
    #[track_caller]
    pub fn text_before(&mut self, text: &str) -> String {
        // A live screen never falls silent, so the patience is for the whole wait.
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(at) = self
                .seen
                .windows(text.len())
                .position(|window| window == text.as_bytes())
            {
                let before = String::from_utf8_lossy(&self.seen[..at]).into_owned();
                self.seen.drain(..at + text.len());
                return before;
            }
            let left = deadline.checked_duration_since(Instant::now());
            match left.and_then(|left| self.output.recv_timeout(left).ok()) {
                Some(more) => self.seen.extend(more),
                None => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.seen)),
            }
        }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }
}
