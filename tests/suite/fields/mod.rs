//! `fields`, on the kernel's captures under another id, and on layouts that no model has.

pub mod drafts;
mod inference;
mod known_handles;
mod noise;
mod report_ids;

use insta::assert_snapshot;
use serde_json::Value as Json;

use crate::support::{command, finish, run, run_on, sample};
use crate::traffic::Traffic;
use crate::traffic::samples::{SHINKANSEN, TYPE2, departure};

const UNKNOWN: &str = "0ae4:0099";

/// A recorded capture, with its controller's product id changed to that of [`UNKNOWN`].
fn disguised(name: &str) -> Vec<u8> {
    let mut bytes = sample(&format!("{name}.pcapng"));
    for start in 0..bytes.len() - 4 {
        if let [0xe4, 0x0a, product @ (4 | 5 | 7), 0x00] = &mut bytes[start..start + 4] {
            *product = 0x99;
        }
    }
    bytes
}

/// Each field of a stream that is not constant, as `offset&mask kind` and what else says most about it.
#[track_caller]
fn found(capture: &[u8], stream: &str) -> Vec<String> {
    let hex = |value: &Json| value.as_u64().map_or("-".to_owned(), |value| format!("{value:02x}"));
    let describe = |field: &Json| {
        let text = |key: &str| field[key].as_str().unwrap_or_default();
        let values = || field["values"].as_array().unwrap().iter().map(hex).collect::<Vec<_>>().join(" ");
        let details = match text("kind") {
            "flag" => hex(&field["rest"]),
            "notches" => format!("{} / {}", values(), hex(&field["transition"])),
            "hat" => hex(&field["center"]),
            "bcd" => {
                format!("{}..{} {} {}", field["min"], field["max"], text("byte_order"), hex(&field["blank"]))
            }
            "number" => format!("{}..{} {}", field["min"], field["max"], text("byte_order")),
            _ => text("byte_order").to_owned(),
        };
        let part = text("part").replace("data", "");
        format!("{part}{}&{} {} {details}", field["offset"], hex(&field["mask"]), text("kind"))
            .trim()
            .to_owned()
    };
    let json = run_on("fields --format json", capture).ok().json();
    let stream = json["streams"].as_array().unwrap().iter().find(|own| own["name"] == stream).unwrap();
    stream["fields"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|field| field["kind"] != "constant")
        .map(describe)
        .collect()
}

fn with_buttons(others: &[&str], offset: usize, count: usize) -> Vec<String> {
    let buttons = (0..count).map(|bit| format!("{offset}&{:02x} flag 00", 1 << bit));
    others.iter().map(|field| (*field).to_owned()).chain(buttons).collect()
}

const SHINKANSEN_BRAKE: &str = "0&ff notches 1c 38 54 70 8b a7 c3 df fb / ff";
const SHINKANSEN_POWER: &str = "1&ff notches 12 24 36 48 5a 6c 7e 90 a2 b4 c6 d7 e9 fb / ff";

#[test]
fn the_three_report_layouts_are_recovered() {
    assert_eq!(
        found(&disguised("shinkansen-sweep"), "ep81"),
        with_buttons(&[SHINKANSEN_BRAKE, SHINKANSEN_POWER, "2&ff flag ff", "3&ff hat 08"], 4, 6)
    );
    let type2 = [
        "1&ff notches 79 8a 94 9a a2 a8 af b2 b5 b9 / ff",
        "2&ff notches 81 6d 54 3f 21 00 / ff",
        "3&ff flag ff",
        "4&ff hat 08",
    ];
    assert_eq!(found(&disguised("type2-sweep"), "ep81"), with_buttons(&type2, 5, 6));
    let ryojohen = ["0&ff number 35..215", "1&ff notches 00 3c 78 b4 f0 / ff", "2&ff flag ff", "3&ff hat 08"];
    assert_eq!(found(&disguised("ryojohen-sweep"), "ep81"), with_buttons(&ryojohen, 4, 7));
    assert_eq!(found(&disguised("shinkansen-drive"), "ep81")[..2], [SHINKANSEN_BRAKE, SHINKANSEN_POWER]);
}

#[test]
fn the_panel_is_recovered() {
    let switches = ["0&01 flag 00", "1&01 flag 00", "2&0f number 0..10", "2&80 flag 00"];
    let drive = ["3&ff number 0..19", "4&ffff bcd 0..273 little ffff", "6&ffff bcd 30..275 little ffff"];
    assert_eq!(found(&disguised("shinkansen-drive"), "req4009"), [&switches[..], &drive].concat());
    // The sweep never changes the speed limit.
    let sweep = ["3&ff number 0..22", "4&ffff bcd 0..999 little -"];
    assert_eq!(found(&disguised("shinkansen-sweep"), "req4009"), [&switches[..], &sweep].concat());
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
        ["ep81 input 6 67 false [0x0000ff080000]", "req4009 output 8 35 false []"]
    );
    assert_eq!(
        json.json()["streams"][0]["fields"].as_array().unwrap().last().unwrap().to_string(),
        r#"{"part":"data","offset":5,"length":1,"mask":255,"kind":"constant","usage":null,"values":[0]}"#
    );
}

#[test]
fn filters_narrow_it_down_until_there_is_too_little() {
    let streams = |flags| {
        run(&format!("fields unknown-product.pcapng --format json {flags}"))
            .ok()
            .fields("streams", "name too_little")
    };
    assert_eq!(streams("--direction output"), ["req4009 false"]);
    assert_eq!(streams("--direction input --to 1.1"), ["ep81 true"]);
    assert!(run("fields mtc-macos.pcapng").ok().out.contains("Too little to tell"));
    run("fields unknown-product.pcapng --to 0.1")
        .ends(2, "too little to tell; widen --from, --to or --direction");
    run("fields unknown-product.pcapng --model type2").ends(2, "leave out --model");
}

#[test]
fn two_devices_are_never_mixed() {
    let piped = |traffic: &Traffic, flags: &str| {
        finish(&mut command(&format!("fields - {flags}")), &traffic.pcapng())
    };
    let twins = departure(departure(Traffic::new().configure(3, SHINKANSEN).configure(4, SHINKANSEN), 3), 4);
    piped(&twins, "")
        .ends(2, "1.3 (0ae4:0005) and 1.4 (0ae4:0005), whose bytes would be mixed; add --device");
    run_on("fields", &twins.pcapng()).ends(2, "add --device");
    assert!(piped(&twins, "--device 1.4").ok().out.starts_with("Device 1.4"));

    let in_turn =
        Traffic::new().plug(3, TYPE2).report(3, "01 79 81 ff 08 00").plug(4, UNKNOWN).report(4, "01 02");
    piped(&in_turn, "").ends(2, "whose bytes would be mixed");
}

#[test]
fn the_plug_ins_of_one_device_count_together() {
    let plugged = |traffic: Traffic, address, notches: &[&str]| {
        let traffic = traffic.plug(address, UNKNOWN).report(address, "00 00");
        let codes = notches.join(" ff ");
        codes.split(' ').fold(traffic, |traffic, code| traffic.report(address, &format!("{code} 08")))
    };
    let capture =
        plugged(plugged(Traffic::new(), 3, &["10", "20", "30", "40"]), 4, &["40", "50", "60", "70"]).pcapng();
    assert_eq!(found(&capture, "ep81"), ["0&ff notches 10 20 30 40 50 60 70 / ff"]);
    run_on("fields", &capture).ends(0, "count as one device that was plugged in again");
}
