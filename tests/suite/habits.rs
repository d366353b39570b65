//! How a host drives a controller, in `info` and in `diff`.

use serde_json::{Value, json};

use crate::support::{Run, file, run, run_on, run_with};
use crate::traffic::samples::{SHINKANSEN, TYPE2};
use crate::traffic::{End, TYPE2_OUTPUT, Traffic};

const AT_REST: &str = "1c 12 ff 08 00 00";

fn usage(flags: &str, traffic: &Traffic) -> Value {
    run_on(&format!("info --format json {flags}"), &traffic.pcapng()).ok().json()["devices"][0]["usage"]
        .clone()
}

fn diff(flags: &str, a: &Traffic, b: &Traffic) -> Run {
    run_with(&format!("diff {flags}"), &[file(&a.pcapng()).path(), file(&b.pcapng()).path()])
}

fn differing_keys(a: &Traffic, b: &Traffic) -> Vec<String> {
    diff("--format json", a, b).ok().fields("usage_differences", "key")
}

fn shinkansen() -> Traffic {
    Traffic::new().configure(3, SHINKANSEN)
}

/// The speed goes up by one every 120 ms, and the host writes the panel every `interval` ms.
fn speeding_up(traffic: Traffic, interval: usize) -> Traffic {
    let write = |traffic: Traffic, millis: u64| {
        traffic.at(1000 + millis).panel(3, &format!("00000000 {:02}00 ffff", millis / 120))
    };
    (0..1200).step_by(interval).fold(traffic, write)
}

fn type2(outputs: &[&str]) -> Traffic {
    let write = |traffic: Traffic, (index, data): (usize, &&str)| {
        traffic.at(1000 + 100 * index as u64).control(3, TYPE2_OUTPUT, data)
    };
    outputs.iter().enumerate().fold(Traffic::new().configure(3, TYPE2), write)
}

#[test]
fn intervals_repeats_and_start_up_are_counted() {
    let reports = [(100, "00 00 ff 08 00 00"), (120, AT_REST), (160, AT_REST), (660, "38 12 ff 08 00 00")];
    let traffic =
        reports.iter().fold(shinkansen(), |traffic, (millis, data)| traffic.at(*millis).report(3, data));
    let usage = usage("", &speeding_up(traffic, 20));
    assert_eq!(usage["report_interval"], json!({ "min": 0.02, "median": 0.04, "max": 0.5 }));
    assert_eq!(usage["output_interval"], json!({ "min": 0.02, "median": 0.02, "max": 0.02 }));
    let counts = ["reports", "start_up_reports", "repeated_reports", "outputs", "repeated_outputs"];
    assert_eq!(counts.map(|key| usage[key].as_u64().unwrap()), [4, 1, 1, 60, 50]);
    assert_eq!((&usage["last_output"], &usage["type2_order"]), (&json!("0x000000000900ffff"), &Value::Null));
}

#[test]
fn a_pulse_is_a_lamp_or_motor_that_went_on_and_off_again() {
    let traffic = type2(&["01 01", "01 01", "00 01", "01 03", "01 01", "00 02", "00 02", "00 02", "00 01"]);
    let pulses = json!({ "rumble_left": { "count": 2, "min": 0.2, "median": 0.3, "max": 0.4 } });
    assert_eq!(usage("", &traffic)["pulses"], pulses);
    assert_eq!(usage("--from 1.1", &traffic)["pulses"]["rumble_left"]["count"], 1);
    assert_eq!(usage("--channel door_lamp", &traffic)["pulses"], json!({}));
    assert!(run_on("info", &traffic.pcapng()).ok().out.contains("leaves door_lamp on\n"));
}

#[test]
fn a_type_2s_byte_order_is_named() {
    for (outputs, order) in [
        (&["01 03", "00 03"][..], json!("status-first")),
        (&["03 01", "01 01"], json!("function-first")),
        (&["01 03", "03 00"], json!("mixed")),
        (&["01 01"], Value::Null),
    ] {
        assert_eq!(usage("", &type2(outputs))["type2_order"], order);
    }
}

#[test]
fn requests_are_listed_by_form_and_named() {
    let mascon = Traffic::new()
        .descriptor(3, "1c06:77a7")
        .at(100)
        .control(3, "21 0a 0000 0000 0000", "")
        .ending(End::Stall);
    let traffic =
        mascon.at(200).control(3, "40 50 1000 0000 0000", "").control(3, "40 50 0200 0000 0000", "");
    let requests = usage("", &traffic)["requests"].clone();
    let row =
        |form: &Value| format!("{} {} {}", form["setup"].as_str().unwrap(), form["count"], form["refused"]);
    let rows: Vec<_> = requests.as_array().unwrap().iter().map(row).collect();
    assert_eq!(rows, ["0x8006000100001200 1 0", "0x210a000000000000 1 1", "0x4050000000000000 2 0"]);
    for words in ["info", "transfers"] {
        let text = run_on(words, &traffic.pcapng()).ok().out;
        assert!(text.contains("GET_DESCRIPTOR device") && text.contains("SET_IDLE"), "{text}");
    }
}

#[test]
fn endless_forms_of_request_are_counted_in_a_warning() {
    let sweep = (0..300)
        .fold(shinkansen(), |traffic, value| traffic.control(3, &format!("40 77 {value:04x} 0000 0000"), ""));
    let info = run_on("info --format json", &sweep.pcapng()).ends(0, "requests not listed");
    assert_eq!(info.json()["devices"][0]["usage"]["requests"].as_array().unwrap().len(), 256);
}

#[test]
fn a_host_that_writes_every_frame_differs_from_one_that_writes_on_change() {
    let [on_change, every_frame] = [120, 20].map(|interval| speeding_up(shinkansen(), interval));
    assert_eq!(differing_keys(&on_change, &every_frame), ["output_interval", "repeated_outputs"]);
    let text = diff("--strict", &on_change, &every_frame).ok().out;
    assert!(!text.contains("No differences"), "{text}");
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        squeezed.ends_with(
            "output interval 120 ms 20 ms repeated outputs 0 of 10 changed nothing 50 of 60 changed nothing"
        ),
        "{text}"
    );
}

#[test]
fn a_missing_start_up_report_and_another_request_are_shown() {
    let plain = shinkansen().report(3, AT_REST);
    assert_eq!(
        differing_keys(&shinkansen().reports(3, &["00 00 ff 08 00 00", AT_REST]), &plain),
        ["start_up_reports"]
    );
    assert_eq!(differing_keys(&plain, &plain.clone().control(3, "01 0b 0000 0000 0000", "")), ["requests"]);
}

#[test]
fn like_hosts_and_sequences_show_no_habits() {
    assert_eq!(
        differing_keys(&speeding_up(shinkansen(), 20), &speeding_up(Traffic::new().plug(3, SHINKANSEN), 24)),
        [""; 0]
    );
    for sides in [
        "shinkansen-drive.csv shinkansen-drive.pcapng",
        "type2-function-first.pcapng type2-function-first.csv",
    ] {
        assert!(run(&format!("diff --strict {sides}")).ok().out.ends_with("No differences.\n"), "{sides}");
    }
}

#[test]
fn swapped_type_2_bytes_are_named_and_count_under_strict() {
    let sides = "type2-sweep.pcapng type2-function-first.pcapng";
    let lenient = run(&format!("diff --format json {sides}")).ok();
    assert_eq!(lenient.fields("usage_differences", "key a b"), ["type2_order status-first function-first"]);
    assert_eq!(lenient.json()["uncounted"], 1);
    let strict = run(&format!("diff --format json --strict {sides}")).ends(1, "");
    assert_eq!(strict.fields("channels", "channel"), ["output byte orders"]);
}
