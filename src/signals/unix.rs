//! Signals on Linux and macOS.

use std::io;
use std::process::Command;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal::*;
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

/// The signals that ask a program to end. A signal that was already ignored, as under `nohup`, stays ignored.
pub(super) fn ending_signals() -> &'static [i32] {
    static SIGNALS: LazyLock<Vec<i32>> = LazyLock::new(|| {
        [SIGINT, SIGTERM, SIGHUP, SIGQUIT]
            .into_iter()
            .filter(|signal| !is_ignored(*signal))
            .collect()
    });
    &SIGNALS
}

/// The other signals that end a program, apart from those of a crash, which safe Rust cannot catch. The C
/// library keeps some real-time signals to itself, so a failure to catch one of these is no error.
fn rare_ending_signals() -> impl Iterator<Item = i32> {
    let everywhere = [
        SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU, SIGXFSZ, SIGABRT, SIGTRAP, SIGSYS,
    ];
    // Linux adds SIGSTKFLT, SIGIO, SIGPWR and the real-time signals.
    let linux = [16, SIGIO, 30]
        .into_iter()
        .chain(34..=64)
        .filter(|_| cfg!(target_os = "linux"));
    everywhere
        .into_iter()
        .chain(linux)
        .filter(|signal| !is_ignored(*signal))
}

/// Lets a thread sleep until a deferred signal asks the program to end.
pub(crate) struct EndingListener(Signals);

impl EndingListener {
    pub fn start() -> io::Result<Self> {
        let signals = Signals::new(ending_signals())?;
        rare_ending_signals().for_each(|signal| _ = signals.add_signal(signal));
        Ok(Self(signals))
    }

    pub fn wait(mut self) {
        self.0.forever().next();
    }
}

pub(super) fn install() -> io::Result<()> {
    // Unless it is deferred, such a signal gives the status that a shell shows for a program that it killed.
    rare_ending_signals().for_each(|signal| _ = super::catch(signal, 128 + signal));
    // Besides Ctrl-Z, using the terminal from the background stops a program.
    for signal in [SIGTSTP, SIGTTIN, SIGTTOU]
        .into_iter()
        .filter(|signal| !is_ignored(*signal))
    {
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
pub(crate) fn is_alone_in_console() -> bool {
    false
}

/// Asking `sigaction` would take `unsafe`, so this reads `/proc`. macOS has none, and there a
/// child process is tested.
fn is_ignored(signal: i32) -> bool {
    static MASK: LazyLock<Option<u64>> = LazyLock::new(|| {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        u64::from_str_radix(
            status
                .lines()
                .find_map(|line| line.strip_prefix("SigIgn:"))?
                .trim(),
            16,
        )
        .ok()
    });
    MASK.map_or_else(
        || child_survives(signal),
        |mask| mask >> (signal - 1) & 1 != 0,
    )
}

/// A child inherits the ignored signals, so it survives sending one to itself. Each test costs a
/// process, so only the signals that `nohup` and a shell's `&` ignore are tested. SIGQUIT is left
/// out, because the child would dump core.
fn child_survives(signal: i32) -> bool {
    let survives = || {
        Command::new("/bin/sh")
            .args(["-c", &format!("kill -{signal} $$")])
            .output()
    };
    matches!(signal, SIGHUP | SIGINT) && survives().is_ok_and(|child| child.status.success())
}

#[cfg(test)]
#[cfg(target_os = "linux")]
mod tests {
    use super::*;

    #[test]
    fn a_child_and_proc_agree() {
        assert_eq!(
            [SIGHUP, SIGINT].map(child_survives),
            [SIGHUP, SIGINT].map(is_ignored)
        );
    }
}
