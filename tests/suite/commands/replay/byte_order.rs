//! While no byte order is stated, a Type 2 of either order runs no motor outside a cue.

use std::fs;

use proptest::prelude::*;

use super::listed;
use crate::support::model_file::ModelFile;
use crate::support::{Run, command, config, finish, run, sample};
use crate::traffic::hex;

const SHOW: &[u8] =
    b"time,rumble_left,rumble_right,door_lamp\n0,,,on\n1,on,,\n2,off,,\n3,,on,\n4,,off,\n30,,,off\n";

/// Each time of a listing, with the motors that run after it on a unit that takes the status first,
/// and on one that takes the function first. Function 1 is the left motor, 2 the right one, and any
/// status but 0 is on.
fn motors(flags: &str, input: &[u8]) -> Vec<(String, [[bool; 2]; 2])> {
    let (mut units, mut moments) = ([[false; 2]; 2], Vec::new());
    for row in listed(flags, input, "time data") {
        let (time, pair) = row
            .split_once(" 0x")
            .map(|(time, data)| (time.to_owned(), hex(data)))
            .unwrap();
        for (unit, (status, function)) in units
            .iter_mut()
            .zip([(pair[0], pair[1]), (pair[1], pair[0])])
        {
            if let 1 | 2 = function {
                unit[usize::from(function) - 1] = status != 0;
            }
        }
        moments.pop_if(|(last, _)| *last == time);
        moments.push((time, units));
    }
    moments
}

#[test]
fn one_left_off_follows_each_output_that_would_leave_the_other_units_motor_running() {
    let cues = |flags: &str| {
        let rows = listed(
            &format!("--model type2 --to 5 --hold {flags}"),
            SHOW,
            "data",
        );
        rows[..rows.len() - 4].join(" ").replace("0x", "")
    };
    assert_eq!(cues(""), "0103 0100 0101 0001 0100 0102 0100 0002");
    assert_eq!(cues("--no-rumble"), "0103 0100 0001 0001 0002 0002");
    assert_eq!(
        cues("--type2-order status-first"),
        "0103 0101 0001 0102 0002"
    );
    assert_eq!(
        cues("--type2-order function-first"),
        "0301 0101 0100 0201 0200"
    );
}

#[test]
fn a_recording_gains_outputs_only_under_no_rumble() {
    for name in ["type2-sweep.pcapng", "type2-function-first.pcapng"] {
        assert_eq!(listed("--hold", &sample(name), "data").len(), 6 + 4);
        assert!(
            motors("--no-rumble", &sample(name))
                .iter()
                .all(|(_, units)| *units == [[false; 2]; 2])
        );
    }
}

#[test]
fn send_and_translations_are_guarded_too() {
    let sent = run("send rumble_right=on --model type2 --dry-run --format csv")
        .ok()
        .columns("time data");
    assert_eq!(sent[..2], ["0.000000 0x0102", "0.000000 0x0100"]);
    let translated = motors("--translate=type2", &sample("shinkansen-drive.pcapng"));
    assert!(
        translated
            .iter()
            .all(|(_, [own, other])| *other == [own[0], false])
    );
}

#[test]
fn a_model_file_is_guarded_by_its_own_functions() {
    let source = run("models type2 --format toml").out;
    let lamp_first = source
        .replace("function = 1", "function = 4")
        .replace("function = 3", "function = 1");
    let data = |source: &str| {
        let model = ModelFile::new(source);
        listed(&format!("--model {}", model.path.display()), SHOW, "data")
    };
    assert_eq!(data(&source)[..2], ["0x0103", "0x0100"]);
    assert_eq!(
        data(&lamp_first)[..5],
        ["0x0101", "0x0104", "0x0004", "0x0102", "0x0002"]
    );
}

/// Sends "door lamp on" with these settings, and returns the run.
fn lamp_with_settings(flag: &str, variable: &str, config: &[u8]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("denshark")).unwrap();
    fs::write(folder.path().join("denshark/config.toml"), config).unwrap();
    let mut send = command(&format!(
        "send door_lamp=on --model type2 --dry-run --format csv {flag}"
    ));
    send.env("XDG_CONFIG_HOME", folder.path());
    finish(send.env("DENSHARK_TYPE2_ORDER", variable), &[])
}

#[test]
fn the_flag_beats_the_variable_which_beats_the_file() {
    let lamp = |flag, variable, config: &str| {
        lamp_with_settings(flag, variable, config.as_bytes())
            .ok()
            .columns("data")
            .remove(0)
    };
    let config = "\u{feff}# Mine.\r\ntype2_order = \"function-first\"\r\n";
    assert_eq!(lamp("", "", ""), "0x0103");
    assert_eq!(lamp("", "", config), "0x0301");
    assert_eq!(lamp("", "status-first", config), "0x0103");
    assert_eq!(
        lamp("--type2-order function-first", "status-first", config),
        "0x0301"
    );
}

#[test]
fn a_damaged_configuration_file_is_named_with_its_line() {
    for damaged in [
        &b"\ntype2_order = function-first"[..],
        b"\ntype2_order = \"first\"",
        b"\ntype2_order = 1",
        b"\n\xff\x01",
    ] {
        lamp_with_settings("", "", damaged).ends(2, "config.toml: line 2: ");
    }
    lamp_with_settings("", "", &[0; 33]).ends(2, "config.toml holds only zero bytes");
    lamp_with_settings("", "", b"type2-order = \"function-first\"")
        .ends(0, "line 1: ignored 'type2-order'");
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn on_either_unit_a_motor_runs_only_when_the_show_says_so(
        cells in prop::collection::vec(prop::array::uniform3(prop::sample::select(&["", "on", "off"])), 1..8),
        flags in prop::sample::subsequence(&["--from 1.5", "--to 4.5", "--loop 2", "--speed 4", "--hold", "--no-rumble"], 0..=6),
    ) {
        let rows: String = (1..).zip(cells).map(|(time, cells)| format!("{time},{}\n", cells.join(","))).collect();
        let show = format!("time,rumble_left,rumble_right,door_lamp\n0,,,on\n{rows}9,,,\n");
        let flags = format!("--model type2 {}", flags.join(" "));
        let meant = motors(&format!("{flags} --type2-order status-first"), show.as_bytes());
        let expected: Vec<_> = meant.into_iter().map(|(time, [own, _])| (time, [own, [own[0], false]])).collect();
        prop_assert_eq!(motors(&flags, show.as_bytes()), expected);
    }
}
