//! `fields` recovers the built-in models' layouts from the kernel's captures, and writes them in
//! each format.

use insta::assert_snapshot;

use super::{disguised, found};
use crate::support::{run, run_on, sample};

fn with_buttons(others: &[&str], offset: usize, count: usize) -> Vec<String> {
    let buttons = (0..count).map(|bit| format!("{offset}&{:02x} flag 00", 1 << bit));
    others
        .iter()
        .map(|field| (*field).to_owned())
        .chain(buttons)
        .collect()
}

const SHINKANSEN_BRAKE: &str = "0&ff notches 1c 38 54 70 8b a7 c3 df fb / ff";
const SHINKANSEN_POWER: &str = "1&ff notches 12 24 36 48 5a 6c 7e 90 a2 b4 c6 d7 e9 fb / ff";

#[test]
fn the_three_report_layouts_are_recovered() {
    assert_eq!(
        found(&disguised("shinkansen-sweep"), "ep81"),
        with_buttons(
            &[
                SHINKANSEN_BRAKE,
                SHINKANSEN_POWER,
                "2&ff flag ff",
                "3&ff hat 08"
            ],
            4,
            6
        )
    );
    let type2 = [
        "1&ff notches 79 8a 94 9a a2 a8 af b2 b5 b9 / ff",
        "2&ff notches 81 6d 54 3f 21 00 / ff",
        "3&ff flag ff",
        "4&ff hat 08",
    ];
    assert_eq!(
        found(&disguised("type2-sweep"), "ep81"),
        with_buttons(&type2, 5, 6)
    );
    let ryojohen = [
        "0&ff number 35..215",
        "1&ff notches 00 3c 78 b4 f0 / ff",
        "2&ff flag ff",
        "3&ff hat 08",
    ];
    assert_eq!(
        found(&disguised("ryojohen-sweep"), "ep81"),
        with_buttons(&ryojohen, 4, 7)
    );
    assert_eq!(
        found(&disguised("shinkansen-drive"), "ep81")[..2],
        [SHINKANSEN_BRAKE, SHINKANSEN_POWER]
    );
}

#[test]
fn the_panel_is_recovered() {
    let switches = [
        "0&01 flag 00",
        "1&01 flag 00",
        "2&0f number 0..10",
        "2&80 flag 00",
    ];
    let drive = [
        "3&ff number 0..19",
        "4&ffff bcd 0..273 little ffff",
        "6&ffff bcd 30..275 little ffff",
    ];
    assert_eq!(
        found(&disguised("shinkansen-drive"), "req4009"),
        [&switches[..], &drive].concat()
    );
    // The sweep never changes the speed limit.
    let sweep = ["3&ff number 0..22", "4&ffff bcd 0..999 little -"];
    assert_eq!(
        found(&disguised("shinkansen-sweep"), "req4009"),
        [&switches[..], &sweep].concat()
    );
}

#[test]
fn the_sample_is_the_sweep_under_another_id() {
    assert!(sample("unknown-product.pcapng") == disguised("shinkansen-sweep"));
}

#[test]
fn each_format() {
    let type2 = disguised("type2-sweep");
    assert_snapshot!("text", run_on("fields", &type2).ok().out);
    assert_snapshot!("draft", run_on("fields --format toml", &type2).ok().out);
    let json = run("fields unknown-product.pcapng --format json").ok();
    assert_eq!(
        json.fields("streams", "name direction length count too_little start_up"),
        [
            "ep81 input 6 67 false [0x0000ff080000]",
            "req4009 output 8 35 false []"
        ]
    );
    assert_eq!(
        json.json()["streams"][0]["fields"]
            .as_array()
            .unwrap()
            .last()
            .unwrap()
            .to_string(),
        r#"{"part":"data","offset":5,"length":1,"mask":255,"kind":"constant","usage":null,"values":[0]}"#
    );
}
