//! Signals on Linux and macOS.

use std::io;
use std::process::Command;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal::*;
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

use super::interrupt;
pub(crate) use super::interrupt::pass_on_typed_interrupt;

/// The signals that ask a program to end. A signal that was already ignored, as under `nohup`,
/// stays ignored.
fn ending_signals() -> &'static [i32] {
    static SIGNALS: LazyLock<Vec<i32>> = LazyLock::new(|| {
        [SIGINT, SIGTERM, SIGHUP, SIGQUIT]
            .into_iter()
            .filter(|signal| !is_ignored(*signal))
            .collect()
    });
    &SIGNALS
}

/// The other signals that end a program, apart from those of a crash, which safe Rust cannot catch.
/// The C library keeps some real-time signals to itself, so a failure to catch one of these is no
/// error.
fn rare_ending_signals() -> impl Iterator<Item = i32> {
    let mut signals = vec![
        SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU, SIGXFSZ, SIGABRT, SIGTRAP, SIGSYS,
    ];
    if cfg!(target_os = "linux") {
        const SIGSTKFLT: i32 = 16;
        const SIGPWR: i32 = 30;
        let real_time = 34..=64;
        signals.extend([SIGSTKFLT, SIGIO, SIGPWR]);
        signals.extend(real_time);
    }
    signals.into_iter().filter(|signal| !is_ignored(*signal))
}

/// Lets a thread sleep until a deferred signal asks the program to end.
pub(crate) struct EndingListener(Signals);

impl EndingListener {
    pub fn start() -> io::Result<Self> {
        let signals = Signals::new(ending_signals())?;
        for signal in rare_ending_signals() {
            let _ = signals.add_signal(signal);
        }
        Ok(Self(signals))
    }

    pub fn wait(mut self) {
        self.0.forever().next();
    }
}

pub(crate) fn install() -> io::Result<()> {
    for &signal in ending_signals() {
        match signal {
            SIGINT => interrupt::catch()?,
            _ => super::catch(signal, super::INTERRUPTED.into())?,
        }
    }
    // Unless they are deferred, the rare signals give 128 plus their number, as a shell reports
    // them.
    for signal in rare_ending_signals() {
        let _ = super::catch(signal, 128 + signal);
    }
    // Besides Ctrl-Z, using the terminal from the background stops a program.
    for signal in [SIGTSTP, SIGTTIN, SIGTTOU] {
        if is_ignored(signal) {
            continue;
        }
        flag::register_conditional_default(signal, Arc::clone(&super::SUSPEND_AT_ONCE))?;
        flag::register(signal, Arc::clone(&super::SUSPEND))?;
    }
    Ok(())
}

pub(super) fn suspend() {
    // If the process cannot be stopped, it carries on.
    let _ = low_level::emulate_default_handler(SIGTSTP);
}

/// Whether another job has the terminal. Under `stty tostop`, writing to it would then stop this
/// whole process, with whatever motor it has running.
pub(crate) fn is_background_job() -> bool {
    rustix::termios::tcgetpgrp(io::stderr())
        .is_ok_and(|foreground| foreground != rustix::process::getpgrp())
}

/// On Unix, a terminal stays open after a program has ended.
pub(crate) fn console_closes_on_exit() -> bool {
    false
}

/// Asking `sigaction` would take `unsafe`, so this reads `/proc`. macOS has none, and there a
/// child process is tested.
fn is_ignored(signal: i32) -> bool {
    static MASK: LazyLock<Option<u64>> = LazyLock::new(|| {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        ignored_mask(&status)
    });
    match *MASK {
        Some(mask) => mask >> (signal - 1) & 1 != 0,
        None => child_survives(signal),
    }
}

/// Reads the mask from `/proc/self/status`. Its lowest bit is signal 1.
fn ignored_mask(status: &str) -> Option<u64> {
    let digits = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(digits.trim(), 16).ok()
}

/// A child inherits the ignored signals, so it survives sending one to itself. Each test costs a
/// process, so only the signals that `nohup` and a shell's `&` ignore are tested. SIGQUIT is left
/// out, because the child would dump core.
fn child_survives(signal: i32) -> bool {
    if !matches!(signal, SIGHUP | SIGINT) {
        return false;
    }
    let child = Command::new("/bin/sh")
        .args(["-c", &format!("kill -{signal} $$")])
        .output();
    child.is_ok_and(|child| child.status.success())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is ignored is inherited, so the check runs in a process that a shell starts for it.
    #[test]
    fn an_ignored_signal_is_told_from_one_that_is_not() {
        const NAME: &str = "signals::system::tests::an_ignored_signal_is_told_from_one_that_is_not";
        if std::env::var_os("DENSHARK_TEST_CHILD").is_some() {
            assert!(is_ignored(SIGHUP));
            assert!(child_survives(SIGHUP));
            assert!(!is_ignored(SIGUSR1));
            // A handler is not inherited, so it gives the child the default, whatever the shell
            // had.
            flag::register(SIGINT, Arc::default()).unwrap();
            assert!(!child_survives(SIGINT));
            return;
        }
        let output = Command::new("/bin/sh")
            .args(["-c", "trap '' HUP; exec \"$0\" --exact \"$1\""])
            .arg(std::env::current_exe().unwrap())
            .arg(NAME)
            .env("DENSHARK_TEST_CHILD", "1")
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(printed.contains("1 passed"), "{output:?}");
    }
}
