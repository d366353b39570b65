//! Signals a running command, and waits for evidence of its state.

use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use super::PATIENCE;

/// Sends a signal, such as `TERM`, to a process that must still exist.
#[track_caller]
pub fn signal(name: &str, process_id: u32) {
    let kill = format!("kill -s {name} {process_id}");
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success(),
        "{kill}"
    );
}

/// Polls for a state that sends no notice when it is reached.
#[track_caller]
pub fn wait_until(is_done: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < 2 * PATIENCE, "it never happened");
        thread::sleep(Duration::from_millis(20));
    }
}
