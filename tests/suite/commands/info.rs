//! `info` says how a host drives a controller, and which preference Wireshark needs for the
//! capture.

use serde_json::{Value, json};

use crate::support::hosts::{AT_REST, shinkansen, speeding_up};
use crate::support::{drive, run_on, sample};
use crate::traffic::container::Container;
use crate::traffic::samples::{SHINKANSEN, TYPE2, departure};
use crate::traffic::{End, Format, TYPE2_OUTPUT, Traffic};

fn usage(flags: &str, traffic: &Traffic) -> Value {
    run_on(&format!("info --format json {flags}"), &traffic.pcapng())
        .ok()
        .json()["devices"][0]["usage"]
        .clone()
}

fn type2(outputs: &[&str]) -> Traffic {
    let write = |traffic: Traffic, (index, data): (usize, &&str)| {
        traffic
            .at(1000 + 100 * index as u64)
            .control(3, TYPE2_OUTPUT, data)
    };
    outputs
        .iter()
        .enumerate()
        .fold(Traffic::new().configure(3, TYPE2), write)
}

#[test]
fn intervals_repeats_and_start_up_are_counted() {
    let reports = [
        (100, "00 00 ff 08 00 00"),
        (120, AT_REST),
        (160, AT_REST),
        (660, "38 12 ff 08 00 00"),
    ];
    let traffic = reports
        .iter()
        .fold(shinkansen(), |traffic, (millis, data)| {
            traffic.at(*millis).report(3, data)
        });
    let usage = usage("", &speeding_up(traffic, 20));
    assert_eq!(
        usage["report_interval"],
        json!({ "min": 0.02, "median": 0.04, "max": 0.5 })
    );
    assert_eq!(
        usage["output_interval"],
        json!({ "min": 0.02, "median": 0.02, "max": 0.02 })
    );
    let counts = [
        "reports",
        "start_up_reports",
        "repeated_reports",
        "outputs",
        "repeated_outputs",
    ];
    assert_eq!(
        counts.map(|key| usage[key].as_u64().unwrap()),
        [4, 1, 1, 60, 50]
    );
    assert_eq!(
        (&usage["last_output"], &usage["type2_order"]),
        (&json!("0x000000000900ffff"), &Value::Null)
    );
}

#[test]
fn a_pulse_is_a_lamp_or_motor_that_went_on_and_off_again() {
    let traffic = type2(&[
        "01 01", "01 01", "00 01", "01 03", "01 01", "00 02", "00 02", "00 02", "00 01",
    ]);
    let pulses = json!({ "rumble_left": { "count": 2, "min": 0.2, "median": 0.3, "max": 0.4 } });
    assert_eq!(usage("", &traffic)["pulses"], pulses);
    assert_eq!(
        usage("--from 1.1", &traffic)["pulses"]["rumble_left"]["count"],
        1
    );
    assert_eq!(usage("--channel door_lamp", &traffic)["pulses"], json!({}));
    assert!(
        run_on("info", &traffic.pcapng())
            .ok()
            .out
            .contains("leaves door_lamp on\n")
    );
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
    let traffic = mascon
        .at(200)
        .control(3, "40 50 1000 0000 0000", "")
        .control(3, "40 50 0200 0000 0000", "");
    let requests = usage("", &traffic)["requests"].clone();
    let row = |form: &Value| {
        format!(
            "{} {} {}",
            form["setup"].as_str().unwrap(),
            form["count"],
            form["refused"]
        )
    };
    let rows: Vec<_> = requests.as_array().unwrap().iter().map(row).collect();
    assert_eq!(
        rows,
        [
            "0x8006000100001200 1 0",
            "0x210a000000000000 1 1",
            "0x4050000000000000 2 0"
        ]
    );
    for words in ["info", "transfers"] {
        let text = run_on(words, &traffic.pcapng()).ok().out;
        assert!(
            text.contains("GET_DESCRIPTOR device") && text.contains("SET_IDLE"),
            "{text}"
        );
    }
}

#[test]
fn endless_forms_of_request_are_counted_in_a_warning() {
    let sweep = (0..300).fold(shinkansen(), |traffic, value| {
        traffic.control(3, &format!("40 77 {value:04x} 0000 0000"), "")
    });
    let info = run_on("info --format json", &sweep.pcapng()).ends(0, "requests not listed");
    assert_eq!(
        info.json()["devices"][0]["usage"]["requests"]
            .as_array()
            .unwrap()
            .len(),
        256
    );
}

#[test]
fn info_prints_the_preference_for_controllers_without_descriptors() {
    let preference = |flags: &str, bytes: &[u8]| {
        run_on(&format!("info --format json {flags}"), bytes)
            .ok()
            .json()["wireshark_devices"]
            .clone()
    };
    let traffic = departure(departure(drive(), 5).on_bus(2), 12);
    assert_eq!(
        preference("", &traffic.pcapng()),
        "1.5=shinkansen,2.12=shinkansen"
    );
    assert_eq!(
        preference("", &traffic.write(Format::Bus, Container::PCAP)),
        "0.5=shinkansen,0.12=shinkansen"
    );
    assert!(
        run_on("info", &traffic.pcapng())
            .out
            .contains("denshark.devices to 1.5=shinkansen,2.12=shinkansen\n")
    );
    let described_late = departure(Traffic::new(), 3).descriptor(3, SHINKANSEN);
    assert_eq!(preference("", &described_late.pcapng()), "1.3=shinkansen");
    assert!(preference("", &drive().descriptor(3, SHINKANSEN).pcapng()).is_null());
    let after_a_type2 = Traffic::new()
        .configure(3, "0ae4:0004")
        .report(3, "01 79 81 ff 08 00 00")
        .report(3, "");
    let replaced = departure(after_a_type2.ending(End::Gone), 3).pcapng();
    assert_eq!(
        run_on("info --format json", &replaced)
            .ok()
            .fields("devices", "model"),
        ["type2", "shinkansen"]
    );
    assert!(preference("", &replaced).is_null());
    let mtc = Traffic::new().report(2, "01 09 00 00").pcapng();
    assert_eq!(
        preference("--device 1.2 --model mtc-p5b7", &mtc),
        "1.2=mtc-p5b7"
    );

    assert!(preference("--device 1.2 --model raw", &mtc).is_null());
    assert!(preference("--device 1.3 --model shinkansen", &drive().pcapng()).is_null());
    assert!(preference("", &traffic.write(Format::UsbmonText, Container::PCAP)).is_null());
    assert!(preference("", &sample("panel-test.csv")).is_null());
}
