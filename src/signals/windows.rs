//! The Windows console.
//!
//! This file has the crate's only `unsafe`: two console calls that have no safe wrapper. The C
//! runtime's signals do not do instead, because Windows ends the process as soon as their handler
//! returns, and that is before the motors have been stopped.

#![allow(unsafe_code)]

use std::sync::atomic::Ordering;
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGBREAK, SIGINT, SIGTERM};
use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, GetConsoleProcessList, SetConsoleCtrlHandler,
};

/// What Windows allows a process whose console is being closed.
const GRACE: Duration = Duration::from_secs(5);

pub(crate) fn ending_signals() -> &'static [i32] {
    &[SIGINT, SIGTERM, SIGBREAK]
}

pub(super) fn install() -> io::Result<()> {
    // SAFETY: the handler has the signature that the call expects, and lives as long as the process.
    let is_installed = unsafe { SetConsoleCtrlHandler(Some(on_console_event), 1) } != 0;
    if is_installed { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// It runs on a thread of its own. Waiting here gives the main thread the time to finish and exit.
extern "system" fn on_console_event(event: u32) -> i32 {
    if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) && !super::EXIT_AT_ONCE.load(Ordering::SeqCst) {
        super::STOP.store(true, Ordering::SeqCst);
        thread::sleep(GRACE);
    }
    0
}

/// Windows has no Ctrl-Z of that kind.
pub(super) fn suspend() {}

/// Whether the window closes with this program, as it does after a double-click or a drop.
pub(crate) fn is_alone_in_console() -> bool {
    let mut processes = [0; 2];
    // SAFETY: the pointer and the count describe `processes`, which outlives the call.
    unsafe { GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) == 1 }
}
