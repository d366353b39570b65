//! The page for emulators takes a capture's inputs, plays them in `examples/small_game.rs`, and
//! compares the result with the capture.

// The example's `main` only passes on its argument and its standard output.
#[expect(dead_code)]
#[path = "../../../examples/small_game.rs"]
mod small_game;

use std::fs::{self, File};

use crate::support::{command, finish};

const PAGE: &str = include_str!("../../../docs/emulators.md");
const ORIGINAL: &str = "captures/games/original.csv";

/// The lines of the page's first block in this language.
fn block(language: &str) -> Vec<&'static str> {
    let (_, rest) = PAGE.split_once(&format!("```{language}\n")).unwrap();
    rest.lines().take_while(|line| *line != "```").collect()
}

#[test]
fn the_loop_prints_what_the_page_shows() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir_all(path("captures/games")).unwrap();
    fs::copy(ORIGINAL, path(ORIGINAL)).unwrap();
    let denshark = |line: &str| {
        let words = line.strip_prefix("denshark ").unwrap();
        finish(command(words).current_dir(&folder), &[])
    };
    let [take, play, compare] = block("sh")[..] else {
        panic!("the loop has three steps");
    };

    denshark(take).ok();

    let files = play.strip_prefix("cargo run --example small_game ");
    let (inputs, log) = files.unwrap().split_once(" > ").unwrap();
    small_game::play(&path(inputs), &mut File::create(path(log)).unwrap()).unwrap();
    denshark(&format!("denshark check {log}")).ok();

    let printed = denshark(compare).ends(1, "").out;
    for line in block("text").into_iter().filter(|line| *line != "…") {
        assert!(printed.lines().any(|own| own == line), "{line}\n{printed}");
    }
    let json = denshark(&format!("{compare} --format json")).json();
    assert_eq!(json["same_inputs"], true);
}
