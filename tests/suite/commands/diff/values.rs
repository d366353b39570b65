//! `diff` pairs up two sides' controllers, and finds the values that differ.

use insta::assert_snapshot;

use crate::support::{Run, drive, file, run, run_with};
use crate::traffic::Traffic;
use crate::traffic::samples::{SHINKANSEN, departure};

fn diff(flags: &str, a: &[u8], b: &[u8]) -> Run {
    run_with(
        &format!("diff --format json {flags}"),
        &[file(a).path(), file(b).path()],
    )
}

fn kinds(run: Run) -> Vec<String> {
    let line = |difference: &serde_json::Value| {
        format!(
            "{} {} {}",
            difference["kind"], difference["a"]["value"], difference["b"]["value"]
        )
        .replace('"', "")
    };
    run.json()["channels"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|channel| channel["differences"].as_array().unwrap())
        .map(line)
        .collect()
}

fn speeds(speeds: &[(u64, u8)]) -> Vec<u8> {
    let panel = |traffic: Traffic, (millis, speed): &(u64, u8)| {
        traffic
            .at(*millis)
            .panel(3, &format!("00000000 {speed:02}00 ffff"))
    };
    speeds
        .iter()
        .fold(Traffic::new().configure(3, SHINKANSEN), panel)
        .pcapng()
}

#[test]
fn format_address_and_timing_are_ignored() {
    assert_snapshot!(
        run("diff shinkansen-usbpcap.pcapng shinkansen-low-speed.pcap")
            .ok()
            .out
    );
    run("diff shinkansen-sweep.pcapng shinkansen-sweep.usbmon.txt --tolerance 5ms").ok();
    run("diff type2-sweep.pcapng type2-function-first.pcapng").ok();
}

#[test]
fn the_faulty_sample_differs() {
    let words = "diff shinkansen-usbpcap.pcapng shinkansen-faulty.pcapng";
    assert_snapshot!(run(words).ends(1, "").out);
    assert_snapshot!(
        "faulty_json",
        run(&format!("{words} --format json --channel speed"))
            .ends(1, "")
            .out
    );
}

#[test]
fn values_are_aligned_around_what_is_missing_extra_or_different() {
    let a = speeds(&[(100, 1), (200, 2), (300, 3), (400, 4), (500, 5), (600, 6)]);
    let b = speeds(&[
        (100, 1),
        (900, 3),
        (1000, 9),
        (1100, 5),
        (1200, 6),
        (1300, 7),
    ]);
    assert_eq!(
        kinds(diff("", &a, &b).ends(1, "")),
        ["missing 2 null", "different 4 9", "extra null 7"]
    );
}

#[test]
fn tolerance_counts_from_each_sides_first_row() {
    let (a, b) = (
        speeds(&[(100, 1), (200, 2), (300, 3)]),
        speeds(&[(5100, 1), (5220, 2), (5321, 3)]),
    );
    assert_eq!(
        kinds(diff("--tolerance 20ms", &a, &b).ends(1, "")),
        ["timing 3 3"]
    );
}

#[test]
fn a_sequence_is_compared_by_what_it_would_send() {
    run("diff shinkansen-drive.csv shinkansen-drive.pcapng --tolerance 0")
        .ends(0, "inputs were not compared");
    let sequence = b"time,channel,value\n0,speed,0\n1,speed,12\n2,speed,25\n3,speed,36";
    assert_eq!(
        kinds(diff(
            "--channel speed,speed_gauge",
            &drive().pcapng(),
            sequence
        )),
        ["different 24 25"]
    );
}

#[test]
fn another_model_is_a_difference() {
    assert!(
        run("diff type2-sweep.pcapng ryojohen-sweep.pcapng")
            .ends(1, "")
            .out
            .contains("brake of the type2, which B has no rows of")
    );
}

#[test]
fn filters_that_leave_nothing_are_no_agreement() {
    run("diff type2-sweep.pcapng type2-sweep.pcapng --channel handle")
        .ends(2, "neither side has a row");
}

#[test]
fn each_side_can_have_its_own_device_and_model() {
    let adapter = departure(Traffic::new().configure(7, "1209:0001"), 7).pcapng();
    diff("", &drive().pcapng(), &adapter).ends(2, "no known controller");
    assert_eq!(
        diff(
            "--device-b 1.7 --model-b shinkansen",
            &drive().pcapng(),
            &adapter
        )
        .ok()
        .json()["count"],
        0
    );

    let one = |ids, report| Traffic::new().configure(2, ids).report(2, report).pcapng();
    let (type2, for_pc) = (
        one("0ae4:0004", "01 8a 6d ff 08 00"),
        one("0ae4:0003", "8a 54 00 00 00 00"),
    );
    assert_eq!(
        kinds(diff(
            "--model-b dgoc44u --channel brake,power",
            &type2,
            &for_pc
        )),
        ["different P1 P2"]
    );
}

#[test]
fn two_of_one_model_pair_up_by_best_match() {
    let both = |busy: u8, idle: u8| {
        let traffic = Traffic::new()
            .configure(3, SHINKANSEN)
            .configure(4, SHINKANSEN)
            .report(idle, "fb 12 ff 08 00 00");
        departure(traffic, busy)
            .report(idle, "df 12 ff 08 00 00")
            .pcapng()
    };
    assert_eq!(diff("", &both(3, 4), &both(4, 3)).ok().json()["count"], 0);
}

#[test]
fn unused_bits_and_other_requests_are_mentioned_and_count_only_if_strict() {
    let plain = drive().report(3, "1c 48 ff 08 00 00").pcapng();
    for (other, channel, value) in [
        (
            drive().report(3, "1c 48 ff 08 00 5a"),
            "unused input bits",
            "byte 5 has 5a",
        ),
        (
            drive().control(3, "40 07 0100 0000 0100", "2a"),
            "other writes",
            "40 07 0001 0000 0001: 2a",
        ),
    ] {
        let files = [file(&plain), file(&other.pcapng())];
        let lenient = run_with("diff", &[files[0].path(), files[1].path()])
            .ok()
            .out;
        assert!(
            lenient.contains(&format!("The {channel} differ; --strict"))
                && !lenient.contains("No differences"),
            "{lenient}"
        );
        let strict = diff("--strict", &plain, &other.pcapng()).ends(1, "");
        assert_eq!(
            (strict.fields("channels", "channel"), kinds(strict)),
            (
                vec![channel.to_owned()],
                vec![format!("extra null {value}")]
            )
        );
        diff("--strict", &other.pcapng(), &other.pcapng()).ok();
    }
}
