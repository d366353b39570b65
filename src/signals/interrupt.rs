//! SIGINT on Linux and macOS.
//!
//! A shell stops its loop at Ctrl-C only if the running command dies by that signal. So a typed
//! Ctrl-C ends denshark in that way, while a SIGINT from another program gives an exit status.
//! Safe Rust cannot see a signal's origin in a handler, so a thread does this work.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::{io, thread};

use signal_hook::consts::SIGINT;
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithRawSiginfo;
use signal_hook::{flag, low_level};

use super::{EXIT_AT_ONCE, Flag, INTERRUPTED, STOP};

/// Linux's `si_code` for a signal that no process has sent.
const SI_KERNEL: i32 = 0x80;

/// The handler raises this, and the thread lowers it once it has dealt with the signal.
static IS_UNHANDLED: Flag = LazyLock::new(Arc::default);
static WAS_TYPED: AtomicBool = AtomicBool::new(false);

pub(super) fn catch() -> io::Result<()> {
    // The handler's actions run in this order, so the thread wakes after the flags have been
    // raised.
    flag::register(SIGINT, Arc::clone(&IS_UNHANDLED))?;
    flag::register(SIGINT, Arc::clone(&STOP))?;
    let mut signals = SignalsInfo::<WithRawSiginfo>::new([SIGINT])?;
    thread::Builder::new().spawn(move || {
        for signal in signals.forever() {
            handle(signal.si_code);
        }
    })?;
    Ok(())
}

fn handle(signal_code: i32) {
    if is_typed(signal_code) {
        WAS_TYPED.store(true, Ordering::SeqCst);
    }
    if EXIT_AT_ONCE.load(Ordering::SeqCst) {
        die_if_typed();
        low_level::exit(INTERRUPTED.into());
    }
    IS_UNHANDLED.store(false, Ordering::SeqCst);
}

/// Only Linux marks a terminal's signals. Elsewhere, a job that has the terminal is taken to have
/// got its SIGINT from there.
fn is_typed(signal_code: i32) -> bool {
    if cfg!(target_os = "linux") {
        return signal_code == SI_KERNEL;
    }
    let Ok(terminal) = std::fs::File::open("/dev/tty") else {
        return false;
    };
    rustix::termios::tcgetpgrp(terminal) == Ok(rustix::process::getpgrp())
}

pub(super) fn wait_until_handled() {
    while IS_UNHANDLED.load(Ordering::SeqCst) {
        thread::yield_now();
    }
}

/// Dies by SIGINT if Ctrl-C was typed. Everything must have been cleaned up and written by now.
pub(crate) fn pass_on_typed_interrupt() {
    wait_until_handled();
    die_if_typed();
}

fn die_if_typed() {
    if WAS_TYPED.load(Ordering::SeqCst) {
        // If the process survives this, its exit status still says that it was interrupted.
        let _ = low_level::emulate_default_handler(SIGINT);
    }
}
