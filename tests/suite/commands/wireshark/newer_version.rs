//! The plug-in works in Wireshark 4.4 with Lua 5.4. Debian 12's tshark is 4.0, with Lua 5.2.

use std::process::Command;

use serde_json::Value as Json;

use super::tshark::{Meanings, Tshark, meaning_of_tree};
use super::{PAD_MODEL, everything, formats};
use crate::support::{file, finish, run, run_with, sample};
use crate::traffic::Traffic;
use crate::traffic::container::Container;

/// Runs `tests/wiregasm/dissect.js`, and returns the frames of each capture that pass the filter.
fn dissect(devices: &str, filter: &str, captures: &[Vec<u8>]) -> Vec<Vec<Json>> {
    let plugin = file(
        run_with("wireshark --model", &[file(PAD_MODEL.as_bytes()).path()])
            .ok()
            .out
            .as_bytes(),
    );
    let files: Vec<_> = captures.iter().map(|capture| file(capture)).collect();
    let mut node = Command::new("node");
    node.arg("tests/wiregasm/dissect.js")
        .arg(plugin.path())
        .args([devices, filter]);
    let result = finish(node.args(files.iter().map(|file| file.path())), &[])
        .ok()
        .json();
    assert!(
        result["version"].as_str().unwrap().starts_with("4.4."),
        "{}",
        result["version"]
    );
    assert_eq!(result["messages"], serde_json::json!(["Lua 5.4"]));
    serde_json::from_value(result["frames"].clone()).unwrap()
}

fn meanings(frames: &[Json]) -> Meanings {
    let meaning = |frame: &Json| {
        let lines = frame["lines"]
            .as_array()
            .unwrap()
            .iter()
            .map(|line| line.as_str().unwrap());
        (
            frame["number"].as_u64().unwrap(),
            meaning_of_tree(frame["info"].as_str().unwrap(), lines),
        )
    };
    frames.iter().map(meaning).collect()
}

#[test]
#[ignore = "needs tshark, Node, and `npm ci` in tests/wiregasm"]
fn it_shows_what_the_older_one_does_in_every_format() {
    let mut captures: Vec<_> = formats()
        .map(|format| everything().write(format, Container::PCAPNG))
        .collect();
    captures.extend(["type2-sweep.pcapng", "shinkansen-faulty.pcapng"].map(sample));
    let pad = Traffic::new()
        .configure(3, "1209:0042")
        .reports(3, &["01ff8000f0ff0f5a", "0224000000000000"]);
    captures.push(pad.pcapng());
    let tshark = Tshark::with_models(&[PAD_MODEL]);
    for (capture, frames) in
        captures
            .iter()
            .zip(dissect("", "denshark || _ws.lua.error", &captures))
    {
        assert!(!frames.is_empty());
        assert_eq!(meanings(&frames), tshark.meanings(capture));
    }
}

#[test]
#[ignore = "needs Node, and `npm ci` in tests/wiregasm"]
fn its_preference_and_its_filters_work() {
    let capture = sample("shinkansen-no-descriptors.pcapng");
    let frames = dissect("1.7=shinkansen", r#"denshark.brake == "B3""#, &[capture]).remove(0);
    let rows = run("timeline shinkansen-no-descriptors.pcapng --format csv")
        .ok()
        .columns("value frame");
    let first_frame = rows.iter().find_map(|row| row.strip_prefix("B3 ")).unwrap();
    assert_eq!(frames[0]["number"].to_string(), first_frame);
    assert!(frames.iter().all(|frame| {
        frame["info"]
            .as_str()
            .unwrap()
            .starts_with("brake B3, power ")
    }));
}
