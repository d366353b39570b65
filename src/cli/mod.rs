//! The command line.

mod args;
mod commands;
mod destination;
mod device_flags;
mod dry_run;
mod export_form;
mod flags;
mod habits;
mod help;
mod messages;
mod output;
mod overwrite;
mod playback;
mod reading;
mod table;

#[cfg(fuzzing)]
pub(crate) use commands::fields::json_and_draft;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use crate::hardware::{DeviceError, RecordError};
use crate::signals;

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
    let code = run_command();
    // After a double-click or a drop on Windows, the window would close before anyone could read it.
    if code != ExitCode::SUCCESS
        && code != ExitCode::from(signals::INTERRUPTED)
        && signals::is_alone_in_console()
        && io::stdin().is_terminal()
        && io::stderr().is_terminal()
    {
        messages::note(
            "denshark has no window of its own. Drop a capture on denshark.exe to browse it, or type its commands in PowerShell. Press Enter to close this.",
        );
        let _ = io::stdin().read_line(&mut String::new());
    }
    code
}

fn run_command() -> ExitCode {
    let command = match args::parse(args::from_environment()) {
        Ok(command) => command,
        Err(code) => return code,
    };
    match signals::install().map_err(anyhow::Error::from).and_then(|()| command.run()) {
        Ok(verdict) => ExitCode::from(verdict as u8),
        Err(error) if error.is::<signals::Interrupted>() => ExitCode::from(signals::INTERRUPTED),
        Err(error) => {
            messages::error(format!("{error:#}"));
            let is_hardware =
                error.is::<DeviceError>() || matches!(error.downcast_ref(), Some(RecordError::Device(_)));
            ExitCode::from(if is_hardware { HARDWARE_TROUBLE } else { BAD_INPUT })
        }
    }
}
