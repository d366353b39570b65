//! Ctrl-C, termination and hang-up.
//!
//! They end the program at once, except while something has to be put in order first.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::{consts, flag};

pub(super) const INTERRUPTED: u8 = 130;

#[cfg(unix)]
pub(super) const ENDING: [i32; 4] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP, consts::SIGQUIT];
#[cfg(windows)]
pub(super) const ENDING: [i32; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGBREAK];

static EXIT_AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub(super) struct Interrupted;

pub(super) fn install() -> io::Result<()> {
    for signal in ENDING {
        flag::register_conditional_shutdown(signal, INTERRUPTED.into(), Arc::clone(&EXIT_AT_ONCE))?;
        flag::register(signal, Arc::clone(&STOP))?;
    }
    Ok(())
}

/// Runs `work` with the signals only raising the flag that it is given.
pub(super) fn deferred<T>(work: impl FnOnce(&AtomicBool) -> T) -> T {
    let before = EXIT_AT_ONCE.swap(false, Ordering::SeqCst);
    let result = work(&STOP);
    EXIT_AT_ONCE.store(before, Ordering::SeqCst);
    result
}

/// Fails if a signal has been deferred.
pub(super) fn check() -> Result<(), Interrupted> {
    if STOP.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}
