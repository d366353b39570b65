//! What the tests share. This file runs the command and reads its output, and has the short drive
//! that most tests start from. Each file beside it has one larger fixture.

pub mod adapter;
pub mod draft;
pub mod hid;
pub mod hosts;
pub mod model_file;
pub mod pipe;
#[cfg(unix)]
pub mod process;
#[cfg(unix)]
pub mod terminal;
pub mod tshark;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::NamedTempFile;

use crate::traffic::Traffic;
use crate::traffic::samples::{SHINKANSEN, departure};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_denshark");
/// The variables of whoever runs the tests that would change the results.
pub const USER_VARIABLES: [&str; 2] = ["CLICOLOR_FORCE", "DENSHARK_TYPE2_ORDER"];
/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// Runs in `captures/`, with the words split at spaces.
pub fn run(words: &str) -> Run {
    run_with(words, &[])
}

/// Adds arguments that may hold spaces.
pub fn run_with(words: &str, paths: &[&Path]) -> Run {
    finish(command(words).args(paths), &[])
}

/// Runs on a file with these bytes. Its name, which has no extension, reads `FILE` in the output.
pub fn run_on(words: &str, bytes: &[u8]) -> Run {
    let file = file(bytes);
    let Run { status, out, err } = run_with(words, &[file.path()]);
    let hide = |text: String| text.replace(file.path().to_str().unwrap(), "FILE");
    Run {
        status,
        out: hide(out),
        err: hide(err),
    }
}

pub fn command(words: &str) -> Command {
    let mut command = without_user_settings(PROGRAM);
    command.args(words.split_whitespace());
    command
}

/// Runs a shell script in `captures/`, where `$0` is the program.
#[cfg(unix)]
pub fn shell(script: &str) -> Command {
    let mut command = without_user_settings("sh");
    command.args(["-c", script, PROGRAM]);
    command
}

fn without_user_settings(program: &str) -> Command {
    let mut command = Command::new(program);
    command
        .current_dir("captures")
        .env("XDG_CONFIG_HOME", no_config_folder());
    for variable in USER_VARIABLES {
        command.env_remove(variable);
    }
    command
}

/// A folder that cannot exist, so that no test reads or writes its user's settings.
pub fn no_config_folder() -> PathBuf {
    std::path::absolute("Cargo.toml").unwrap()
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let command = std::mem::replace(command, Command::new(PROGRAM));
    let output = assert_cmd::Command::from_std(command)
        .write_stdin(input)
        .timeout(PATIENCE)
        .output()
        .unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run {
        status: output.status.code().unwrap_or(-1),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

pub fn file(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new("captures").join(name)).unwrap()
}

/// A short drive, with its descriptors, at address 3.
pub fn drive() -> Traffic {
    departure(Traffic::new().configure(3, SHINKANSEN), 3)
}

/// Some columns of a capture's timeline.
#[track_caller]
pub fn timeline(flags: &str, bytes: &[u8], columns: &str) -> Vec<String> {
    run_on(&format!("timeline --format csv {flags}"), bytes)
        .ok()
        .columns(columns)
}

/// What a capture says, apart from when and where.
#[track_caller]
pub fn values(bytes: &[u8]) -> Vec<String> {
    timeline("", bytes, "model direction channel value raw")
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> Self {
        self.ends(0, "")
    }

    #[track_caller]
    pub fn ends(self, status: i32, message: &str) -> Self {
        assert!(
            self.status == status && self.err.contains(message),
            "expected {status} and {message:?}: {self:#?}"
        );
        self
    }

    /// The named columns of each CSV row, joined by spaces.
    pub fn columns(&self, names: &str) -> Vec<String> {
        let mut rows = self
            .out
            .lines()
            .map(|line| line.split(',').collect::<Vec<_>>());
        let header = rows.next().unwrap_or_default();
        let places: Vec<_> = names
            .split(' ')
            .map(|name| header.iter().position(|own| *own == name).unwrap())
            .collect();
        rows.map(|row| {
            places
                .iter()
                .map(|place| row[*place])
                .collect::<Vec<_>>()
                .join(" ")
                .trim()
                .to_owned()
        })
        .collect()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }

    /// Some fields of each object in a JSON list, joined by spaces.
    pub fn fields(&self, list: &str, names: &str) -> Vec<String> {
        let row = |item: &serde_json::Value| {
            names
                .split(' ')
                .map(|name| item[name].to_string().replace('"', ""))
                .collect::<Vec<_>>()
                .join(" ")
        };
        self.json()[list]
            .as_array()
            .unwrap()
            .iter()
            .map(row)
            .collect()
    }
}

/// The bytes in gzip, zstd and lz4.
pub fn compressed(bytes: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    let mut lz4 = lz4_flex::frame::FrameEncoder::new(Vec::new());
    gzip.write_all(bytes).and(lz4.write_all(bytes)).unwrap();
    [
        gzip.finish().unwrap(),
        zstd::encode_all(bytes, 0).unwrap(),
        lz4.finish().unwrap(),
    ]
}

/// The file that `extract` makes of a capture.
pub fn extract(flags: &str, capture: &[u8]) -> Vec<u8> {
    let output = command(&format!("extract -o - {flags}"))
        .arg(file(capture).path())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

pub fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    haystack
        .windows(needle.len())
        .any(|window| window == needle)
}

/// The time and data of each output that a replay would send, with `--hold`.
pub fn sent(flags: &str, sequence: impl AsRef<[u8]>) -> Vec<String> {
    run_on(
        &format!("replay --dry-run --hold --format csv {flags}"),
        sequence.as_ref(),
    )
    .ok()
    .columns("time data")
}

/// Settings for a property test. The seed is fixed, so every run is the same.
pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0x0ae4),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}
