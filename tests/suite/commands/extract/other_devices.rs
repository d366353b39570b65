//! `extract` keeps nothing of another device, even of one that has had the controller's address.

use crate::support::{command, contains, drive, extract, file, run_on, sample, values};
use crate::traffic::container::Container;
use crate::traffic::samples::{KEYBOARD, SHINKANSEN, departure};
use crate::traffic::{Action, Format, Traffic, hex};

const SECRET: &str = "00 00 16 08 06 15 08 17";

/// Plain keys, shifted ones, AltGr, a rollover that is not packed, a report id, and a bitmap.
const KEYSTROKES: [&str; 8] = [
    "00 00 0b 00 00 00 00 00",
    "00 00 04 00 00 00 00 00",
    "02 00 16 08 00 00 00 00",
    "40 00 14 04 00 00 00 00",
    "00 00 00 08 1a 00 00 00",
    "01 00 06 00 00 00 00 00",
    "01 00 00 0c 04 00 00 00 00",
    "00 00 00 00 10 00 00 00 00 00 00 00 00 00 00 40",
];

#[test]
fn nothing_of_another_device_remains_in_any_format() {
    // One keyboard has the controller's address before it, one beside it, and one after it.
    let before = Traffic::new()
        .report(3, SECRET)
        .plug(2, KEYBOARD)
        .report(2, SECRET)
        .plug(3, SHINKANSEN);
    let traffic = departure(before, 3)
        .report(2, SECRET)
        .plug(3, KEYBOARD)
        .report(3, SECRET);
    for format in Format::ALL {
        let capture = traffic.write(
            format,
            Container {
                is_big_endian: true,
                ..Container::PCAP
            },
        );
        let extracted = extract("", &capture);
        assert!(
            !contains(&extracted, &hex(SECRET)) && !contains(&extracted, &hex("09 12 02 00")),
            "{format:?}"
        );
        assert_eq!(
            run_on("info --format json", &extracted)
                .ok()
                .fields("devices", "pid"),
            ["0005"],
            "{format:?}"
        );
        assert_eq!(values(&extracted), values(&capture), "{format:?}");
    }
}

fn typing(traffic: Traffic) -> Traffic {
    KEYSTROKES.iter().fold(traffic, |traffic, keys| {
        traffic.report(3, keys).report(3, "00 00 00 00 00 00 00 00")
    })
}

fn leaked(extracted: &[u8]) -> Vec<String> {
    let data = run_on("transfers --all --format csv", extracted)
        .ok()
        .columns("data");
    KEYSTROKES
        .iter()
        .map(|keys| format!("0x{}", keys.replace(' ', "")))
        .filter(|keys| data.contains(keys))
        .collect()
}

#[test]
fn no_keystroke_remains_before_or_after_any_model() {
    for (model, reports) in [
        ("type2", ["01 79 81 ff 08 00", "01 8a 81 ff 08 00"]),
        ("shinkansen", ["1c 12 ff 08 00 00", "38 12 ff 08 00 00"]),
        (
            "ryojohen",
            ["40 00 ff 08 00 00 00 00", "50 00 00 08 00 00 00 00"],
        ),
        ("mtc-p4b7", ["01 09 00 00", "01 0a 04 00"]),
        (
            "zuiki",
            ["00 00 0f 80 80 80 80 00", "00 00 0f 80 9f 80 80 00"],
        ),
        (
            "zuiki-pro",
            ["00 00 0f 80 80 80 80 00", "00 00 04 00 00 80 00 00"],
        ),
    ] {
        let (flags, alone) = (
            format!("--device 1.3 --model {model}"),
            Traffic::new().reports(3, &reports),
        );
        let extracted = extract(
            &flags,
            &typing(typing(Traffic::new()).reports(3, &reports)).pcapng(),
        );
        assert_eq!(leaked(&extracted), [""; 0], "{model}");
        let kept = |capture| {
            run_on("transfers --all --format csv", capture)
                .ok()
                .columns("data")
        };
        assert_eq!(kept(&extracted), kept(&alone.pcapng()), "{model}");
    }
}

#[test]
fn no_keystroke_remains_in_any_format() {
    for format in Format::ALL {
        let capture = typing(drive()).write(format, Container::PCAP);
        let extracted = extract("", &capture);
        assert!(
            !contains(&extracted, &hex(KEYSTROKES[2])) && leaked(&extracted).is_empty(),
            "{format:?}"
        );
        assert_eq!(values(&extracted), values(&drive().pcapng()), "{format:?}");
    }
}

#[test]
fn joined_files_and_unknown_products_leak_nothing_either() {
    let (first, second) = (
        file(&drive().pcapng()),
        file(&typing(Traffic::new().at(9000)).pcapng()),
    );
    assert_eq!(
        leaked(
            &command("extract -o -")
                .args([first.path(), second.path()])
                .output()
                .unwrap()
                .stdout
        ),
        [""; 0]
    );
    let unknown = departure(Traffic::new().configure(3, "0ae4:0042"), 3);
    assert_eq!(leaked(&extract("", &typing(unknown).pcapng())), [""; 0]);
}

#[test]
fn what_is_left_out_is_counted_and_can_be_kept() {
    let capture = typing(drive())
        .act(3, Action::Bulk(vec![0x5e; 40]))
        .pcapng();
    let folder = tempfile::tempdir().unwrap();
    run_on(
        &format!("extract -o {}", folder.path().join("out").display()),
        &capture,
    )
    .ends(0, "left out 17 payloads");
    assert!(!contains(&extract("", &capture), &[0x5e; 40]));
    assert_eq!(
        leaked(&extract("--keep-unmatched", &capture)).len(),
        KEYSTROKES.len()
    );
}

#[test]
fn a_device_with_other_ids_stays_out_beside_a_controller_or_an_adapter() {
    for ids in [SHINKANSEN, "1209:0001"] {
        let capture = typing(departure(Traffic::new().plug(3, ids), 3).plug(3, KEYBOARD)).pcapng();
        let extracted = extract("--device 1.3 --model shinkansen --keep-unmatched", &capture);
        assert_eq!(
            run_on("info --format json", &extracted)
                .ok()
                .fields("devices", "pid"),
            [&ids[5..]]
        );
        assert_eq!(leaked(&extracted), [""; 0]);
    }
}

#[test]
fn a_faulty_adapters_bad_values_stay() {
    let faults = [
        "00 12 ff 08 00 00",
        "12 1c ff 08 00 00",
        "aa bb cc dd ee ff",
        "1c 12 ff 0f 00 00 00 00",
        "1c 12 ff",
    ];
    for capture in [
        drive().reports(3, &faults).pcapng(),
        sample("shinkansen-faulty.pcapng"),
    ] {
        let findings = |capture| {
            run_on("check --format json", capture).fields("findings", "kind channel count")
        };
        assert!(!findings(&capture).is_empty());
        assert_eq!(findings(&extract("", &capture)), findings(&capture));
    }
}

#[test]
fn a_keyboard_leaks_nothing_with_a_report_id_or_a_used_reserved_byte() {
    // Shift, then capitals. The first two would be valid for an MTC.
    let with_id = [
        "01 02 00 00 00 00 00 00",
        "01 02 04 00 00 00 00 00",
        "01 02 0b 00 00 00 00 00",
        "01 02 08 00 00 00 00 00",
    ];
    let others = [
        &["00 01 0f 00 00 00 00 00"][..],
        &["00 00 12 00 00 00"],
        &["01 02 00 0b 00 00 00 00 00"],
    ];
    for (model, reports) in [
        (
            "ryojohen",
            ["40 00 ff 08 00 00 00 00", "50 00 00 08 00 00 00 00"],
        ),
        ("mtc-p4b7", ["01 09 00 00", "01 0a 04 00"]),
        ("dgoc44u", ["79 81 ff ff 00 00", "8a 81 ff ff 00 00"]),
        (
            "zuiki",
            ["00 00 0f 80 80 80 80 00", "00 00 0f 80 9f 80 80 00"],
        ),
    ] {
        for typed in [&with_id[..]].into_iter().chain(others) {
            let capture = Traffic::new()
                .reports(3, typed)
                .reports(3, &reports)
                .reports(3, typed)
                .pcapng();
            let extracted = extract(&format!("--device 1.3 --model {model}"), &capture);
            let kept = run_on("transfers --all --format csv", &extracted)
                .ok()
                .columns("data");
            assert_eq!(
                kept,
                reports.map(|data| format!("0x{}", data.replace(' ', ""))),
                "{model} {typed:?}"
            );
        }
    }
}

#[test]
fn what_another_device_was_asked_before_it_showed_itself_stays_out() {
    let (serial, secret) = ("08 03 5300 4e00 3700", "50 41 53 53 57 44 31 32");
    let asked = drive().control(3, "80 06 0303 0904 ff00", serial).control(
        3,
        "40 01 0000 0000 0800",
        secret,
    );
    let (alone, followed) = (
        extract("", &asked.pcapng()),
        extract("", &typing(asked).pcapng()),
    );
    for private in [serial, secret].map(hex) {
        assert!(contains(&alone, &private) && !contains(&followed, &private));
    }
}

#[test]
fn an_adapter_whose_reports_are_all_malformed_keeps_them() {
    for (flags, start, reports) in [
        (
            "",
            Traffic::new().configure(3, SHINKANSEN),
            ["06 16 00 00 00 00 00 00", "17 17 00 00 00 00 00 00"],
        ),
        (
            "--device 1.3 --model shinkansen",
            Traffic::new(),
            ["01 1c 12 ff 08 00 00", "01 38 12 ff 08 00 00"],
        ),
        (
            "",
            Traffic::new().configure(3, "0ae4:0101:0300"),
            ["01 09 04 00 00 00 00 00", "01 0a 00 00 00 00 00 00"],
        ),
    ] {
        let extracted = extract(flags, &start.reports(3, &reports).pcapng());
        assert!(
            reports
                .iter()
                .all(|report| contains(&extracted, &hex(report))),
            "{reports:?}"
        );
    }
}
