//! Times processes in turns, so that a busy moment on the machine hits them all alike.

use std::process::{Command, Stdio};
use std::time::Instant;

pub const ROUNDS: usize = 15;
/// A slow process skips the later rounds once it has run for this many seconds.
const SECONDS_EACH: f64 = 15.0;

pub struct Process {
    name: String,
    words: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Measure {
    /// The median.
    pub seconds: f64,
    pub peak_mib: Option<f64>,
}

impl Process {
    pub fn new<'a>(
        name: &str,
        program: &'a str,
        arguments: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            words: [program]
                .into_iter()
                .chain(arguments)
                .map(str::to_owned)
                .collect(),
        }
    }

    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..self
        }
    }

    /// Times one run. Returns `None` if the program is not installed.
    pub fn seconds(&self) -> Option<f64> {
        let started = Instant::now();
        let status = Command::new(&self.words[0])
            .args(&self.words[1..])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .ok()?;
        // 1 is how `diff` and `check` say that they found something.
        assert!(matches!(status.code(), Some(0 | 1)), "{} failed", self.name);
        Some(started.elapsed().as_secs_f64())
    }

    /// The peak memory, from GNU time. This run also warms the file cache.
    fn peak_mib(&self) -> Option<f64> {
        let output = Command::new("time")
            .args(["-f", "%M"])
            .args(&self.words)
            .stdout(Stdio::null())
            .output()
            .ok()?;
        Some(
            String::from_utf8_lossy(&output.stderr)
                .lines()
                .last()?
                .parse::<f64>()
                .ok()?
                / 1024.0,
        )
    }
}

pub fn side_by_side(processes: Vec<Process>) -> Vec<(String, Option<Measure>)> {
    let peaks: Vec<_> = processes.iter().map(Process::peak_mib).collect();
    let mut times = vec![Vec::<f64>::new(); processes.len()];
    for _ in 0..ROUNDS {
        for (process, times) in processes
            .iter()
            .zip(&mut times)
            .filter(|(_, times)| times.iter().sum::<f64>() < SECONDS_EACH)
        {
            times.extend(process.seconds());
        }
    }
    let measure = |((process, mut times), peak_mib): ((Process, Vec<f64>), _)| {
        times.sort_by(f64::total_cmp);
        (
            process.name,
            times
                .get(times.len().saturating_sub(1) / 2)
                .map(|&seconds| Measure { seconds, peak_mib }),
        )
    };
    processes
        .into_iter()
        .zip(times)
        .zip(peaks)
        .map(measure)
        .collect()
}
