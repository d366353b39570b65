//! How far from their times the player sends its outputs, beside a plain sleeping loop.
//!
//!     cargo bench --bench replay_timing
//!
//! It runs the real player with all of its threads, first on a quiet machine and then with every
//! core busy. Times count from the first output, as they do for a device. A stand-in takes the
//! outputs, so the USB stack adds nothing.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

/// Gaps between outputs, as in a game: a burst, a frame or two, and pauses that the player splits.
const GAPS_MS: [u64; 6] = [2, 17, 10, 33, 26, 62];
/// One show has these gaps several times, and then a pause in which the player checks for an
/// unplug.
const REPEATS: usize = 5;
const PAUSE_MS: u64 = 300;
/// Each way of playing runs for half a minute on each kind of machine.
const DEFAULT_ROUNDS: usize = 30;
/// About how long a low-speed device takes over a control transfer.
const ROUND_TRIP: Duration = Duration::from_micros(500);

type Play = fn(&[Duration], &(dyn Fn() + Sync));

const WAYS: [(&str, Play); 2] = [
    ("a sleeping loop", sleeping_loop),
    ("denshark", real_player),
];

/// It runs on a new thread, as the player does. A busy Linux wakes a long-lived thread far more
/// punctually than a new one, whatever either of them runs.
fn sleeping_loop(times: &[Duration], send: &(dyn Fn() + Sync)) {
    let play = || {
        let start = Instant::now();
        for time in times {
            thread::sleep(time.saturating_sub(start.elapsed()));
            send();
        }
    };
    thread::scope(|scope| scope.spawn(play).join().expect("the loop should not panic"));
}

fn real_player(times: &[Duration], send: &(dyn Fn() + Sync)) {
    denshark::benchmark::play_at(times, send).expect("the show should play");
}

fn main() {
    let rounds = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(DEFAULT_ROUNDS);
    let cores = thread::available_parallelism().map_or(1, usize::from);
    println!(
        "| machine | player | median | 95% within | 99% within | worst |\n|---|---|--:|--:|--:|--:|"
    );
    for (machine, busy_threads) in [
        ("quiet".to_owned(), 0),
        (format!("{cores} cores busy"), 2 * cores),
    ] {
        for ((name, _), errors) in WAYS
            .iter()
            .zip(beside_busy_threads(busy_threads, || measure(rounds)))
        {
            let within = |percent: usize| {
                errors[(errors.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3
            };
            let cells = [50, 95, 99, 100].map(|percent| format!("{:.2} ms", within(percent)));
            println!("| {machine} | {name} | {} |", cells.join(" | "));
        }
    }
}

/// How far from its time each way of playing sent each output, sorted. The ways take turns, so that
/// a busy moment affects them equally.
fn measure(rounds: usize) -> [Vec<Duration>; WAYS.len()] {
    let mut times = vec![Duration::ZERO];
    for gap in GAPS_MS.repeat(REPEATS).into_iter().chain([PAUSE_MS]) {
        times.push(times[times.len() - 1] + Duration::from_millis(gap));
    }
    let mut errors = WAYS.map(|_| Vec::new());
    for _ in 0..rounds.max(1) {
        for ((_, play), errors) in WAYS.iter().zip(&mut errors) {
            let sent = Mutex::new(Vec::with_capacity(times.len()));
            play(&times, &|| {
                sent.lock().unwrap().push(Instant::now());
                thread::sleep(ROUND_TRIP);
            });
            let sent = sent.into_inner().unwrap();
            assert_eq!(sent.len(), times.len());
            errors.extend(
                sent.iter()
                    .zip(&times)
                    .skip(1)
                    .map(|(at, due)| (*at - sent[0]).abs_diff(*due)),
            );
        }
    }
    errors.iter_mut().for_each(|errors| errors.sort());
    errors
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
