//! The command line.

mod advice;
mod args;
mod captures;
mod commands;
mod destination;
mod flags;
mod input;
mod messages;
mod output;
mod pass;
mod playback;
mod progress;
mod signals;
mod table;

use std::process::ExitCode;

use crate::hardware;

/// How a command ended without an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Done = 0,
    /// `check` found an error, or `diff` a difference.
    Found = 1,
}

const BAD_INPUT: u8 = 2;
const HARDWARE_TROUBLE: u8 = 3;

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let command = match args::parse(wild::args_os().collect()) {
        Ok(command) => command,
        Err(code) => return code,
    };
    match signals::install().map_err(anyhow::Error::from).and_then(|()| command.run()) {
        Ok(verdict) => ExitCode::from(verdict as u8),
        Err(error) if error.is::<signals::Interrupted>() => ExitCode::from(signals::INTERRUPTED),
        Err(error) => {
            messages::error(format!("{error:#}"));
            ExitCode::from(if error.is::<hardware::Error>() { HARDWARE_TROUBLE } else { BAD_INPUT })
        }
    }
}
