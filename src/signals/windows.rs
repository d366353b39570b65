//! The Windows console.
//!
//! This file has the crate's only `unsafe`: two console calls that have no safe wrapper. The C
//! runtime's signals cannot replace them, because Windows ends the process as soon as their handler
//! returns, and that is before the motors have been stopped.

#![allow(unsafe_code)]

use std::sync::OnceLock;
use std::sync::atomic::Ordering;
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGBREAK, SIGINT, SIGTERM};
use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, GetConsoleProcessList, SetConsoleCtrlHandler,
};

/// How long Windows lets a process run on after its console has been closed.
const GRACE: Duration = Duration::from_secs(5);

/// Set by the first console event that is deferred.
static ENDING: OnceLock<()> = OnceLock::new();

/// Lets a thread sleep until a deferred console event asks the program to end.
pub(crate) struct EndingListener(());

impl EndingListener {
    pub fn start() -> io::Result<Self> {
        Ok(Self(()))
    }

    pub fn wait(self) {
        ENDING.wait();
    }
}

/// A Windows shell gets Ctrl-C by itself, and decides whether its loop goes on.
pub(crate) fn pass_on_typed_interrupt() {}

pub(crate) fn install() -> io::Result<()> {
    for signal in [SIGINT, SIGTERM, SIGBREAK] {
        super::catch(signal, super::INTERRUPTED.into())?;
    }
    // SAFETY: the handler has the signature that the call expects, and lives as long as the
    // process.
    let is_installed = unsafe { SetConsoleCtrlHandler(Some(on_console_event), 1) } != 0;
    if is_installed {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

/// Windows calls this on a new thread, and for a closing console ends the process when it returns.
/// Sleeping gives the main thread the time to stop the motors and exit by itself.
extern "system" fn on_console_event(event: u32) -> i32 {
    if !super::EXIT_AT_ONCE.load(Ordering::SeqCst) {
        super::STOP.store(true, Ordering::SeqCst);
        let _ = ENDING.set(());
        if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
            thread::sleep(GRACE);
        }
    }
    0
}

/// Windows cannot suspend a process from the keyboard.
pub(super) fn suspend() {}

/// A Windows console has no jobs.
pub(crate) fn is_background_job() -> bool {
    false
}

/// Whether the window closes with this program, as it does after a double-click or a drop.
pub(crate) fn console_closes_on_exit() -> bool {
    let mut processes = [0; 2];
    // SAFETY: the pointer and the count describe `processes`, which outlives the call.
    unsafe { GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) == 1 }
}

#[cfg(test)]
mod tests {
    use windows_sys::Win32::System::Console::CTRL_CLOSE_EVENT;

    use super::*;
    use crate::signals;

    /// The flags belong to the whole process, so the check runs in a process of its own.
    #[test]
    fn closing_the_console_wakes_a_listener() {
        const NAME: &str = "signals::system::tests::closing_the_console_wakes_a_listener";
        if std::env::var_os("DENSHARK_TEST_CHILD").is_none() {
            let mut child = std::process::Command::new(std::env::current_exe().unwrap());
            let output = child
                .args(["--exact", NAME])
                .env("DENSHARK_TEST_CHILD", "1")
                .output()
                .unwrap();
            return assert!(
                String::from_utf8_lossy(&output.stdout).contains("1 passed"),
                "{output:?}"
            );
        }
        signals::deferred(|| {
            let listener = EndingListener::start().unwrap();
            thread::spawn(|| on_console_event(CTRL_CLOSE_EVENT));
            listener.wait();
        });
        assert!(signals::check().is_err());
    }
}
