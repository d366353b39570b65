//! How late the player wakes for its outputs, beside a plain sleeping loop.
//!
//!     cargo bench --bench replay_timing
//!
//! It runs the player's own clock, first on a quiet machine and then with every core busy. No device
//! is involved, so it shows the lateness that waiting adds, and not that of the USB stack.

// The library does not export its clock. That file uses only the standard library.
#[allow(dead_code)]
#[path = "../src/replay/clock.rs"]
mod clock;

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use clock::{Clock, SystemClock};

/// Gaps between outputs, as in a game: a burst, a frame or two, and pauses that the player splits.
const GAPS_MS: [u64; 6] = [2, 17, 10, 33, 26, 62];
/// With these gaps, each way of waiting runs for ten seconds on each kind of machine.
const DEFAULT_ROUNDS: usize = 67;

type Wait = fn(&SystemClock, Duration);

const WAYS: [(&str, Wait); 2] =
    [("a plain sleeping loop", sleep_until), ("denshark", wait_as_the_player_does)];

fn sleep_until(clock: &SystemClock, deadline: Duration) {
    thread::sleep(deadline.saturating_sub(clock.now()));
}

fn wait_as_the_player_does(clock: &SystemClock, deadline: Duration) {
    while clock.now() < deadline {
        clock.wait_towards(deadline);
    }
}

fn main() {
    let rounds = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(DEFAULT_ROUNDS);
    let cores = thread::available_parallelism().map_or(1, usize::from);
    println!("| machine | waiting | median | 95% within | 99% within | worst |\n|---|---|--:|--:|--:|--:|");
    for (machine, busy_threads) in [("quiet".to_owned(), 0), (format!("{cores} cores busy"), 2 * cores)] {
        for ((name, _), lateness) in WAYS.iter().zip(beside_busy_threads(busy_threads, || measure(rounds))) {
            let within =
                |percent: usize| lateness[(lateness.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3;
            let cells = [50, 95, 99, 100].map(|percent| format!("{:.2} ms", within(percent)));
            println!("| {machine} | {name} | {} |", cells.join(" | "));
        }
    }
}

/// How late each way of waiting woke, sorted. The ways take turns, so that a busy moment affects them
/// equally.
fn measure(rounds: usize) -> [Vec<Duration>; WAYS.len()] {
    let mut latenesses = WAYS.map(|_| Vec::new());
    for _ in 0..rounds.max(1) {
        for ((_, wait), lateness) in WAYS.iter().zip(&mut latenesses) {
            let (clock, mut deadline) = (SystemClock::start(), Duration::ZERO);
            for gap in GAPS_MS {
                deadline += Duration::from_millis(gap);
                wait(&clock, deadline);
                lateness.push(clock.now() - deadline);
            }
        }
    }
    for lateness in &mut latenesses {
        lateness.sort();
    }
    latenesses
}

fn beside_busy_threads<T>(count: usize, work: impl FnOnce() -> T) -> T {
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..count {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    std::hint::spin_loop();
                }
            });
        }
        let result = work();
        is_done.store(true, Ordering::Relaxed);
        result
    })
}
