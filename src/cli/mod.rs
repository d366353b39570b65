//! The command line. A command parses its flags, calls the modules that do the work, and prints.
//!
//! The commands and their flags:
//!
//! - [`args`]: parses the command line.
//! - [`help`]: the top-level help.
//! - [`commands`]: a file for each command.
//! - [`flags`]: the flags that name inputs and filter them.
//! - [`model_name`]: tells which words name a model or its file.
//! - [`device_flags`]: the flags for an attached controller.
//! - [`destination`]: `--format`, `-o` and `--force`.
//!
//! The work that several commands share:
//!
//! - [`reading`]: reads an input, and shows the progress.
//! - [`search_check`]: says why a search finds nothing.
//! - [`playback`]: plays outputs on a controller.
//! - [`dry_run`]: lists those outputs instead.
//!
//! The results:
//!
//! - [`reports`]: results as text for people.
//! - [`json`]: results as released JSON.
//! - [`output`]: writes them to standard output or a file.
//! - [`overwrite`]: decides which files may be written over.
//! - [`messages`]: errors, warnings, notes and progress, on standard error.
//! - [`status`]: the exit statuses.

mod args;
mod commands;
mod destination;
mod device_flags;
mod dry_run;
mod flags;
mod help;
pub(crate) mod json;
mod messages;
mod model_name;
mod output;
mod overwrite;
mod playback;
mod reading;
mod reports;
mod search_check;
mod status;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use self::status::Status;
use crate::signals;

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let status = match run_command() {
        Ok(status) => status,
        Err(error) => report(&error),
    };
    match status {
        Status::Done => {}
        Status::Interrupted => signals::pass_on_typed_interrupt(),
        _ => keep_window_open(),
    }
    signals::settle();
    ExitCode::from(status as u8)
}

fn run_command() -> anyhow::Result<Status> {
    let command = match args::parse(args::from_environment()) {
        Ok(command) => command,
        Err(status) => return Ok(status),
    };
    signals::install()?;
    command.run(args::definition)
}

/// Prints an error, unless it is an interruption, and returns its exit status.
fn report(error: &anyhow::Error) -> Status {
    let status = Status::of(error);
    if status != Status::Interrupted {
        messages::error(format!("{error:#}"));
    }
    status
}

/// Waits for Enter after a double-click or a drop on Windows, where the window would close before
/// anyone could read it.
fn keep_window_open() {
    if signals::console_closes_on_exit() && io::stdin().is_terminal() && io::stderr().is_terminal()
    {
        messages::note(
            "denshark has no window of its own. Drop a capture on denshark.exe to browse it, or \
             type its commands in PowerShell. Press Enter to close this.",
        );
        let _ = io::stdin().read_line(&mut String::new());
    }
}
