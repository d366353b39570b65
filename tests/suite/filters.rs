//! The shared flags.

use crate::support::{command, drive, file, finish, run, run_on, run_with, sample, timeline};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

#[test]
fn from_starts_with_the_state_at_that_moment() {
    let rows = timeline(
        "--from 1.75 --to 2010ms --channel Speed,power",
        &drive().pcapng(),
        "time frame channel value",
    );
    assert_eq!(rows, ["1.750000 23 speed 12", "1.750000 26 power P3", "2.010000 29 speed 24"]);
}

#[test]
fn a_change_exactly_at_from_is_given_once() {
    assert_eq!(
        timeline("--from 1.5 --to 1.5 --channel speed", &drive().pcapng(), "time value"),
        ["1.500000 12"]
    );
}

#[test]
fn from_after_the_last_payload_still_gives_the_state() {
    assert_eq!(
        timeline("--from 1:02 --channel brake", &sample("shinkansen-drive.pcapng"), "value"),
        ["emergency"]
    );
    assert_eq!(run("timeline shinkansen-drive.pcapng --from 2:00").ends(0, "ends at 1:02.217").out, "");
}

#[test]
fn from_leaves_out_a_controller_that_has_been_unplugged() {
    assert_eq!(
        timeline("--from 8 --to 8 --channel brake", &sample("replug-and-bystander.pcapng"), "device value"),
        ["1.10 transition"]
    );
}

#[test]
fn settled_drops_transitions_and_the_returns_from_them() {
    let handle = [
        "38 12 ff 08 00 00",
        "ff 12 ff 08 00 00",
        "38 12 ff 08 00 00",
        "ff 12 ff 08 00 00",
        "54 12 ff 08 00 00",
    ];
    let capture = Traffic::new().configure(3, SHINKANSEN).reports(3, &handle).pcapng();
    assert_eq!(timeline("--settled --channel brake", &capture, "value"), ["B1", "B2"]);
}

#[test]
fn unknown_values_differ_by_their_bits() {
    let capture = Traffic::new()
        .configure(3, SHINKANSEN)
        .reports(3, &["39 12 ff 08 00 00", "39 24 ff 08 00 00", "3a 24 ff 08 00 00"]);
    assert_eq!(timeline("--channel brake", &capture.pcapng(), "value raw"), ["unknown 0x39", "unknown 0x3a"]);
}

#[test]
fn transfers_take_the_filters_too() {
    let frames = |flags: &str| {
        run_on(&format!("transfers --format csv {flags}"), &drive().pcapng()).ok().columns("frame")
    };
    assert_eq!(frames("--direction OUTPUT --from 2"), ["29", "31", "33"]);
    assert_eq!(frames("--channel atc_limit"), ["11", "13", "31"]);
}

#[test]
fn bad_flags_say_what_is_allowed() {
    for (flags, message) in [
        ("--channel sped", "did you mean speed?"),
        ("--model type3", "the models are type2, shinkansen"),
        ("--from soon", "90, 90.5s, 1:30.5 or 250ms"),
        ("--from 9 --to 5", "--from 9 s is after --to 5 s"),
        ("--device 12", "BUS.ADDRESS"),
        ("--device 1.9", "no device at 1.9"),
        ("--channel speed --direction input", "speed is not an input"),
        ("-o out.png", "writes text, csv, jsonl, vcd or svg"),
        ("-o out.json", "writes text, csv, jsonl, vcd or svg"),
    ] {
        run(&format!("timeline shinkansen-drive.pcapng {flags}")).ends(2, message);
    }
}

#[test]
fn the_extension_of_the_output_picks_the_format() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in
        [("a.CSV", "time,"), ("a.jsonl", "{"), ("a.vcd", "$version"), ("a.svg", "<svg"), ("a.txt", "Type 2")]
    {
        let path = folder.path().join(name);
        run_with("timeline type2-sweep.pcapng -o", &[&path]).ok();
        assert!(std::fs::read_to_string(path).unwrap().starts_with(start), "{name}");
    }
}

#[test]
fn the_output_never_replaces_a_capture_or_follows_a_failure() {
    let (capture, notes) = (file(&drive().pcapng()), file(b"notes"));
    run_with("timeline -o", &[capture.path(), capture.path()]).ends(2, "is the input");
    run_with("timeline type2-sweep.pcapng -o", &[capture.path()]).ends(2, "is a capture");
    run_with("timeline README.md -o", &[notes.path()]).ends(2, "is not a capture");
    assert_eq!(
        [capture, notes].map(|file| std::fs::read(file).unwrap()),
        [drive().pcapng(), b"notes".to_vec()]
    );
}

#[test]
fn colour_is_only_for_terminals() {
    assert!(!run("timeline shinkansen-faulty.pcapng").out.contains('\x1b'));
    assert!(
        finish(
            command("timeline shinkansen-faulty.pcapng").env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR"),
            &[]
        )
        .out
        .contains('\x1b')
    );
}

#[test]
fn the_output_spares_text_logs_but_may_replace_an_export() {
    let write_over = |bytes: &[u8]| {
        let old = file(bytes);
        (
            run_with("info type2-sweep.pcapng -o", &[old.path()]).status,
            std::fs::read(old.path()).unwrap() == bytes,
        )
    };
    for log in [
        sample("shinkansen-sweep.usbmon.txt"),
        sample("type2.usbhid-dump.txt"),
        b"time,setup,data\n0.1,,1c 12 ff 08 00 00\n".to_vec(),
    ] {
        assert_eq!(write_over(&log), (2, true));
    }
    for export in ["timeline", "transfers", "transfers --format csv", "replay --dry-run --format csv"] {
        assert_eq!(
            write_over(run(&format!("{export} type2-sweep.pcapng")).ok().out.as_bytes()),
            (0, false),
            "{export}"
        );
    }
}
