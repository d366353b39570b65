//! Tests of `diff`.
//!
//! - `values`: the values that are missing, extra or different.
//! - `over_time`: clocks and mistakes, in small games that are made here.
//! - `parts`: other inputs, pauses, windows, and two mistakes in one channel.
//! - `games`: the sample games, each against its imitations.
//! - `planted`: a random clock and a random mistake in a generated game.
//! - `habits`: how the two hosts drive the controller.

mod games;
mod habits;
mod over_time;
mod parts;
mod planted;
mod values;

use crate::support::{Run, file, run_with};

/// Compares two logs or sequences.
fn diff_texts(flags: &str, a: &str, b: &str) -> Run {
    let files = [a, b].map(|text| file(text.as_bytes()));
    run_with(
        &format!("diff {flags}"),
        &[files[0].path(), files[1].path()],
    )
}

/// The sentences that name B's mistakes.
fn sentences(run: &Run) -> Vec<String> {
    let is_heading = |line: &&str| line.contains("differs over time");
    let section = run.out.lines().skip_while(|line| !is_heading(line)).skip(1);
    let indented = section.map_while(|line| line.strip_prefix("  "));
    indented.map(str::to_owned).collect()
}
