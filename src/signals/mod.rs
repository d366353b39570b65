//! Ctrl-C, Ctrl-Z, termination, hang-up, and the closing of a Windows console.
//!
//! They act at once, except while something has to be put in order first.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::flag;

pub(crate) use self::system::{ending_signals, is_alone_in_console};

pub(crate) const INTERRUPTED: u8 = 130;

type Flag = LazyLock<Arc<AtomicBool>>;

static EXIT_AT_ONCE: Flag = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static STOP: Flag = LazyLock::new(Arc::default);
static SUSPEND_AT_ONCE: Flag = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static SUSPEND: Flag = LazyLock::new(Arc::default);

#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub(crate) struct Interrupted;

pub(crate) fn install() -> io::Result<()> {
    for signal in ending_signals() {
        flag::register_conditional_shutdown(*signal, INTERRUPTED.into(), Arc::clone(&EXIT_AT_ONCE))?;
        flag::register(*signal, Arc::clone(&STOP))?;
    }
    system::install()
}

/// Runs `work` with the ending signals only raising the flag that it is given.
pub(crate) fn deferred<T>(work: impl FnOnce(&AtomicBool) -> T) -> T {
    let before = EXIT_AT_ONCE.swap(false, Ordering::SeqCst);
    let result = work(&STOP);
    EXIT_AT_ONCE.store(before, Ordering::SeqCst);
    result
}

/// Fails if an ending signal has been deferred.
pub(crate) fn check() -> Result<(), Interrupted> {
    if STOP.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}

/// Like [`check`], but the work can then go on until the next signal.
pub(crate) fn take() -> Result<(), Interrupted> {
    if STOP.swap(false, Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}

/// While it exists, Ctrl-Z waits for [`Self::suspend`].
pub(crate) struct DeferredSuspension(());

impl DeferredSuspension {
    pub fn start() -> Self {
        SUSPEND.store(false, Ordering::SeqCst);
        SUSPEND_AT_ONCE.store(false, Ordering::SeqCst);
        Self(())
    }

    pub fn is_wanted(&self) -> bool {
        SUSPEND.load(Ordering::Relaxed)
    }

    /// Stops the process if that is wanted, and returns when it has been continued.
    pub fn suspend(&self) {
        if SUSPEND.swap(false, Ordering::SeqCst) {
            system::suspend();
        }
    }
}

impl Drop for DeferredSuspension {
    fn drop(&mut self) {
        SUSPEND_AT_ONCE.store(true, Ordering::SeqCst);
        self.suspend();
    }
}
