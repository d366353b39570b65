//! The command line. A command parses its flags, calls a lower floor, and prints.
//!
//! [`args`] and [`help`] define the whole, and [`commands`] has a file for each command. The flags that
//! several share are in [`flags`], [`device_flags`] and [`destination`]. A command takes its input through
//! [`reading`], or plays outputs through [`playback`] and [`dry_run`]. Its result goes to an [`output`], as
//! one of the [`reports`] or as released [`json`], once [`overwrite`] has allowed the
//! file. Everything else goes to [`messages`], and the command ends with a [`status`].

mod args;
mod commands;
mod destination;
mod device_flags;
mod dry_run;
mod flags;
mod help;
pub(crate) mod json;
mod messages;
mod output;
mod overwrite;
mod playback;
mod reading;
mod replacement;
mod reports;
mod search_check;
mod status;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use self::status::Status;
use crate::signals;

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let status = run_command().unwrap_or_else(|error| {
        let status = Status::of(&error);
        if status != Status::Interrupted {
            messages::error(format!("{error:#}"));
        }
        status
    });
    // After a double-click or a drop on Windows, the window would close before anyone could read it.
    if !matches!(status, Status::Done | Status::Interrupted)
        && signals::is_alone_in_console()
        && io::stdin().is_terminal()
        && io::stderr().is_terminal()
    {
        messages::note(
            "denshark has no window of its own. Drop a capture on denshark.exe to browse it, or type its commands in PowerShell. Press Enter to close this.",
        );
        let _ = io::stdin().read_line(&mut String::new());
    }
    ExitCode::from(status as u8)
}

fn run_command() -> anyhow::Result<Status> {
    args::parse(args::from_environment()).map_or_else(Ok, |command| {
        signals::install()?;
        command.run(args::definition)
    })
}
