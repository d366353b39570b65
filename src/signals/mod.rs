//! Ctrl-C, Ctrl-Z, the other signals that end or stop a program, and the closing of a Windows
//! console.
//!
//! These signals act at once, unless they are deferred because a motor has to be stopped or a
//! terminal restored first. This file has the flags and the deferrals.
//!
//! - `unix.rs`: the handlers that raise the flags on Linux and macOS.
//! - `interrupt.rs`: SIGINT there, which may have been typed or sent.
//! - `windows.rs`: the handlers for a Windows console.

#[cfg(unix)]
mod interrupt;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::flag;

pub(crate) use self::system::{
    EndingListener, console_closes_on_exit, install, is_background_job, pass_on_typed_interrupt,
};

pub(crate) const INTERRUPTED: u8 = 130;

type Flag = LazyLock<Arc<AtomicBool>>;

static EXIT_AT_ONCE: Flag = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static STOP: Flag = LazyLock::new(Arc::default);
static SUSPEND_AT_ONCE: Flag = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static SUSPEND: Flag = LazyLock::new(Arc::default);

#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub(crate) struct Interrupted;

/// Makes a signal end the program with this status, unless it is deferred.
fn catch(signal: i32, status: i32) -> io::Result<()> {
    flag::register_conditional_shutdown(signal, status, Arc::clone(&EXIT_AT_ONCE))?;
    flag::register(signal, Arc::clone(&STOP))?;
    Ok(())
}

/// While it exists, a signal that would end the program only makes [`check`] fail.
pub(crate) struct DeferredEnding(());

impl DeferredEnding {
    pub fn start() -> Self {
        count_deferrals(1);
        Self(())
    }
}

impl Drop for DeferredEnding {
    fn drop(&mut self) {
        count_deferrals(-1);
    }
}

/// Runs `work` under a [`DeferredEnding`].
pub(crate) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let _deferred = DeferredEnding::start();
    work()
}

/// Several threads can defer the signals, and can finish in any order.
fn count_deferrals(change: i32) {
    static DEFERRALS: Mutex<i32> = Mutex::new(0);
    let mut deferrals = DEFERRALS.lock().unwrap_or_else(PoisonError::into_inner);
    // A signal that came during a deferral must not be judged by the state after it.
    settle();
    *deferrals += change;
    EXIT_AT_ONCE.store(*deferrals == 0, Ordering::SeqCst);
}

/// Waits until a signal that has just arrived has had its effect.
pub(crate) fn settle() {
    #[cfg(unix)]
    interrupt::wait_until_handled();
}

/// Fails if an ending signal has been deferred.
pub(crate) fn check() -> Result<(), Interrupted> {
    if STOP.load(Ordering::Relaxed) {
        Err(Interrupted)
    } else {
        Ok(())
    }
}

/// Like [`check`], but it also forgets the signal, so that the work can go on until the next one.
pub(crate) fn take() -> Result<(), Interrupted> {
    let was_raised = STOP.swap(false, Ordering::Relaxed);
    if was_raised { Err(Interrupted) } else { Ok(()) }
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
        if self.is_wanted() {
            system::suspend();
            SUSPEND.store(false, Ordering::SeqCst);
        }
    }
}

impl Drop for DeferredSuspension {
    fn drop(&mut self) {
        SUSPEND_AT_ONCE.store(true, Ordering::SeqCst);
        self.suspend();
    }
}
